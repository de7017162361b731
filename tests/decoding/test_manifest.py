import json

import pytest

import dnacodec
from dnacodec.codes.constraints import Constraints
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.manifest import manifest_of, read_manifest

# The keys that release 0.1.0 wrote. The label is packed here from the table in docs/reference/format.md.
FIELDS = (
    (1, 4),
    (0, 4),
    (0, 2),
    (152, 10),
    (14, 7),
    (1, 4),
    (700, 16),
    (800, 16),
    (4, 3),
    (40, 6),
    (40, 6),
    (0x3FA2, 16),
)
FIRST_RELEASE = {
    "format": 1,
    "label": f"{int(''.join(f'{value:0{width}b}' for value, width in FIELDS), 2):024x}",
    "name": "pool-3fa2",
    "oligos": 808,
    "length": 152,
    "primers": "none",
    "density": 1.27,
    "data_strands": 700,
    "parity_strands": 100,
    "label_strands": 8,
    "payload_bytes": 28,
    "inner": "tree",
    "outer": "reed-solomon",
    "content_bytes": 19500,
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_first_release_s_manifest_is_read(tmp_path, encoding):
    (tmp_path / "pool.json").write_text(json.dumps(FIRST_RELEASE), encoding)
    wanted = Label("tree", "reed-solomon", 152, 28, 1, 700, 800, Constraints(), 0x3FA2)
    assert read_manifest(tmp_path / "pool.json") == wanted


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot read"),
        (">label_0\nACGT\n", "is not a pool's manifest"),
        ("[1]", "is not a pool's manifest"),
        ({"label": "zz"}, "'label' is missing or damaged"),
        ({"label": FIRST_RELEASE["label"][:-1] + "0"}, "'name' and its 'label' disagree"),
        ({"format": 2}, "upgrade dnacodec"),
        ({"label_strands": 0}, "give --codec"),
    ],
)
def test_a_bad_manifest_is_refused_before_any_read(tmp_path, content, cause):
    if content:
        text = content if isinstance(content, str) else json.dumps(FIRST_RELEASE | content)
        (tmp_path / "pool.json").write_text(text)
    with pytest.raises(dnacodec.InputError, match=f"pool.json: .*{cause}"):
        dnacodec.decode(tmp_path / "absent.fastq", tmp_path / "out", manifest=tmp_path / "pool.json")


def encoded(folder, content, fasta="pool.fasta"):
    (folder / "file.bin").write_bytes(content)
    name = dnacodec.encode(folder / "file.bin", folder / fasta, threads=1).name
    return name, manifest_of(folder / fasta, name).name


def test_a_manifest_gives_way_only_with_its_fasta(tmp_path):
    assert encoded(tmp_path, b"one")[1] == "pool.json"
    kept, place = encoded(tmp_path, b"two")
    assert place == "pool.json"
    (tmp_path / "pool.fasta").rename(tmp_path / "ordered.fasta")
    name, place = encoded(tmp_path, b"three")
    assert place == f"pool.{name}.json"
    assert read_manifest(tmp_path / "pool.json").name == kept


def test_an_unrelated_file_is_kept(tmp_path):
    (tmp_path / "notes.json").write_text("{}")
    name, place = encoded(tmp_path, b"one", "notes.fasta.gz")
    assert place == f"notes.{name}.json"
    assert (tmp_path / "notes.json").read_text() == "{}"
