import datetime as dt
import io

import openpyxl

from planloop._intake import read_plant, read_whole_plant
from planloop._intake.template import template_workbook
from planloop._plant.tables import INPUT_TABLES
from tests.support.table_files import ORDER_HEADER, places, refusal, workbook

ORDERS = ORDER_HEADER.split(",")
DUE = dt.date(2027, 1, 31)


def read(touch_up=None, **sheets):
    return read_plant([("plant.xlsx", workbook(touch_up, **sheets))])


def test_cells_are_read_as_they_show():
    def formats(book):
        book["bom"]["A2"].number_format = "00000"
        book["bom"]["D2"].number_format = "0.000%"
        book["work_centers"]["C2"].number_format = "0%"

    rows = read(
        formats,
        bom=[["parent_id", "component_id", "quantity", "scrap_pct"], [123, 4711, 1, 0.02125]],
        work_centers=[
            ["work_center_id", "hours_per_day", "efficiency", "critical", "shift_start"],
            ["1E5", 8, 0.85, True, dt.time(6, 30)],
        ],
    ).rows
    [line], [center] = rows.bom, rows.work_centers
    assert (line.parent_id, line.component_id, line.scrap_pct) == ("00123", "4711", 2.125)
    assert (center.work_center_id, center.efficiency, center.critical) == ("1E5", 0.85, True)
    assert center.shift_start == dt.time(6, 30)


def test_cells_that_hold_no_usable_value_are_refused_and_never_taken_for_empty():
    orders = [
        [*ORDERS, "priority"],
        ["S1", "A", 1, DUE, "#DIV/0!"],
        ["S2", "A", 1, DUE, "=1+1"],
        ["S3", "A", DUE, DUE],
        ["S4", "A", True, DUE],
        [12345678901234567890, "A", 1, DUE],
    ]
    assert places(refusal(read, orders=orders).problems) == [
        ("orders", 2, "priority"),
        ("orders", 3, "priority"),
        ("orders", 4, "quantity"),
        ("orders", 5, "quantity"),
        ("orders", 6, "order_id"),
    ]


def test_a_cell_merged_down_counts_in_each_of_its_rows():
    orders = [[*ORDERS, "customer_id"], ["S1", "A", 1, DUE, "Maple"], ["S2", "A", 1, DUE]]
    files = read(lambda book: book["orders"].merge_cells("E2:E3"), orders=orders)
    assert [order.customer_id for order in files.rows.orders] == ["Maple", "Maple"]


def test_a_table_that_starts_away_from_the_corner_keeps_its_row_numbers():
    stock = [[], [], [None, "item_id", "on_hand"], [None, "A", "many"]]
    assert places(refusal(read, stock=stock, Sheet2=[]).problems) == [("stock", 4, "on_hand")]


def test_a_folder_may_hold_a_workbook_for_a_table_and_others_that_are_left_out(tmp_path):
    (tmp_path / "items.csv").write_text("item_id,procurement_type\nA,buy")
    (tmp_path / "stock.xlsx").write_bytes(workbook(Sheet1=[["item_id", "on_hand"], ["A", 5]]))
    (tmp_path / "last year.xlsx").write_bytes(workbook(items=[["item_id"]]))
    files = read_whole_plant(tmp_path)
    assert files.rows.stock[0].on_hand == 5
    assert [warning.table for warning in files.warnings] == ["last year.xlsx"]


def test_a_damaged_workbook_is_refused():
    whole = workbook(stock=[["item_id", "on_hand"]])
    for content in (whole[: len(whole) // 2], b"\xd0\xcf\x11\xe0" + bytes(600)):
        assert "damaged" in str(refusal(read_plant, [("plant.xlsx", content)]))


def test_the_template_has_every_table_and_can_be_filled_in():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    book["items"].append(["00123", "buy"])
    assert book["items"].column_dimensions["A"].number_format == "@"
    filled = io.BytesIO()
    book.save(filled)
    files = read_whole_plant([("plant.xlsx", filled.getvalue())])
    assert (files.tables, files.warnings, files.left_out) == (list(INPUT_TABLES), [], {})
    assert [item.item_id for item in files.rows.items] == ["00123"]
