import datetime
import tracemalloc
import zipfile

import openpyxl
import pytest

from dnacodec.core.errors import InputError
from dnacodec.core.tables import read_table
from dnacodec.reads.files.design_sheets import design_records


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_workbook_gives_the_text_that_its_cells_show(tmp_path):
    rows = [
        ["Runs of May"],
        [],
        ["Sample", "depth", "day", "salvage"],
        [" 样品 ", 2.5, datetime.datetime(2024, 5, 1), True],
        ["# left out", 1],
        [7, 10.0, None, False],
    ]
    workbook(tmp_path / "misnamed.csv", cover=[["Read me"]], runs=rows)
    table = read_table(tmp_path / "misnamed.csv", ["sample"])
    assert table.header == rows[2]
    assert table.rows == [(4, ["样品", "2.5", "2024-05-01", "True"]), (6, ["7", "10", "", "False"])]
    assert table.place(4) == "row 4"


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    book = workbook(path := tmp_path / "a.xlsx", runs=[["sample", "depth"], ["a", 5], ["b"], ["c"]])
    book["runs"].merge_cells("B2:B3")
    book.save(path)
    assert [cells[1] for _, cells in read_table(path, ["sample"]).rows] == ["5", "5", ""]


def test_a_second_sheet_of_the_same_kind_is_named_unless_it_is_hidden(tmp_path, caplog):
    book = workbook(path := tmp_path / "a.xlsx", old=[["sample"], ["a"]], new=[["sample"], ["b"]])
    assert read_table(path, ["sample"]).rows == [(2, ["a"])]
    assert "only the sheet 'old' is read, and not 'new'" in caplog.text
    book["old"].sheet_state = "hidden"
    book.save(path)
    assert read_table(path, ["sample"]).rows == [(2, ["b"])]


def test_workbooks_that_cannot_be_read_are_refused(tmp_path):
    workbook(path := tmp_path / "a.xlsx", runs=[["sample", "depth"], ["a", "=2*5"]])
    whole = path.read_bytes()
    for content, clue in [
        (whole, "B2 is a formula"),
        (whole[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0", "xls "),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=rf"a\.xlsx: .*{clue}"):
            read_table(path, ["sample"])


def test_a_delimiter_inside_a_quoted_name_is_not_counted(tmp_path):
    (path := tmp_path / "a.csv").write_text('sample;"kit, lot, day"\na;b\n')
    assert read_table(path, ["sample"]).rows == [(2, ["a", "b"])]


def rewritten(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


SHEET = "xl/worksheets/sheet1.xml"
READERS = pytest.mark.parametrize(
    "rows_of",
    [lambda path: len(read_table(path, ["sample"]).rows), lambda path: len(next(design_records(path)).reads)],
    ids=["samples", "design"],
)


@READERS
@pytest.mark.parametrize("far", ["H1048576", "XFD1048576", "XFD2"])
def test_formatting_far_from_the_values_costs_nothing(tmp_path, rows_of, far):
    book = workbook(path := tmp_path / "a.xlsx", runs=[["sample", "sequence"], ["a", "ACGT"], ["b", "GGTA"]])
    book["runs"][far].number_format = "0.00"
    book.save(path)
    merged = b'</sheetData><mergeCells><mergeCell ref="C5:XFD1048576"/></mergeCells>'
    rewritten(path, SHEET, b"</sheetData>", merged)
    assert rows_of(path) == 2
    tracemalloc.start()
    rows_of(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_a_value_in_the_last_row_is_read(tmp_path):
    book = workbook(path := tmp_path / "a.xlsx", runs=[["sample"], ["a"]])
    book["runs"]["A1048576"] = "b"
    book.save(path)
    assert read_table(path, ["sample"]).rows == [(2, ["a"]), (1_048_576, ["b"])]


@READERS
@pytest.mark.parametrize("bomb", ["deflate", "shared text", "row number", "entities"])
def test_a_workbook_that_swells_is_refused(tmp_path, rows_of, bomb):
    rows = [["sample", "sequence", "note"], *[["a", "ACGT", "n"]] * 400]
    book = workbook(path := tmp_path / "a.xlsx", runs=rows)
    if bomb == "deflate":
        rewritten(path, SHEET, b"<sheetData>", b"<sheetData>" + b" " * 11_000_000)
    elif bomb == "shared text":
        book["runs"]["C2"] = "n" * 30_000
        book["runs"].merge_cells("C2:C401")
        book.save(path)
    elif bomb == "row number":
        rewritten(path, SHEET, b'<row r="401"', b'<row r="99999999999"')
    else:
        entities = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(10))
        opening = f'<!DOCTYPE w [<!ENTITY e0 "{"a" * 1000}">{entities}]><worksheet'
        rewritten(path, SHEET, b"<worksheet", opening.encode())
        rewritten(path, SHEET, b"<sheetData>", b"<sheetData>&e10;")
    with pytest.raises(InputError, match=r"a\.xlsx: (unpacks to more than 10 MB|is damaged)"):
        rows_of(path)
