import csv
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from Bio.Seq import reverse_complement

import dnacodec
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.pipeline.encode.tube import encode_tube
from dnacodec.pipeline.ordering.order import order
from dnacodec.pipeline.ordering.primer_table import read_primer_table
from dnacodec.reads.primers import DEFAULT_PRIMERS
from tests.pipeline.lab import oligos_in

FILES = "a.bin", "1 größe.txt", "c.bin"
FOUNTAIN = {"name": "dna-fountain", "size": 20, "rs": 1, "chunks": 15, "alpha": 3}


def random_access(folder, names, fasta="tube.fasta", codec=None):
    encode_tube([folder / name for name in names], folder / fasta, dnacodec.PoolSettings(), codec, 1)
    return folder / fasta


def pool(folder, name, stored="a.bin", **settings):
    dnacodec.encode(stored, folder / f"{name}.fasta", dnacodec.PoolSettings(**settings), threads=1)
    return folder / f"{name}.fasta"


def joined(folder, *fastas):
    (folder / "joined.fasta").write_text("".join(fasta.read_text() for fasta in fastas))
    return folder / "joined.fasta"


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text())))[1:]


@pytest.fixture(scope="module")
def tube(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tube")
    for seed, name in enumerate(FILES):
        (folder / name).write_bytes(np.random.default_rng(seed).bytes(300))
    return random_access(folder, FILES)


@pytest.fixture(autouse=True)
def among_the_files(tube, monkeypatch):
    monkeypatch.chdir(tube.parent)


def test_a_tube_is_one_order_with_unique_names_and_its_primers(tube, tmp_path):
    written = order(tube, FILES[::-1], folder=tmp_path, threads=1)
    names, oligos = zip(*rows_of(written.csv), strict=True)
    assert list(oligos) == oligos_in(tube) and len(set(names)) == len(names)
    assert all(re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII) for name in names)
    assert {row[0] for row in openpyxl.load_workbook(written.xlsx).active.values} == {"Pool name", "tube"}
    table = read_primer_table(Path("tube.primers.tsv"))
    assert tuple(table) == FILES
    primers = [primer for pair in table.values() for primer in (pair.forward, pair.reverse)]
    assert [row[1] for row in rows_of(written.primers)] == primers
    assert [[file["name"] for file in each["files"]] for each in written.check["pools"]] == [
        [f] for f in FILES
    ]
    assert written.check["warnings"] == [] and json.loads(written.json.read_text()) == written.check
    for end in (primer[-12:] for primer in primers):
        assert not any(end in oligo[9:-9] or reverse_complement(end) in oligo[9:-9] for oligo in oligos)


def test_a_further_file_changes_no_other_oligo(tube):
    fewer = oligos_in(random_access(tube.parent, FILES[1:], "growing.fasta"))
    assert fewer == oligos_in(random_access(tube.parent, FILES, "growing.fasta"))[-len(fewer) :]


def test_the_table_beside_a_tube_keeps_its_pairs(tube):
    Path("own.primers.tsv").write_text(f"pool,forward,reverse\na.bin,{DEFAULT_PRIMERS}\n")
    assert oligos_in(random_access(tube.parent, FILES[:2], "own.fasta"))[0].startswith(
        DEFAULT_PRIMERS.forward
    )
    assert list(read_primer_table(Path("own.primers.tsv"))) == list(FILES[:2])


def test_a_shuffled_sheet_of_a_tube_is_checked_again(tube, tmp_path, rng):
    (sheet := tmp_path / "sheet.csv").write_text("\n".join(["Sequence", *rng.permutation(oligos_in(tube))]))
    written = order(sheet, FILES, threads=1)
    assert len({name for name, _ in rows_of(written.csv)}) == len(oligos_in(tube))


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ({}, {}, "share the primers 'default', so PCR cannot separate them"),
        ({"primers": "none"}, {"length": 112}, "lack a primer pair"),
        ({"length": 100}, {"primers": "GATTACAGGCTTACGGA,", "length": 200}, "have 140 to 217 nt"),
        ({}, {"primers": f"{DEFAULT_PRIMERS.forward[:-2]}CC,"}, "under 7 edits apart"),
        (
            {},
            {"primers": f"GACTGACTTGAC{reverse_complement(DEFAULT_PRIMERS.forward[2:10])},"},
            "bind each other",
        ),
    ],
)
def test_pools_of_any_shape_make_one_order_apart_or_joined(tmp_path, first, second, warning):
    fastas = pool(tmp_path, "x", **first), pool(tmp_path, "y", "c.bin", **second)
    apart = order(fastas[0], ["a.bin", fastas[1], "c.bin"], threads=1)
    together = order(joined(tmp_path, *fastas), ["c.bin", "a.bin"], threads=1)
    assert (apart.csv.name, together.csv.name) == ("tube.order.csv", "joined.order.csv")
    assert [each["name"] for each in apart.check["pools"]] == ["x", "y"]
    for written in (apart, together):
        assert [row[1] for row in rows_of(written.csv)] == oligos_in(tmp_path / "joined.fasta")
        assert any(warning in line for line in written.check["warnings"])


def test_a_primer_that_binds_another_pools_strand_is_counted(tmp_path):
    first = pool(tmp_path, "x")
    second = pool(
        tmp_path, "y", "c.bin", primers=f"GATCAGTC{reverse_complement(oligos_in(first)[3][70:82])},"
    )
    check = order(first, [second], threads=1).check
    assert [each["primer_sites"] for each in check["pools"]] == [1, 0]
    assert any("1 of the oligos, in x, hold the last 12 bases" in line for line in check["warnings"])


def test_a_stored_fasta_of_a_pool_is_an_original(tmp_path):
    outer = pool(tmp_path, "outer", inner := pool(tmp_path, "inner"))
    assert order(outer, [inner], threads=1).check["files"][0]["name"] == "inner.fasta"


@pytest.mark.parametrize(
    ("place", "complaint"),
    [(3, "record 60 .*none of its 3 pools"), (90, r"\(pool_1.*record 60 .* was changed")],
)
def test_one_changed_base_in_a_tube_refuses_it(tube, tmp_path, place, complaint):
    lines = tube.read_text().split()
    lines[119] = lines[119][:place] + reverse_complement(lines[119][place]) + lines[119][place + 1 :]
    (tmp_path / "tube.fasta").write_text("\n".join(lines))
    with pytest.raises(RecoveryError, match=complaint):
        order(tmp_path / "tube.fasta", threads=1)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("paths", "error", "complaint"),
    [
        (FILES[:2], RecoveryError, "holds 'c.bin', which is not among the originals"),
        ((*FILES, "tube.primers.tsv"), RecoveryError, "is in none of the pools"),
        (("tube.fasta",), InputError, "are the same oligos"),
    ],
)
def test_a_tube_must_hold_the_originals_and_each_pool_once(tube, tmp_path, paths, error, complaint):
    with pytest.raises(error, match=complaint):
        order(tube, paths, folder=tmp_path, threads=1)
    assert not list(tmp_path.iterdir())


def test_mingled_pools_with_one_pair_are_not_guessed_apart(tmp_path, rng):
    oligos = oligos_in(joined(tmp_path, pool(tmp_path, "x"), pool(tmp_path, "y", "c.bin")))
    (tmp_path / "lines.txt").write_text("\n".join(rng.permutation(oligos)))
    with pytest.raises(InputError, match="give each pool's own FASTA"):
        order(tmp_path / "lines.txt", threads=1)


def test_a_tube_in_a_peers_format_is_ordered_too(tube, tmp_path):
    fasta = random_access(tube.parent, FILES[:2], "peers.fasta", FOUNTAIN)
    check = order(fasta, FILES[:2], codec=FOUNTAIN, folder=tmp_path, threads=1).check
    assert [(each["compared"], each["primer_sites"]) for each in check["pools"]] == [(True, 0)] * 2
    with pytest.raises(RecoveryError, match="does not decode back to the given file"):
        order(fasta, FILES[1::-1], codec=FOUNTAIN, folder=tmp_path, threads=1)


def test_vendors_with_their_own_forms_get_them(tube, tmp_path):
    written = order(tube, folder=tmp_path, vendor="agilent", threads=1)
    rows = rows_of(written.csv)
    with zipfile.ZipFile(tmp_path / written.check["parts"][0]["upload"]) as archive:
        lines = archive.read("oligos.txt").decode().splitlines()
    assert lines == ["SequenceName\tSequence\tReplication", *(f"{name}\t{oligo}\t1" for name, oligo in rows)]
    parts = order(tube, folder=tmp_path, vendor="linkzill", max_oligos=70, threads=1).check["parts"]
    sheets = [
        list(openpyxl.load_workbook(tmp_path / each["upload"])["Oligo_ID_and_Seq"].values) for each in parts
    ]
    assert [list(row[1:3]) for sheet in sheets for row in sheet[1:]] == rows and len(parts) == 2
    assert [row[::3] for row in sheets[1][1:]] == [(index + 1, 1) for index in range(parts[1]["oligos"])]
    assert not list(tmp_path.glob("*agilent*"))
