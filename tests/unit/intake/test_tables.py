import datetime as dt
from typing import ClassVar

import pytest
from pydantic import BaseModel, Field

from planloop._intake import ReadOptions, read_plant, read_tables, read_whole_plant
from tests.support.table_files import ORDER_HEADER, places, read, refusal, uploads

ITEMS = "item_id,procurement_type\nA,make\nB,buy\n"


def test_every_problem_is_listed_at_once_with_the_row_that_a_spreadsheet_shows():
    files = uploads(
        items=f"Item list\n\n{ITEMS}C,borrow\nA,make\n",
        orders=f"{ORDER_HEADER}\nS1,A,-1,never\n\nS2,Z,1,2027-01-04\nS3,C,1,2027-01-04\n",
        stock="item_id\nA\n",
    )
    assert set(places(refusal(read_whole_plant, files).problems)) == {
        ("items", 6, "procurement_type"),
        ("items", 7, "item_id"),
        ("orders", 2, "quantity"),
        ("orders", 2, "due_date"),
        ("orders", 4, "item_id"),
        ("stock", 1, "on_hand"),
    }


def test_a_table_that_cannot_be_read_does_not_make_its_users_wrong():
    files = uploads(items="item_id\nA\n", stock="item_id,on_hand\nA,1\n")
    assert places(refusal(read_whole_plant, files).problems) == [("items", 1, "procurement_type")]


def test_a_whole_plant_needs_its_items_and_an_import_does_not():
    files = uploads(stock="item_id,on_hand\nA,1\n", itmes=ITEMS)
    assert "is it items?" in str(refusal(read_whole_plant, files))
    assert read_plant(files).tables == ["stock"]


@pytest.mark.parametrize("heading", ["saftey_stock", "Safety Stok", "safety", "safety_stock_qty"])
def test_a_misspelt_column_gets_a_warning(heading):
    files = read(items=f"item_id,procurement_type,{heading}\nA,make,5")
    assert files.rows.items[0].safety_stock == 0
    assert [heading in w.message and "is it safety_" in w.message for w in files.warnings] == [True]


def test_an_unrelated_column_is_left_out_and_listed():
    files = read(items="item_id,procurement_type,colour\nA,make,red")
    assert (files.warnings, files.left_out) == ([], {"items": ["colour"]})


def test_a_misspelt_required_column_is_refused_with_a_hint():
    assert "'quantitty'" in str(refusal(read, forecast="item_id,date,quantitty\nA,2027-01-04,1"))


def test_a_required_column_under_a_plain_other_name_is_read_with_a_warning():
    files = read(forecast="Item No.,Date,Qty (pcs)\nA,2027-01-04,7")
    assert (files.rows.forecast[0].item_id, files.rows.forecast[0].quantity) == ("A", 7)
    assert len(files.warnings) == 2


def test_a_heading_with_another_unit_of_time_is_not_read():
    refused = refusal(read, changeovers="work_center_id,from_id,to_id,Minutes (h)\nW,A,B,1")
    assert places(refused.problems) == [("changeovers", 1, "minutes")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("A,5\nB,6\n", "no header"),
        ("item_id,on_hand,On hand\nA,1,2\n", "twice"),
        ("item_id,on_hand\nA,1,200\n", "row 2: has 3 cells"),
        ('item_id,on_hand\nA,1\n"B,2\nC,3\n', "row 3: a quote"),
        ("item_id,on_hand\nA,\n", "row 2, column on_hand: is empty"),
    ],
)
def test_a_broken_table_is_refused_with_its_cause(text, cause):
    assert cause in str(refusal(read, stock=text))


def test_an_inch_mark_or_a_line_break_in_a_name_is_part_of_the_name():
    for written, name in (('9" plate', '9" plate'), ('"two\nlines"', "two\nlines")):
        items = read(items=f"item_id,name,procurement_type\nA,{written},make\nB,,buy").rows.items
        assert [item.name for item in items] == [name, ""]


def test_a_row_that_may_have_shifted_gets_a_warning():
    files = read(stock="item_id,on_hand,reserved\nA,5,\nB,1,200,\n")
    assert places(files.warnings) == [("stock", 3, None)]


def test_a_row_of_totals_is_left_out_but_an_order_called_total_is_not():
    assert len(read(stock="item_id,on_hand\nA,1\nB,2\nTotal:,3").rows.stock) == 2
    assert len(read(orders=f"{ORDER_HEADER}\nTotal,A,1,2027-01-04").rows.orders) == 1


@pytest.mark.parametrize(
    "upload", [("Item.CSV",), ("01 items (2).csv",), ("export.txt",), ("",), ("x.csv", "items")]
)
def test_a_table_is_known_by_its_file_its_field_or_alone_by_its_header(upload):
    assert len(read_plant([(upload[0], ITEMS.encode(), *upload[1:])]).rows.items) == 2


def test_a_copy_beside_a_table_is_left_out_with_a_warning():
    files = read(items=ITEMS, items_2="item_id,procurement_type\nZ,buy", items_old=ITEMS)
    assert [item.item_id for item in files.rows.items] == ["A", "B"]
    assert [warning.table for warning in files.warnings] == ["items_2.csv", "items_old.csv"]


def test_a_table_given_twice_is_refused():
    assert "given twice" in str(refusal(read, items=ITEMS, Item=ITEMS))


def test_a_missing_path_or_a_folder_with_no_table_is_refused(tmp_path):
    assert "no such file" in str(refusal(read_plant, tmp_path / "plant"))
    assert "holds no table" in str(refusal(read_plant, tmp_path))


def test_two_bom_lines_for_one_component_need_what_both_need():
    files = read(bom="parent_id,component_id,quantity,scrap_pct\nA,B,2,10\nA,B,3,0")
    assert [line.gross_quantity for line in files.rows.bom] == [pytest.approx(5.2)]
    assert places(files.warnings) == [("bom", 3, None)]


def test_stock_and_forecast_rows_for_one_key_add_up():
    rows = read(
        stock="item_id,on_hand,reserved,customer_id\nA,5,1,\nA,7,2,\nA,9,,C",
        forecast="item_id,date,quantity\nA,2027-01-04,10\nA,2027-01-04,10",
    ).rows
    assert [(row.on_hand, row.reserved) for row in rows.stock] == [(12, 3), (9, 0)]
    assert [row.quantity for row in rows.forecast] == [20]


def test_negative_stock_cannot_hide_in_a_sum():
    refused = refusal(read, stock="item_id,on_hand\nA,5\nA,-2")
    assert places(refused.problems) == [("stock", 3, "on_hand")]


def test_equal_rows_of_downtime_are_two_machines():
    files = read(
        downtime="resource_id,start_date,end_date,units" + "\nW,2027-01-04,2027-01-05,1" * 2
    )
    assert len({stop.key for stop in files.rows.downtime}) == 2
    assert places(files.warnings) == [("downtime", 3, None)]


def test_a_repeated_order_is_refused_with_both_rows():
    refused = refusal(read, orders=ORDER_HEADER + "\nS,A,1,2027-01-04" * 2)
    assert str(refused) == "orders, row 3, column order_id: order_id 'S' is already in row 2"


def test_settings_have_one_row_and_are_not_mistaken_when_listed_downward():
    assert "only one row" in str(refusal(read, settings="horizon_days\n30\n60"))
    assert read(settings="setting,value\nhorizon_days,30").warnings


class Arrival(BaseModel):
    key_columns: ClassVar = ("product", "on")

    product: str
    on: dt.date = Field(alias="day")
    rate: float = Field(1, ge=0, le=1)


def test_any_row_model_can_be_read():
    source = uploads(arrivals="\nProduct;Day;Rate\n007;31.01.2027;95%\n008;01.02.2027;")
    tables = read_tables(source, {"arrivals": Arrival, "others": Arrival}, required=["arrivals"])
    assert tables.rows(Arrival) == [
        Arrival(product="007", day=dt.date(2027, 1, 31), rate=0.95),
        Arrival(product="008", day=dt.date(2027, 2, 1)),
    ]
    assert "others" not in tables
    assert str(tables.problem("arrivals", 1, "late", "day")) == "arrivals, row 4, column day: late"


@pytest.mark.parametrize("option", [{"date_order": "dym"}, {"decimal": ","}, {"encoding": "zlib"}])
def test_a_wrong_option_is_refused_by_its_name(option):
    assert [problem.field for problem in refusal(ReadOptions.of, option).problems] == list(option)
