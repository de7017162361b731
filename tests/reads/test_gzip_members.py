import gzip
from collections import Counter
from itertools import pairwise

import pytest

from dnacodec.core.errors import InputError
from dnacodec.reads.files import gzip_members
from dnacodec.reads.files.records import read_records
from tests.reads.simulated import random_letters


@pytest.fixture
def members(rng, monkeypatch):
    """Of all sizes, and cut anywhere in a record. Some are stored, with what looks like a header inside."""
    monkeypatch.setattr(gzip_members, "TASK_BYTES", 2000)
    records = (f"@r{n} \x1f\x8b\x08\n{random_letters(rng, 80)}\n+\n{'F' * 80}\n" for n in range(2000))
    text = "".join(records).encode("latin-1")
    cuts = [0, *sorted(rng.integers(len(text), size=120)), len(text)]
    return [gzip.compress(text[a:b], 6 * (n % 5 > 0)) for n, (a, b) in enumerate(pairwise(cuts))]


def letters(path, threads, tally=None):
    return [each for records in read_records(path, tally, threads) for each in records.reads.letters()]


def shared_text(path):
    with path.open("rb") as raw:
        return b"".join(gzip_members.leading_members(raw, 3))


def test_threads_decompress_all_but_the_end(tmp_path, members):
    (path := tmp_path / "reads.fq.gz").write_bytes(b"".join(members))
    text = gzip.decompress(path.read_bytes())
    assert text.startswith(shared_text(path)) and 0.9 * len(text) < len(shared_text(path)) < len(text)
    assert letters(path, 3) == [line.decode() for line in text.split(b"\n")[1::4]]


@pytest.mark.parametrize("form", ["one member", "too large a member", "padded"])
def test_what_cannot_be_shared_is_streamed(tmp_path, members, monkeypatch, form):
    text = gzip.decompress(b"".join(members))
    if form == "too large a member":
        monkeypatch.setattr(gzip_members, "_MOST_TEXT", 9000)
    members.insert(60, bytes(8 * (form == "padded")))
    (path := tmp_path / "reads.fq.gz").write_bytes(
        gzip.compress(text) if form == "one member" else b"".join(members)
    )
    assert letters(path, 3) == [line.decode() for line in text.split(b"\n")[1::4]]


@pytest.mark.parametrize("damage", ["cut", "changed"])
def test_damage_is_met_as_one_thread_meets_it(tmp_path, members, damage):
    before, hit, after = b"".join(members[:61]), members[61], b"".join(members[62:])
    content = before + (hit[:-20] if damage == "cut" else hit[:-8] + bytes(4) + hit[-4:] + after)
    (path := tmp_path / "reads.fq.gz").write_bytes(content)
    with pytest.raises(InputError, match="truncated" if damage == "cut" else "cannot be read"):
        letters(path, 3)
    assert letters(path, 3, Counter()) == letters(path, 1, Counter())
