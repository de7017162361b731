from pathlib import Path

import pytest

from dnacodec.core.errors import RecoveryError
from dnacodec.experiments.summary import verdict_table, write_summary
from dnacodec.experiments.verdict import verdicts_of, write_verdict
from tests.experiments.reports import write_report

STORED = {"data/a.txt": "first", "data/b.txt": "second"}
ORIGINALS = {"s": {"p": {"paths": ["data"], "named": True}}}


def verdict(**pools):
    """Of a sample that expects the pool p, and in which each of `pools` gave these files."""
    for name, text in [*STORED.items(), *((f"s/files/{n}", t) for f in pools.values() for n, t in f.items())]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    write_verdict([write_report("s", **pools)], Path("verified.txt"), ORIGINALS)
    return Path("verified.txt").read_text()


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_input_may_be_one_of_several_pools_in_the_run():
    ours, other = verdict(other={"other": "x"}, p=STORED).splitlines()
    assert ours == "s, pool p: 2 files recovered and verified, in s/files; equal to the pool's input"
    assert other == "s, pool other: 1 file recovered and verified, in s/files"
    assert "equal" in verdict(q={"q/data/a.txt": "x"}, p={f"p/{name}": text for name, text in STORED.items()})


@pytest.mark.parametrize(
    ("recovered", "name"),
    [
        (STORED | {"data/b.txt": "older"}, "data/b.txt"),
        ({"data/b.txt": "second"}, "data/a.txt"),
        (STORED | {"data/c.txt": "since removed"}, "data/c.txt"),
        ({"data/a.txt": "second", "data/b.txt": "first"}, "data/a.txt"),
    ],
)
def test_files_that_match_their_stored_hashes_but_not_todays_input_fail(recovered, name):
    with pytest.raises(RecoveryError, match=f"holds today \\('{name}'"):
        verdict(p=recovered)
    assert not Path("verified.txt").exists()


@pytest.mark.parametrize("pools", [{}, {"p": {}}])
def test_another_pool_does_not_stand_in_for_the_expected_one(pools):
    with pytest.raises(RecoveryError, match="sample s, pool p: none of its strands was read"):
        verdict(other={"other": "x"}, **pools)


def test_the_summary_has_a_row_for_each_pool_with_the_users_columns():
    own = {"s": {"Weeks": "4", "limit": "=A1"}}
    write_summary([write_report("s", photo=["a"], song=[])], Path("summary.tsv"), own=own)
    assert [row.split("\t") for row in Path("summary.tsv").read_text().splitlines()] == [
        [
            "sample",
            "recovered",
            "reads",
            "strands",
            "needed",
            "limit",
            "message",
            "pool",
            "pool_reads",
            "reads_per_oligo",
            "Weeks",
            "my_limit",
        ],
        ["s", "True", "99", "12", "10", "", "1 file recovered and verified", "photo", "", "", "4", "'=A1"],
        ["s", "False", "99", "0", "10", "depth", "sequence deeper", "song", "", "", "4", "'=A1"],
    ]


def test_the_table_of_a_whole_plate_is_short_and_shows_the_failures():
    reports = [write_report(f"s{number}", photo=["a"], song=["b"] * (number != 90)) for number in range(96)]
    _, failure, rest = verdict_table(verdicts_of(reports, {}))
    assert failure.split() == ["s90", "song", "FAILED:", "depth", "0", "10", "sequence", "deeper"]
    assert rest == "... and 191 more, of which 0 failed"
