import gzip

import openpyxl
import pytest

from dnacodec.core.errors import InputError
from dnacodec.reads.files.design_sheets import design_records
from dnacodec.reads.files.sources import read_sequences

OLIGOS = [("one", "ACGTTGCA"), ("2", "GGATCCAA")]
CSV = "Name,Sequence\r\none,ACGTTGCA\r\n'2,GGATCCAA\r\n"


def read(path):
    return [
        (each.name(row), letters)
        for each in design_records(path)
        for row, letters in enumerate(each.reads.letters())
    ]


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.replace(",", "\t").encode("utf-16"),
        gzip.compress(CSV.encode("utf-8-sig"), mtime=0),  # parallel workers must collect the same test id
        ("sep=;\n" + CSV.replace(",", ";")).encode(),
        "Größe, 2026\n,\n# note\nnote,Sequence (5'-3'),ID\n\"a,\nb\",acg ttg ca,one\n,,\n,GGATCCAA,2".encode(
            "cp1252"
        ),
        (CSV.replace("\n'2", "\nName,Sequence\r\n2")).encode(),
        b">one\nACGTTGCA\n>2\nGGATCCAA",
    ],
)
def test_a_sheet_is_read_however_it_was_saved(tmp_path, content):
    (tmp_path / "design").write_bytes(content)
    assert read(tmp_path / "design") == OLIGOS


def test_every_visible_worksheet_is_read(tmp_path):
    book = openpyxl.Workbook()
    for number, row in enumerate([*OLIGOS, ("hidden", "AAAA")]):
        sheet = book.create_sheet() if number else book.active
        sheet.append(["Name", "Sequence"])
        sheet.append(row)
    sheet.sheet_state = "hidden"
    book.save(tmp_path / "design.xlsx")
    assert read(tmp_path / "design.xlsx") == OLIGOS


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (CSV + "three,ACG7", "line 4: its sequence holds '7'"),
        (CSV + "three", "line 4: it has no sequence"),
        (CSV + '"three,ACGT', "quotation marks"),
        ("Name,Sequence\n", "holds no oligo"),
        ("one,ACGT\n", "no column is headed 'Sequence'"),
        ("Seq,Sequence\nA,C", "rename one column"),
        ("PK\x03\x04cut", "is damaged"),
    ],
)
def test_a_bad_sheet_is_explained(tmp_path, content, complaint):
    (tmp_path / "design").write_text(content)
    with pytest.raises(InputError, match=f"design: .*{complaint}"):
        read(tmp_path / "design")


def test_whatever_takes_a_design_takes_a_sheet(tmp_path):
    (tmp_path / "design.csv").write_text(CSV)
    names, oligos = read_sequences(tmp_path / "design.csv")
    assert list(zip(names, oligos.letters(), strict=True)) == OLIGOS


def test_names_in_a_legacy_code_page_are_read_with_a_warning(tmp_path, caplog):
    (tmp_path / "design").write_text(CSV.replace("one", "Образец"), encoding="cp1251")
    assert read(tmp_path / "design")[0][0] == "Образец" and "is not UTF-8" in caplog.text
