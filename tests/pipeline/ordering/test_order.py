import csv
import itertools
import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from Bio.Seq import reverse_complement
from Bio.SeqUtils import gc_fraction

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.pipeline.encode import run as encoding
from dnacodec.pipeline.ordering import workbook
from dnacodec.pipeline.ordering.order import order
from dnacodec.pipeline.ordering.pool_file import open_pool
from dnacodec.reads.primers import DEFAULT_PRIMERS, Primers
from tests.pipeline.lab import make_pool


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")
    oligos = make_pool(folder, {"data/a.bin": np.random.default_rng(1).bytes(900), "data/b.txt": b"text"})
    return folder, oligos


def write_fasta(folder, oligos, names=()):
    named = zip(itertools.chain(names, itertools.repeat("name")), oligos, strict=False)
    (folder / "pool.fasta").write_text("".join(f">{name}\n{oligo}\n" for name, oligo in named))
    return folder / "pool.fasta"


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as table:
        return list(csv.reader(table))


def test_the_sheets_hold_the_oligos_in_order(pool, tmp_path):
    folder, oligos = pool
    written = order(folder / "pool.fasta", [folder / "data"], folder=tmp_path)
    names = re.findall(">(.*)", (folder / "pool.fasta").read_text())
    assert csv_rows(written.csv) == [["Name", "Sequence"], *map(list, zip(names, oligos, strict=True))]
    rows = list(openpyxl.load_workbook(written.xlsx).active.values)
    assert rows == [("Pool name", "Sequence"), *(("pool", oligo) for oligo in oligos)]
    assert json.loads(written.json.read_text()) == written.check
    assert written.check["compared"] and not written.check["warnings"]
    assert {part.date_time[0] for part in zipfile.ZipFile(written.xlsx).infolist()} == {1980}


def test_the_check_equals_a_plain_count(tmp_path, rng):
    oligos = make_pool(tmp_path, {"file": rng.bytes(12000)}, max_run=0, gc_min=0, gc_max=100, primers="none")
    check = order(tmp_path / "pool.fasta").check
    gc = [100 * gc_fraction(oligo) for oligo in oligos]
    assert list(check["gc_percent"].values()) == pytest.approx([min(gc), np.mean(gc), max(gc)], abs=0.051)
    windows = [100 * gc_fraction(oligo[at : at + 50]) for oligo in oligos for at in range(len(oligo) - 49)]
    assert list(check["window_gc_percent"].values()) == pytest.approx([min(windows), max(windows)])
    runs = [max(len(list(run)) for _, run in itertools.groupby(oligo)) for oligo in oligos]
    assert check["oligos_by_longest_run"] == np.bincount(runs).tolist()
    assert check["warnings"][0].startswith(f"{sum(run > 6 for run in runs)} of the oligos have a run")
    assert "lack a primer pair" in check["warnings"][1]


def test_a_primer_site_in_a_payload_is_counted(pool, tmp_path):
    oligos = pool[1]
    site = oligos[5][60:80]
    check = order(write_fasta(tmp_path, [site + oligo[20:] for oligo in oligos])).check
    assert check["primer_hits"] == 1 and check["primers"][0]["sequence"] == site


@pytest.mark.parametrize(
    "settings",
    [
        {"length": 80, "primers": "GATTACAGGCTTACGGA,"},
        {"length": 120, "max_run": 1, "preset": "degraded", "primers": "none"},
        {"length": 400, "compress": True, "primers": "third"},
    ],
)
def test_the_pool_is_found_in_any_order_with_no_names(tmp_path, rng, settings):
    oligos = make_pool(tmp_path, {"file": bytes(500)}, **settings)
    (tmp_path / "lines.txt").write_text("\n".join(rng.permutation(oligos)))
    assert open_pool(tmp_path / "lines.txt").primers == Primers.parse(settings["primers"])
    assert csv_rows(order(tmp_path / "lines.txt", [tmp_path / "file"]).csv)[2][0] == "oligo_2"


def changed(oligo, place, letter=None):
    return oligo[:place] + (letter or reverse_complement(oligo[place])) + oligo[place + 1 :]


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda oligos: [*oligos[:-1], changed(oligos[-1], 90)], "was changed"),
        (lambda oligos: [changed(oligos[0], 170), *oligos[1:]], "record 1 .* was changed"),
        (lambda oligos: [changed(oligos[0], 3), *oligos[1:]], "record 1 .* lacks the primers"),
        (lambda oligos: [*oligos[:-1], changed(oligos[-1], 90, "N")], "other than A, C, G and T"),
        (lambda oligos: [*oligos[:-1], oligos[-1][:100]], "is not 192 nt long"),
        (lambda oligos: [oligos[0][:100], *oligos[1:]], "record 1 .* is not 192 nt long"),
        (lambda oligos: oligos[:-1], "missing: 1 of"),
        (lambda oligos: [*oligos, oligos[1]], "more than once: 1 of .* strand_0"),
        (lambda oligos: oligos[1:], "has 7 label strands"),
    ],
)
def test_a_damaged_pool_gets_no_sheets(pool, tmp_path, damage, complaint):
    fasta = write_fasta(tmp_path, damage(pool[1]))
    with pytest.raises(RecoveryError, match=complaint):
        order(fasta)
    assert list(tmp_path.iterdir()) == [fasta]


@pytest.mark.parametrize(("place", "complaint"), [(-1, "parity strands"), (100, "their hashes")])
def test_a_fault_of_the_encoder_is_caught(tmp_path, monkeypatch, place, complaint):
    def faulty(bits, plan, payloads, threads, original=encoding.apply_outer_code):
        original(bits, plan, payloads, threads)
        content = bytearray(payloads.read_bytes())
        content[place] ^= 1
        payloads.write_bytes(content)

    monkeypatch.setattr(encoding, "apply_outer_code", faulty)
    make_pool(tmp_path, {"file": bytes(500)})
    with pytest.raises(RecoveryError, match=complaint):
        order(tmp_path / "pool.fasta")


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        ({"a.bin": b"", "b.txt": b"text"}, "other content"),
        ({"b.txt": b""}, "also holds"),
        ({"c": b""}, "not hold"),
    ],
)
def test_the_pool_must_hold_the_given_files(pool, tmp_path, files, complaint):
    (tmp_path / "data").mkdir()
    for name, content in files.items():
        (tmp_path / "data" / name).write_bytes(content)
    with pytest.raises(RecoveryError, match=complaint):
        order(pool[0] / "pool.fasta", [tmp_path / "data"], folder=tmp_path)


@pytest.mark.parametrize("text", ["", ">empty\n", f">primer\n{DEFAULT_PRIMERS.forward * 9}\n"])
def test_what_is_no_pool_is_refused(tmp_path, text):
    (tmp_path / "other.fasta").write_text(text)
    with pytest.raises(InputError, match=r"other\.fasta: .*give the FASTA that 'dnacodec encode' wrote$"):
        order(tmp_path / "other.fasta")


def test_names_stay_text(pool, tmp_path):
    interpreted = ["=1+1", "+1", "-1", "@SUM(A1)", "1E5", "007", "SEPT2", "true"]
    names = [*interpreted, 'a,"b"', "a;=1", "a\t=1", "marker_7", "größe"]
    written = order(write_fasta(tmp_path, pool[1], names), name="=A1<b>&\x01_x0041_")
    cells = [row[0] for row in csv_rows(written.csv)[1 : len(names) + 1]]
    assert cells == [*(f"'{name}" for name in interpreted), 'a,"b"', "a =1", "a =1", "marker_7", "größe"]
    cell = openpyxl.load_workbook(written.xlsx).active["A2"]
    assert (cell.value.replace("_x005F_", "_"), cell.data_type) == ("=A1<b>& _x0041_", "s")
    assert cell.number_format == "@"


def test_a_pool_too_long_for_a_worksheet_takes_several(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 21)
    monkeypatch.setattr(workbook, "_ROWS_AT_ONCE", 8)
    monkeypatch.setattr("dnacodec.reads.files.records.CHUNK_BYTES", 5000)
    written = order(pool[0] / "pool.fasta", folder=tmp_path, threads=2)
    sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(written.xlsx)]
    assert {rows[0] for rows in sheets} == {("Pool name", "Sequence")} and len(sheets[0]) == 21
    assert [row[1] for rows in sheets for row in rows[1:]] == pool[1]
    assert f"{len(sheets)} worksheets" in written.check["warnings"][0]


def test_a_pool_over_the_limit_is_split_and_old_parts_go(pool, tmp_path):
    fasta, oligos = pool[0] / "pool.fasta", pool[1]
    order(fasta, folder=tmp_path, max_oligos=len(oligos) - 1)
    written = order(fasta, folder=tmp_path, vendor="IDT", max_oligos=20)
    parts = written.check["parts"]
    rows = [csv_rows(tmp_path / part["csv"])[1:] for part in parts]
    assert len(parts) == -(-len(oligos) // 20) > 2 and np.ptp(list(map(len, rows))) <= 1
    assert list(itertools.chain(*rows)) == csv_rows(written.csv)[1:]
    named = [list(openpyxl.load_workbook(tmp_path / part["xlsx"]).active.values)[1:] for part in parts]
    assert named == [[(f"pool_{number}", row[1]) for row in part] for number, part in enumerate(rows, 1)]
    assert list(itertools.chain(*named)) == list(openpyxl.load_workbook(written.xlsx).active.values)[1:]
    assert len(list(tmp_path.glob("*part*"))) == 2 * len(parts)
    assert "second-hand" in written.check["warnings"][0] and "split into" in written.check["warnings"][1]
    order(fasta, folder=tmp_path, max_oligos=len(oligos))
    assert not list(tmp_path.glob("*part*"))


@pytest.mark.parametrize(
    ("limits", "complaint"),
    [
        ({"vendor": "genscript"}, "192 nt, .* at most 170 .* at most 130 nt between the primers"),
        ({"vendor": "agilent", "max_length": 191}, "at most 191 .as you set it"),
        ({"min_length": 193}, "at least 193"),
        ({"vendor": "twister"}, "did you mean 'twist'"),
        ({"max_oligos": 0}, "give 1 or more"),
    ],
)
def test_what_the_vendor_cannot_make_gets_no_sheets(pool, tmp_path, limits, complaint):
    with pytest.raises(InputError, match=complaint):
        order(pool[0] / "pool.fasta", folder=tmp_path, **limits)
    assert not list(tmp_path.iterdir())


def test_a_limit_can_be_raised_and_the_reads_are_stated(pool, tmp_path):
    check = order(pool[0] / "pool.fasta", folder=tmp_path, vendor="genscript", max_length=192).check
    assert "largest pool for GenScript oligo pools is not known" in check["warnings"][0]
    assert check["sequencing"]["shortest_mate"] == 93 and "300-cycle" in check["sequencing"]["advice"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_sheet_is_checked_like_the_fasta(pool, tmp_path, kind):
    first = order(pool[0] / "pool.fasta", folder=tmp_path, name="#1")
    again = order(getattr(first, kind), [pool[0] / "data"])
    assert again.check["files"] == first.check["files"]
    assert [row[1] for row in csv_rows(again.csv)[1:]] == pool[1]
