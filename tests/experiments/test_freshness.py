import os
import random
import time
from pathlib import Path

import pytest

from dnacodec.core.errors import DnacodecError
from dnacodec.experiments.freshness import file_states, ledger
from dnacodec.experiments.freshness.file_states import input_states
from dnacodec.experiments.freshness.ledger import Ledger, Recipe
from dnacodec.experiments.freshness.receipts import audit, write_receipt
from dnacodec.experiments.freshness.start import remove_outdated

CLOCK_TICK = 0.02


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    versions = ["first"]
    for module in (file_states, ledger):
        monkeypatch.setattr(module, "library_fingerprint", lambda: versions[-1])
    return versions


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    os.utime(name, (1000, 1000))


@pytest.mark.parametrize("most_hashed", [0, 100])
def test_one_changed_byte_shows_though_size_and_date_stay(monkeypatch, most_hashed):
    monkeypatch.setattr(file_states, "MOST_HASHED_BYTES", most_hashed)
    write("file", "abc")
    first = input_states(["file"])
    time.sleep(CLOCK_TICK)
    assert input_states(["file"]) == first
    write("file", "aXc")
    assert input_states(["file"]) != first


def test_a_hundred_gigabytes_are_not_read(monkeypatch):
    monkeypatch.setattr(file_states, "file_sha256", pytest.fail)
    names = [f"chunk{number}" for number in range(2000)]
    for name in names:
        with Path(name).open("wb") as file:
            file.truncate(50_000_000)
    before = input_states(names)
    os.truncate(names[777], 0)
    assert input_states(names) != before


def chain(settings):
    """Jobs in an order in which they can run. Each writes down all that it read."""
    first = Recipe("first", settings[0], ["a"], intermediate=True)
    second, beside = Recipe("second", settings[1], after=[first]), Recipe("beside", settings[2], ["b"])
    return [first, second, beside, Recipe("last", after=[second, beside])]


def made(recipe, library, earlier):
    return repr((library, recipe.settings, [Path(name).read_text() for name in recipe.files], earlier))


def right(recipe, library):
    return made(recipe, library, [right(each, library) for each in recipe.after])


def run(recipes, jobs=4):
    """The jobs that ran. The last of them is killed before its receipt, unless `jobs` is enough for all."""
    book = Ledger("results")
    due = [recipe for recipe in recipes if book.is_due(recipe)]
    write(book.markers / book.run, "")
    for number, recipe in enumerate(due[: jobs + 1]):
        output = Path("results", recipe.job)
        write(output, made(recipe, book.library, [output.with_name(r.job).read_text() for r in recipe.after]))
        if number < jobs:
            ticket = book.ticket(recipe)
            write_receipt(ticket, Path(book.inputs(recipe)[1]), {output: output}, Path(ticket.receipt))
    return [recipe.job for recipe in due]


@pytest.mark.parametrize("seed", range(4))
def test_a_job_that_is_not_due_has_todays_result_after_any_history(library, seed):
    rng, settings = random.Random(seed), [0, 0, 0]
    write("a", "0"), write("b", "0")
    for _ in range(60):
        match rng.randrange(6):
            case 0:
                write(rng.choice("ab"), rng.choice("01"))
            case 1:
                settings[rng.randrange(3)] = rng.randrange(2)
            case 2:
                library.append(rng.choice(["first", "second"]))
            case 3:
                write(f"results/{rng.choice(chain(settings)).job}", "from elsewhere")
            case _:
                run(chain(settings), rng.randrange(6))
        book = Ledger("results")
        for recipe in chain(settings):
            assert book.is_due(recipe) or Path("results", recipe.job).read_text() == right(
                recipe, library[-1]
            )


def test_only_what_an_edit_reaches_is_due_and_used_files_may_go():
    write("a", "0"), write("b", "0")
    assert len(run(chain([0, 0, 0]))) == 4
    assert run(chain([0, 1, 0])) == ["second", "last"]
    Path("results/first").unlink()
    assert run(chain([0, 1, 0])) == []
    Path("results/beside").unlink()
    assert run(chain([0, 1, 0])) == ["beside", "last"]


def test_an_edit_during_the_run_gets_no_receipt_and_no_verdict(library):
    write("a", "0"), write("b", "0")
    run(recipes := chain([0, 0, 0]))
    first, *_, last = map(Ledger("results").ticket, recipes)
    audit(last)
    write("results/second", "left by a job that was skipped")
    with pytest.raises(DnacodecError, match="job second is not that of today"):
        audit(last)
    write("a", "1")
    with pytest.raises(DnacodecError, match="a: has changed since this run began"):
        audit(last)
    with pytest.raises(DnacodecError, match="a: has changed"):
        write_receipt(first, Path("1"), {}, Path(first.receipt))
    library.append("second")
    with pytest.raises(DnacodecError, match="dnacodec itself: has changed"):
        audit(last)


def test_parts_of_an_order_and_a_samples_other_kind_of_result_go_too():
    gone = ["pools/p/oligos.order.json", "pools/p/oligos.order.part-1-of-2.xlsx", "samples/s/files/old"]
    for name in [*gone, "samples/s/reads.fastq.gz", "samples/t/report.json"]:
        write(name, '{"parts": [{"xlsx": "oligos.order.part-1-of-2.xlsx", "upload": null}]}')
    remove_outdated([gone[0], "samples/s/strands.json"])
    assert sorted(path.name for path in Path().rglob("*.*")) == ["reads.fastq.gz", "report.json"]
