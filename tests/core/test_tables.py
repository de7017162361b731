import datetime

import openpyxl
import pytest

from dnacodec.core import tables
from dnacodec.core.errors import InputError
from dnacodec.core.tables import read_table


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("streamed_above", [0, 10**6])
def test_a_workbook_gives_the_text_that_its_cells_show(tmp_path, monkeypatch, streamed_above):
    monkeypatch.setattr(tables, "_MOST_HAND_KEPT_BYTES", streamed_above)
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
