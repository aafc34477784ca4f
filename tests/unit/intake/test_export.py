import csv
import datetime as dt
import io

import openpyxl
import pytest

from planloop._export import Sheet, csv_chunks, new_workbook, output_folder, workbook, xlsx_bytes
from tests.support.table_files import read, refusal

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=1"]
AWKWARD = ["{=1+1}", "<r><t>x</t></r>", "http://a.example", "00123", 'a,"b"', "a;=1", "-5", "碗"]


def written(columns, rows):
    return b"".join(csv_chunks(columns, rows))


def cells(columns, rows):
    return list(csv.reader(io.StringIO(written(columns, rows).decode(), newline="")))[1:]


@pytest.mark.parametrize("text", [*FORMULAS, " =1+1", "\t1"])
def test_csv_never_begins_a_cell_with_a_formula(text):
    assert cells("ab", [("x", None), (text, text)])[1] == [f"'{text}"] * 2


def test_what_is_written_as_csv_reads_back_the_same():
    ids = FORMULAS + AWKWARD
    tools = read(tools=written(["tool_id", "count"], [(name, 1) for name in ids])).rows.tools
    assert [tool.tool_id for tool in tools] == ids


def test_csv_values_are_plain():
    values = [1, True, 1.0, -2.5, -0.0, 0.1 + 0.2, 1e-6, None, dt.date(2027, 1, 4), "a\nb"]
    expected = ["1", "true", "1", "-2.5", "0", "0.3", "0.000001", "", "2027-01-04", "a\nb"]
    assert [row[1] for row in cells("ab", [("x", value) for value in values])] == expected


def test_no_row_is_lost_between_batches():
    assert [int(n) for n, _ in cells("ab", ((n, "x") for n in range(4_500)))] == list(range(4_500))


def test_text_stays_text_in_a_workbook():
    texts, by_hand = FORMULAS + AWKWARD, io.BytesIO()
    with new_workbook(by_hand) as book:
        book.add_worksheet().write_column(1, 0, texts)
    for content in (
        xlsx_bytes([Sheet("t", ["a"], [(text,) for text in texts])]),
        by_hand.getvalue(),
    ):
        column = openpyxl.load_workbook(io.BytesIO(content)).active["A"][1:]
        assert [(cell.value, cell.data_type) for cell in column] == [(text, "s") for text in texts]


def test_a_workbook_has_date_and_number_cells():
    rows = [("2027-01-04", 1.5, "2027-01-04"), ("2027-W01", None, dt.date(2027, 1, 5))]
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes([Sheet("t", "abc", rows, ["a"])]))).active
    assert list(sheet.values)[1:] == [
        (dt.datetime(2027, 1, 4), 1.5, "2027-01-04"),
        ("2027-W01", None, dt.datetime(2027, 1, 5)),
    ]


def test_rows_that_excel_cannot_hold_go_on_to_another_sheet(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    content = xlsx_bytes([Sheet("a/b", ["n"], [(1,), (2,), (3,)])])
    sheets = {s.title: list(s.values) for s in openpyxl.load_workbook(io.BytesIO(content))}
    assert sheets == {"a_b": [("n",), (1,), (2,)], "a_b 2": [("n",), (3,)]}


def write_and_fail(out):
    with output_folder(out) as folder:
        (folder / "promises.csv").write_text("new")
        raise OSError("No space left on device")


def test_a_failure_leaves_the_output_folder_as_it_was(tmp_path):
    (tmp_path / "promises.csv").write_text("old")
    for out in (tmp_path, tmp_path / "new"):
        with pytest.raises(OSError, match="No space"):
            write_and_fail(out)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"promises.csv": "old"}


def test_results_replace_their_own_files_and_leave_others(tmp_path):
    for name in ("promises.csv", "notes.txt"):
        (tmp_path / name).write_text("old")
    with output_folder(tmp_path) as folder:
        (folder / "promises.csv").write_text("new")
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"promises.csv": "new", "notes.txt": "old"}
    assert "is a file" in str(refusal(write_and_fail, tmp_path / "notes.txt"))
