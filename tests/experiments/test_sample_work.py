"""A sheet's rows through the jobs' own commands, in this process."""

import json
import random
from pathlib import Path

import pytest
from click.testing import CliRunner

import dnacodec
from dnacodec.cli.main import cli
from dnacodec.core.errors import InputError
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.freshness.ledger import Ledger
from dnacodec.experiments.freshness.recipes import Recipes
from dnacodec.experiments.sample_batches import Batches, SmallJob, run_batch, staging_folder
from dnacodec.experiments.verdict import verdicts_of
from dnacodec.pipeline.sample import process_sample

FOUNTAIN = {"name": "dna-fountain", "size": 30, "rs": 2, "c": 0.025, "delta": 0.1, "alpha": 1.5}
POOLS = {
    "photo": {"files": "photo.bin"},
    "song": {"files": "song.bin", "primers": "second", "length": 120},
    "peer": {"files": "peer.bin", "primers": "third", "codec": FOUNTAIN},
}


def stage(*arguments):
    CliRunner().invoke(cli, ["stage", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tube")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name, keys in POOLS.items():
            Path(keys["files"]).write_bytes(random.Random(name).randbytes(900))
            fasta, manifest = (f"results/pools/{name}/{file}" for file in ("oligos.fasta", "pool.json"))
            if name == "peer":
                stage(
                    "encode_codec",
                    keys["files"],
                    fasta,
                    manifest,
                    "--codec",
                    json.dumps(FOUNTAIN),
                    "--primers=third",
                )
            else:
                settings = dnacodec.PoolSettings(**{key: keys[key] for key in keys if key != "files"})
                dnacodec.encode(keys["files"], fasta, settings, threads=1)
                Path(fasta).with_suffix(".json").rename(manifest)
            dnacodec.simulate(fasta, f"{name}.fq", channel="illumina", depth=12, threads=1)
        dnacodec.simulate("results/pools/song/oligos.fasta", "trace.fq", channel="illumina", depth=0.3)
    return folder


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def experiment(*rows, **config):
    Path("s.tsv").write_text("sample\tpool\treads\n" + "\n".join(map("\t".join, rows)))
    tubes = {"both": {"pools": ["photo", "song"]}}
    (made := Experiment({"pools": POOLS, "tubes": tubes, "samples": "s.tsv"} | config)).check()
    return made


def mixed(files):
    Path("mixed.fq").write_text("".join(Path(name).read_text() for name in files.split(",")))
    return "mixed.fq"


def outcome(sample, pools, reads, **config):
    made = experiment((sample, pools, mixed(reads)), **config)
    process_sample(made.sample_work(sample), Path(sample), 1)
    verdicts = verdicts_of([Path(sample, "report.json")], made.originals())
    return {verdict.pool: verdict.recovered and verdict.compared for verdict in verdicts}


@pytest.mark.parametrize("decode", [{}, {"manifest": False}, {"early_stop": True}])
def test_a_tube_and_a_pool_in_another_format_come_back_under_the_users_names(decode):
    found = outcome("all" + "".join(decode), "both, peer", "photo.fq,song.fq,peer.fq", decode=decode)
    assert found == {"photo": True, "song": True, "peer": True}


@pytest.mark.parametrize("manifest", [True, False])
@pytest.mark.parametrize("reads", ["photo.fq,trace.fq", "photo.fq"])
def test_an_expected_pool_fails_however_few_its_reads(reads, manifest):
    sample = f"few{len(reads)}{manifest}"
    assert outcome(sample, "both", reads, decode={"manifest": manifest, "effort": 0}) == {
        "photo": True,
        "song": False,
    }
    assert not json.loads(Path(sample, "report.json").read_text())["recovered"]


def test_dna_that_was_ordered_with_other_settings_still_counts_if_it_holds_the_files():
    dnacodec.encode("photo.bin", "earlier.fasta", dnacodec.PoolSettings(length=100), threads=1)
    dnacodec.simulate("earlier.fasta", "earlier.fq", channel="illumina", depth=12, threads=1)
    assert outcome("earlier", "photo", "earlier.fq") == {"photo": True}


def test_scattered_jobs_write_what_one_process_does():
    row = ("wide", "both", mixed("photo.fq,song.fq"))
    process_sample(experiment(row).sample_work("wide"), Path("narrow"), 1)
    recipes, ledger = Recipes(experiment(row, decode={"shards": 2})), Ledger("results")

    def job(name, recipe, *flags):
        stage(name, *([ledger.ticket(recipe).path] if recipe else []), "wide", *flags, "--threads=1")

    job("trim", recipes.trim("wide"))
    job("cluster", recipes.clusters("wide")[0], "--job=0", "--jobs", 1, 1)
    job("calibrate", recipes.calibrate("wide"), "--jobs", 1, 1)
    for number in range(2):
        job("decode", None, "--job", number, "--jobs", 1, 2)
    job("recover", recipes.sample_result("wide"), "--jobs", 1, 2)
    for name in ("report.json", "depths.tsv.gz", "files/photo.bin", "files/song.bin"):
        assert Path("wide", name).read_bytes() == Path("narrow", name).read_bytes()


def test_a_batch_goes_past_a_faulty_sample_and_keeps_what_it_finished(monkeypatch):
    Path("cut.fq").write_text("@read\nACGT\n")
    recipes, ledger = Recipes(experiment(("bad", "", "cut.fq"), ("good", "", "photo.fq"))), Ledger("results")
    bad, good = (ledger.ticket(recipes.sample_result(name)) for name in ("bad", "good"))
    run_batch([bad.path, good.path], Path("1-0"), Path("results"), 1)
    assert not (staging_folder("results", bad) / "receipt").exists()
    monkeypatch.setattr("dnacodec.pipeline.sample.process_sample", pytest.fail)
    run_batch([good.path], Path("2-0"), Path("results"), 1)
    receipt = json.loads((staging_folder("results", good) / "receipt").read_text())
    assert receipt["marker"] == "2-0" and "results/samples/good/files/photo.bin" in receipt["outputs"]


def test_a_plate_is_dealt_into_a_few_batches_of_what_the_targets_need():
    recipes, ledger = Recipes(experiment(*((f"w{n}", "", "photo.fq") for n in range(96)))), Ledger("results")
    jobs = [SmallJob(recipes.sample_result(f"w{n}"), [], None) for n in range(96)]
    plan = Batches(ledger, lambda: jobs).plan({str(ledger.ticket(job.recipe).path) for job in jobs[1:]})
    assert sorted(map(len, plan.values())) == [7, *[8] * 11]


def test_the_results_of_a_pool_that_the_config_has_dropped_are_named():
    kept = {name: POOLS[name] for name in ("photo", "song")}
    assert experiment(pools=kept).foreign_results() == ["results/pools/peer"]


def test_samples_that_share_files_by_any_path_are_named(caplog):
    Path("link.fq").symlink_to("song.fq")
    experiment(("day1", "", "p*.fq"), ("day10", "", "peer.fq"), ("a", "", "song.fq"), ("b", "", "link.fq"))
    first, second = caplog.messages
    assert "day1 and day10 share peer.fq" in first and "a and b share song.fq" in second


@pytest.mark.parametrize(
    ("pools", "clue"), [("photo,snog", "did you mean 'song'"), ("photo;twin", "cannot be told apart")]
)
def test_a_list_of_pools_is_checked_before_any_job(pools, clue):
    twin = {"twin": POOLS["photo"] | {"primers": "fifth"}}
    with pytest.raises(InputError, match=f"sample s: .*{clue}"):
        experiment(("s", pools, "photo.fq"), pools=POOLS | twin)
