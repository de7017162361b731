import json
from pathlib import Path

import pytest

from dnacodec.core.errors import RecoveryError
from dnacodec.experiments.verdict import write_verdict

STORED = {"data/a.txt": "first", "data/b.txt": "second"}


def verdict(**pools):
    """Of a sample in which each of `pools` gave these files."""
    for name, text in [*STORED.items(), *((f"s/files/{n}", t) for f in pools.values() for n, t in f.items())]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    listed = [{"name": name, "files": [{"name": file} for file in files]} for name, files in pools.items()]
    Path("s/report.json").write_text(json.dumps({"recovered": True, "message": "verified", "pools": listed}))
    write_verdict([Path("s/report.json")], Path("verified.txt"), {"s": {"paths": ["data"], "named": True}})
    return Path("verified.txt").read_text()


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_input_may_be_one_of_several_pools_in_the_run():
    assert "equal to the pool's input" in verdict(p1={"other": "x"}, p2=STORED)
    assert "equal" in verdict(
        p1={"p1/data/a.txt": "x"}, p2={f"p2/{name}": text for name, text in STORED.items()}
    )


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
        verdict(p1=recovered)
    assert not Path("verified.txt").exists()
