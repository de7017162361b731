"""The figures in the README and the docs are those that the benchmarks recorded."""

import sys

import pytest

import dnacodec
from benchmarks import records


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A small project, in which the benchmark `codes.depth` is running."""
    for name, text in {
        "benchmarks/codes/depth.py": '"""Finds a depth."""\ndef main():\n    from dnacodec.codes.tree import A\n',
        "dnacodec/__init__.py": '__version__ = "1"\n',
        "dnacodec/codes/tree.py": "from dnacodec.core import prng\nA = '#1'\n",
        "dnacodec/core/prng.py": "SEED = 1\n",
        "dnacodec/report/page.py": "WIDTH = 1\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(records, "ROOT", tmp_path)
    monkeypatch.setattr(records, "RESULTS", tmp_path / "benchmarks/results")
    monkeypatch.setattr(sys, "argv", [str(tmp_path / "benchmarks/codes/depth.py")])
    records._code_as_run.cache_clear()
    return tmp_path


@pytest.mark.parametrize("page", records.pages(), ids=lambda page: page.name)
def test_a_page_shows_what_was_recorded(page):
    assert records.redrawn(page.read_text(), page.parent) == page.read_text(), (
        "run python -m benchmarks.records"
    )


def test_a_figure_or_table_that_differs_from_its_record_is_redrawn(clone):
    records.record("depth", "clean", 5, 1, "1-5", reads=9)
    records.record("depth", "noisy", 5, 5, "1-5", reads=12)
    records.record("depth", "clean", 5, 4, "1-5", reads=3)
    link = '(benchmarks/results/depth.tsv "clean: reads")'
    assert records.redrawn(f"at [9]{link} reads", clone) == f"at [3]{link} reads"
    head = "<!-- record depth:cl | reads=Reads | outcome=Recovered -->\n"
    table = "| Reads | Recovered |\n|---|---|\n| 3 | 4 of 5 |\n"
    source = "*Record [depth](../benchmarks/results/depth.tsv), from the benchmark `codes.depth`.*"
    drawn = records.redrawn(f"{head}stale\n<!-- end -->", clone / "docs")
    assert drawn == f"{head}\n{table}\n{source}\n\n<!-- end -->"


def test_rows_of_an_earlier_release_are_marked(clone, monkeypatch):
    page = "<!-- record depth | scenario=Reads -->\n<!-- end -->"
    records.record("depth", "old", 1, 1, "1")
    earlier = dnacodec.__version__
    monkeypatch.setattr(dnacodec, "__version__", "99")
    assert f"`. Measured with an earlier version, {earlier}." in records.redrawn(page, clone)
    records.record("depth", "new", 1, 1, "1")
    drawn = records.redrawn(page, clone)
    assert "| old † |\n| new |" in drawn and f"† Measured with an earlier version, {earlier}." in drawn
