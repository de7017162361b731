"""A pool tells, from its reads alone, which plug-ins it needs."""

import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest

import dnacodec
from dnacodec import plugins
from dnacodec.codes.constraints import Constraints
from dnacodec.core.prng import stream
from dnacodec.formats.native.label import Label, MissingPluginError
from dnacodec.formats.native.manifest import read_manifest
from dnacodec.pipeline.ordering.pool_file import open_pool
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.plugins import page

FILES = {"notes": bytes(range(256)) * 2}
LABEL = Label("rotating", "reed-solomon", 152, 20, 0, 30, 42, Constraints(), 0x1234)
OTHER_ENCODER = "steps.cumsum(axis=1)", "(steps.cumsum(axis=1) + 1)"


def decode(tmp_path, rng, oligos):
    reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, oligos, 3, 0.002))
    return dnacodec.decode(reads, tmp_path / "out", effort=0, threads=1)


def test_a_pool_names_each_plugin_that_is_missing_and_opens_once_none_is(tmp_path, rng, forget):
    files = page.write(tmp_path, "rotating"), page.write(tmp_path, "groups")
    plugins.load(files[0]), plugins.load(files[1])
    oligos = make_pool(tmp_path, FILES, inner="rotating", outer="groups")
    forget()
    for file, words in zip(files, ("inner code 'rotating'", "outer code 'groups'"), strict=True):
        with pytest.raises(dnacodec.InputError, match=f"needs the plug-in {words}; install it"):
            decode(tmp_path, rng, oligos)
        with pytest.raises(dnacodec.InputError, match=f"needs the plug-in {words}"):
            open_pool(tmp_path / "pool.fasta")
        plugins.load(file)
    (pool,) = decode(tmp_path, rng, oligos).report["pools"]
    assert files_in(tmp_path / "out") == FILES and (pool["inner"], pool["outer"]) == ("rotating", "groups")


def test_a_pool_whose_name_strands_are_lost_is_not_guessed_at(tmp_path, rng):
    plugins.load(page.write(tmp_path, "rotating"))
    make_pool(tmp_path, FILES, inner="rotating")
    words = (tmp_path / "pool.fasta").read_text().split()
    odd = tuple(f">label_{number}" for number in range(1, 512, 2))
    kept = [oligo for name, oligo in zip(words[::2], words[1::2], strict=True) if name not in odd]
    with pytest.raises(dnacodec.InputError, match="none of the strands that name it was found"):
        decode(tmp_path, rng, kept)


def test_name_strands_count_against_the_density_and_the_manifest_holds_them(tmp_path):
    plugins.load(page.write(tmp_path, "rotating"))
    oligos = make_pool(tmp_path, {"notes": bytes(3000)}, inner="rotating", density=0.8)
    assert 0.8 <= 8 * 3000 / (152 * len(oligos)) < 0.81
    label = open_pool(tmp_path / "pool.fasta").label
    saved = {"label": f"{label.to_int():024x}", "names": [f"{label.names[0]:024x}"]}
    (path := tmp_path / "manifest.json").write_text(json.dumps(saved))
    assert read_manifest(path) == label


@pytest.mark.parametrize(
    ("name", "codes", "edit"),
    [
        ("rotating", {}, OTHER_ENCODER),
        ("groups", {"inner": "tree", "outer": "groups"}, ("*(np.bitwise_xor", "*(~np.bitwise_xor")),
    ],
)
def test_another_code_of_the_same_name_is_refused(tmp_path, name, codes, edit):
    plugins.load(page.write(tmp_path, name))
    packed, *names = (label := replace(LABEL, **codes)).records
    plugins.load(page.write(tmp_path, name, "def decode(", "# A better decoder.\n    def decode("))
    assert Label.from_int(packed, names) == label
    plugins.load(page.write(tmp_path, name, *edit))
    with pytest.raises(MissingPluginError, match=f"another version, than the '{name}' here"):
        Label.from_int(packed, names)


def test_long_names_that_begin_alike_are_told_apart(tmp_path, forget):
    long_names = "rotating-code-one", "rotating-code-two"
    for name in long_names:
        plugins.load(page.write(tmp_path, "rotating", '"rotating"', f'"{name}"', f"{name}.py"))
    for name in long_names:
        packed, *names = replace(LABEL, inner=name).records
        assert Label.from_int(packed, names).inner == name
    forget()
    with pytest.raises(MissingPluginError, match=r"'rotating-cod\.\.\.'"):
        Label.from_int(packed, names)


def test_the_records_are_as_the_format_page_says(tmp_path):
    plugins.load(page.write(tmp_path, "rotating"))
    label, name = (f"{record:094b}" for record in replace(LABEL).records)
    bits = (stream(0, 8 * LABEL.message_bits) >> np.uint64(63)).astype(np.uint8).reshape(8, -1)
    digest = hashlib.sha256(b"rotating\0" + LABEL.inner_code().encode(bits).tobytes()).hexdigest()
    letters = sum((ord(letter) - 96) * 39 ** (11 - place) for place, letter in enumerate("rotating"))
    assert label[:10] == "0001" + "1111" + "00"
    assert name == f"00000{0x34:07b}{letters:064b}" + f"{int(digest, 16):0256b}"[:18]
