import datetime as dt

import pytest

from tests.support.table_files import ORDER_HEADER, as_csv, places, read, refusal


def orders(column, *cells, separator=";"):
    base = {"item_id": "A", "quantity": "1", "due_date": "2027-01-04"}
    rows = [{"order_id": f"SO{n}", **base, column: cell} for n, cell in enumerate(cells)]
    return as_csv([list(rows[0]), *(row.values() for row in rows)], separator)


def values(column, *cells, options=None, separator=";"):
    files = read(options, orders=orders(column, *cells, separator=separator))
    return [getattr(order, column) for order in files.rows.orders]


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        (".5", 0.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1_234_567),
        ("12,34,567", 1_234_567),
        ("1 234", 1234),
        ("1234,567", 1234.567),
        ("1E5", 100_000),
        ("+7", 7),
        ("\uff11\uff12", 12),
    ],
)
def test_a_number_with_one_reading_needs_no_option(cell, number):
    assert values("quantity", cell) == [number]


@pytest.mark.parametrize(
    "cell",
    ["nan", "inf", "1e999", "-3", "3-", "(3)", "1,2,3", "1_000", "12 pcs", "5%", "$5", "#REF!"],
)
def test_what_is_no_quantity_is_refused_at_its_cell(cell):
    problems = refusal(values, "quantity", "1", cell).problems
    assert places(problems) == [("orders", 3, "quantity")]


def test_a_number_with_two_readings_names_the_option_that_settles_it():
    [problem] = refusal(values, "quantity", "5", "1.200", "2.500").problems
    assert problem.row == 3
    assert "--decimal" in problem.message
    assert values("quantity", "1.200", options={"decimal": "comma"}) == [1200]
    assert values("quantity", "1.200", options={"decimal": "point"}) == [1.2]


def test_the_rest_of_a_column_settles_a_number_before_the_option_does():
    assert values("quantity", "1.200", "2,5") == [1200, 2.5]
    assert values("quantity", "1.200", "2.5", options={"decimal": "comma"}) == [1.2, 2.5]


def test_an_option_that_other_columns_contradict_gets_a_warning():
    files = read({"decimal": "comma"}, stock="item_id,on_hand,reserved\nA,2.125,0.5")
    assert (files.rows.stock[0].on_hand, files.rows.stock[0].reserved) == (2125, 0.5)
    assert places(files.warnings) == [("stock", 2, "on_hand")]


def test_only_one_reading_of_a_count_is_whole():
    assert values("priority", "1.200") == [1200]


def test_a_column_with_both_marks_settles_nothing():
    assert "--decimal" in str(refusal(values, "quantity", "1.200", "2,5", "2.5"))


def test_a_mark_taken_from_another_table_is_told():
    files = read(orders=orders("quantity", "1.200"), stock="item_id;on_hand\nA;2,5")
    assert files.rows.orders[0].quantity == 1200
    assert places(files.warnings) == [("orders", 2, "quantity")]


def test_a_table_with_another_separator_says_nothing_of_the_mark():
    refused = refusal(read, orders=orders("quantity", "1.200"), stock="item_id,on_hand\nA,2.5")
    assert "--decimal" in str(refused)


def test_a_file_with_commas_between_columns_has_decimal_points():
    plain = read(orders=orders("quantity", "1.200", separator=","))
    assert (plain.rows.orders[0].quantity, plain.warnings) == (1.2, [])
    grouped = read(orders=orders("quantity", "1,200", separator=","))
    assert (grouped.rows.orders[0].quantity, len(grouped.warnings)) == (1200, 1)


def test_a_whole_number_is_never_rounded():
    assert values("priority", "2.0", "3,00") == [2, 3]
    assert "whole number" in str(refusal(values, "priority", "2.5"))


def test_a_percentage_is_read_by_what_its_column_holds():
    rows = read(
        bom="parent_id,component_id,quantity,Scrap %\nA,B,1,5%",
        work_centers="work_center_id,hours_per_day,efficiency\nW,8,85 %",
    ).rows
    assert (rows.bom[0].scrap_pct, rows.work_centers[0].efficiency) == (5, 0.85)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-1-31",
        "31/01/2027",
        "1/31/2027 11:59 PM",
        "31.01.2027 00:00:00",
        "1/31/27",
        "2027-01-31T23:00:00+08:00",
        "31 Jan 2027",
        "Jan 31st, 2027",
        "31. Januar 2027",
        "31JAN2027",
        "2027年1月31日",
        "2027-W04-7",
        "46418",
    ],
)
def test_common_spellings_of_a_date_are_read(cell):
    assert values("due_date", cell) == [dt.date(2027, 1, 31)]


@pytest.mark.parametrize(
    "cell", ["2027-02-30", "31/02/2027", "13/13/2027", "2027-01", "0", "soon", "9999-12-31"]
)
def test_an_impossible_date_is_refused_at_its_cell(cell):
    problems = refusal(values, "due_date", "2027-01-04", cell).problems
    assert places(problems) == [("orders", 3, "due_date")]


def test_dates_that_all_read_both_ways_name_the_option_that_settles_them():
    [problem] = refusal(values, "due_date", "03/03/2027", "01/02/2027", "04/05/2027").problems
    assert (problem.row, problem.column) == (3, "due_date")
    assert "--date-order" in problem.message
    for order, date in (("dmy", dt.date(2027, 2, 1)), ("mdy", dt.date(2027, 1, 2))):
        assert values("due_date", "01/02/2027", options={"date_order": order}) == [date]


def test_one_date_that_reads_one_way_settles_its_column():
    assert values("due_date", "01/02/2027", "13/02/2027")[0] == dt.date(2027, 2, 1)
    assert values("due_date", "01/02/2027", "02/13/2027")[0] == dt.date(2027, 1, 2)


def test_a_column_that_mixes_both_orders_is_refused():
    problems = refusal(values, "due_date", "13/02/2027", "14/02/2027", "02/15/2027").problems
    assert places(problems) == [("orders", 4, "due_date")]


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("46418", {}),
        ("27/01/31", {}),
        ("2027-01-30T16:00Z", {}),
        ("1/31/2027", {"date_order": "dmy"}),
    ],
)
def test_a_date_that_may_mean_something_else_gets_a_warning(cell, options):
    warnings = read(options, orders=orders("due_date", cell)).warnings
    assert places(warnings) == [("orders", 2, "due_date")]


def test_another_date_column_of_the_table_settles_the_order_with_a_warning():
    files = read(downtime="resource_id,start_date,end_date\nW,01/02/2027,20/02/2027")
    assert files.rows.downtime[0].start_date == dt.date(2027, 2, 1)
    assert places(files.warnings) == [("downtime", 2, "start_date")]


def test_ids_stay_text():
    ids = ["00123", "1E5", "1.10", "TRUE", "NULL", "NA", "2027-01-04", "=1+1"]
    assert values("item_id", *ids) == ids


def test_an_id_that_a_spreadsheet_shortened_gets_a_warning():
    assert places(read(tools="tool_id\n1E5\n4.00638E+12").warnings) == [("tools", 3, "tool_id")]


def test_the_guards_that_exports_put_on_text_come_off():
    assert values("item_id", '="00123"', "'=1+1", "'A") == ["00123", "=1+1", "'A"]


def test_flags_are_read_in_any_case():
    assert values("rush", "Yes", "TRUE", "1", "n", "Falsch", "") == [True] * 3 + [False] * 3
    assert "not yes or no" in str(refusal(values, "rush", "maybe"))


def test_in_a_column_of_ticks_no_tick_means_no():
    header = "item_id,sequence,work_center_id,run_minutes,approved"
    routings = read(routings=f"{header}\nA,10,W,1,X\nA,10,V,1,").rows.routings
    assert [routing.approved for routing in routings] == [True, False]


def test_a_database_null_is_an_empty_cell_with_a_warning():
    files = read(orders=f"{ORDER_HEADER},customer_id,priority\nS,A,1,2027-01-04,NULL,NULL")
    assert (files.rows.orders[0].customer_id, files.rows.orders[0].priority) == (None, 5)
    assert len(files.warnings) == 2


@pytest.mark.parametrize("cell", ["18:30", "18:30:00", "6:30 PM", "1830", "18.30"])
def test_common_spellings_of_a_time_are_read(cell):
    rows = read(work_centers=f"work_center_id,hours_per_day,shift_start\nW,8,{cell}").rows
    assert rows.work_centers[0].shift_start == dt.time(18, 30)


def test_a_wrong_keyword_lists_the_choices():
    refused = refusal(read, items="item_id,procurement_type\nA,maek")
    assert str(refused).startswith(
        "items, row 2, column procurement_type: 'maek' is not one of make"
    )
