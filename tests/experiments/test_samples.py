import datetime
import re

import openpyxl
import pytest
import yaml

from dnacodec.core.errors import InputError
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.samples import load_samples

SHEET = "sample\tpool\tchannel\tdepth\tseed\tnotes\nfirst\tdemo\tillumina\t2.5\t3\tcafé\n"


@pytest.fixture
def load(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "sheet.tsv").write_bytes(text.encode(encoding))
        return load_samples(tmp_path / "sheet.tsv")

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        SHEET,
        SHEET.replace("\n", "\r\n"),
        SHEET.replace("\t", ","),
        "sep=;\n" + SHEET.replace("\t", ";").replace("2.5", "2,5"),
        "# a comment\n\n" + SHEET.replace("\t", " \t ") + "\t\t\t\n",
        "Runs of May\t\t\n\n" + SHEET,
        SHEET.replace("sample", "Sample").replace("\t3\t", "\t3.0\t"),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(load, text, encoding):
    (row,) = load(text, encoding).values()
    assert (row.sample, row.pool, row.channel) == ("first", "demo", "illumina")
    assert (row.depth, row.seed, row.notes) == (2.5, 3, "café")


def test_a_workbook_with_columns_of_the_users_own_reads_as_the_text_does(load, tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Operator", "sample", "pool", "channel", "depth", "seed", "notes", "Date", "lot"])
    book.active.append(["B", "first", "demo", "illumina", 2.5, 3, "café", datetime.date(2024, 5, 1), 7])
    book.save(tmp_path / "sheet.xlsx")
    row = load_samples(tmp_path / "sheet.xlsx")["first"]
    assert row.model_dump() == load(SHEET)["first"].model_dump()
    assert list(row.own_columns) == ["Operator", "Date", "lot"]
    assert "and change no setting: operator, date, lot" in caplog.text


def test_na_is_blank_and_accents_are_composed(load):
    rows = load("sample,reads,depth\nNA,a.fq,NA\ncafe\u0301,b.fq,\n")
    assert [(name, row.depth) for name, row in rows.items()] == [("NA", 10), ("caf\u00e9", 10)]


def test_a_cell_lists_read_files(load):
    row = load("sample\treads\tdesign\nreal\ta.fq, b.fq;c.fq\td.fa\n")["real"]
    assert row.reads == ["a.fq", "b.fq", "c.fq"]
    assert row.wants_strands


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        ("\n", "is empty"),
        (SHEET.replace("depth", "dept"), "did you mean 'depth'"),
        (SHEET.replace("sample", "sampel"), "did you mean 'sample'"),
        (SHEET.replace("seed", "Reads 2"), "did you mean 'reads'"),
        (SHEET.replace("sample", "name"), "has no column 'sample'"),
        (SHEET.replace("seed", "depth"), "'depth' is given twice"),
        (SHEET + "FIRST\tdemo\tillumina\n", "line 3: the sample 'FIRST' is given twice"),
        (SHEET.replace("café", "a\tb"), "line 2: has a value under no column"),
        (SHEET.replace("2.5", "1,500"), "or write one number"),
        (SHEET.replace("2.5", "8 reads"), "depth: Input should be a valid number"),
        (SHEET.replace("2.5", "0"), "line 2: depth"),
        (SHEET.replace("illumina", ""), "has no reads"),
        ("sample\treads\tchannel\na\tx.fq\tillumina\n", "has both"),
        (SHEET.replace("café", '"open'), "quotation marks"),
    ],
)
def test_mistakes_are_named_with_the_file(load, text, clue):
    with pytest.raises(InputError, match=rf"sheet\.tsv: .*{clue}"):
        load(text)


@pytest.mark.parametrize(
    ("old", "cell", "tasks"),
    [
        ("2.5", "[2, 4]", 2),
        ("2.5", "2, 4", 2),
        ("2.5", "5,10", 2),
        ("2.5", "2,4,8", 3),
        ("2.5", "2..6", 5),
        ("2.5", "{from: 2, to: 6, step: 2}", 3),
        ("3", "1-10", 10),
        ("illumina", "illumina, uniform", 2),
    ],
)
def test_several_values_in_a_cell_are_answered_with_a_sweep_that_works(load, old, cell, tasks):
    with pytest.raises(InputError, match=r"line 2: .* takes one value") as caught:
        load(SHEET.replace(old, cell))
    suggested = yaml.safe_load(re.search("'(sweeps: .*)'", str(caught.value))[1])
    experiment = Experiment({"pools": {"demo": {"files": "x"}}, "samples": None} | suggested)
    assert len(experiment.sweeps["trial"].grid.tasks()) == tasks
