"""The figures in the README and the docs are those that the benchmarks recorded."""

import pytest

from benchmarks import records


@pytest.mark.parametrize("page", records.pages(), ids=lambda page: page.name)
def test_a_page_shows_what_was_recorded(page):
    assert records.redrawn(page.read_text()) == page.read_text(), "run python -m benchmarks.records"


def test_a_figure_or_table_that_differs_from_its_record_is_redrawn(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "RESULTS", tmp_path)
    records.record("depth", "clean", 5, 1, "1-5", reads=9)
    records.record("depth", "noisy", 5, 5, "1-5", reads=12)
    records.record("depth", "clean", 5, 4, "1-5", reads=3)
    link = '(benchmarks/results/depth.tsv "clean: reads")'
    assert records.redrawn(f"at [9]{link} reads") == f"at [3]{link} reads"
    head = "<!-- record depth:cl | reads=Reads | outcome=Recovered -->\n"
    table = "| Reads | Recovered |\n|---|---|\n| 3 | 4 of 5 |\n"
    assert records.redrawn(f"{head}stale\n<!-- end -->") == f"{head}{table}<!-- end -->"
