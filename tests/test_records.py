"""The figures in the docs are those that the benchmarks recorded, and a record knows when it is outdated."""

import re
import sys
from importlib import import_module

import pytest

import dnacodec
from benchmarks import __main__ as command
from benchmarks import records
from benchmarks.measured_code import digest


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
    records._todays_code.cache_clear()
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
    assert f"| old | {earlier} |\n| new | 99 |" in records.redrawn(page, clone)


@pytest.mark.parametrize(
    ("path", "text", "outdates"),
    [
        ("dnacodec/core/prng.py", "SEED = 2\n", True),
        ("dnacodec/codes/tree.py", "from dnacodec.core import prng\nA = '#2'\n", True),
        ("benchmarks/codes/depth.py", "def main():\n    from dnacodec.codes.tree import A, B\n", True),
        ("resources/channel.json", "{}", True),
        ("dnacodec/core/prng.py", '"""Why."""\n\nSEED = 1  # Any will do.\n"""More."""\n', False),
        ("dnacodec/report/page.py", "WIDTH = 2\n", False),
    ],
)
def test_a_row_is_outdated_by_an_edit_to_what_its_benchmark_imports(clone, capsys, path, text, outdates):
    records.record("depth", "clean", 1, 1, "1")
    assert command.main(["outdated"]) == 0
    (clone / path).parent.mkdir(exist_ok=True)
    (clone / path).write_text(text)
    records._todays_code.cache_clear()
    capsys.readouterr()
    assert command.main(["outdated"]) == outdates
    assert ("codes.depth\tdepth" in capsys.readouterr().out) == outdates


@pytest.mark.parametrize("start", ["import dnacodec", "from benchmarks.common import DNACODEC"])
def test_a_benchmark_of_the_whole_product_measures_every_module_but_not_the_version(clone, start):
    (clone / "benchmarks/codes/depth.py").write_text(start)
    before = digest("codes.depth", clone)
    (clone / "dnacodec/__init__.py").write_text('__version__ = "2"\n')
    assert digest("codes.depth", clone) == before
    (clone / "dnacodec/report/page.py").write_text("WIDTH = 2\n")
    assert digest("codes.depth", clone) != before


def test_a_rerun_gets_its_options_and_redraws_the_pages(clone, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    (clone / "benchmarks/records.py").write_text("")
    (clone / "benchmarks/codes/depth.py").write_text(
        "import sys, benchmarks.records\n"
        "open('benchmarks/depth.tsv', 'w').write('scenario\\tflag\\na\\t' + sys.argv[1])"
    )
    monkeypatch.setattr(records, "RESULTS", clone / "benchmarks")
    (clone / "README.md").write_text('[old](benchmarks/results/depth.tsv "a: flag")')
    assert command.main(["run", "codes.depth", "--quick"]) == 0
    assert (clone / "README.md").read_text().startswith("[--quick]")
    assert command.main(["run", "codes.width"]) == 2


def test_every_row_names_a_benchmark_that_exists():
    assert set(command.rows_by_script()) <= set(command.scripts())


@pytest.mark.parametrize("name", command.scripts())
def test_a_benchmark_imports_and_its_usage_names_itself(name):
    source = (records.ROOT / "benchmarks" / f"{name.replace('.', '/')}.py").read_text()
    assert '__name__ == "__main__"' in source, "importing it would run it"
    usage = re.findall(r"python -m benchmarks\.([\w.]*\w)", import_module(f"benchmarks.{name}").__doc__)
    assert set(usage) <= {name}
