import pytest

from planloop._events import facts as f
from planloop._plant import tables as t
from tests.support.desk import Desk, center, step
from tests.support.materials import buy, make, on, order, put, receipt, stock, uses

SIX_DAYS = t.Site(site_id="S")


def test_components_are_due_when_their_parent_is_released():
    desk = Desk(make("BIKE", 7), make("FRAME", 5), uses("BIKE", "FRAME"))
    assert desk.place("A", "BIKE", 100, 36) == 36
    assert desk.lots("BIKE") == [(100, 29, 36)]
    assert desk.lots("FRAME") == [(100, 24, 29)]


def test_stock_is_drawn_first_safety_stock_included():
    desk = Desk(buy("P", 10, safety_stock=8), stock("P", 12, reserved=2))
    assert desk.place("A", "P", 10, 1) == 1
    assert desk.lots("P") == []
    assert desk.place("B", "P", 1, 1) == 10


def test_scrap_adds_no_unit_of_float_noise():
    desk = Desk(make("A"), buy("P"), uses("A", "P", scrap_pct=10))
    desk.place("X", "A", 100, 5)
    assert desk.lots("P") == [(110, 5, 5)]


@pytest.mark.parametrize(
    ("columns", "sizes"),
    [
        ({}, [130]),
        ({"lot_sizing_rule": "fixed", "lot_size": 50}, [150]),
        ({"lot_sizing_rule": "min_max", "min_lot": 40, "max_lot": 100}, [100, 40]),
        ({"lot_sizing_rule": "eoq", "order_cost": 650, "holding_cost": 2.5}, [260]),
        ({"lot_sizing_rule": "wagner_whitin", "order_cost": 9, "holding_cost": 1}, [130]),
    ],
)
def test_booked_supply_obeys_the_lot_rule(columns, sizes):
    desk = Desk(buy("P", **columns))
    desk.place("A", "P", 130, 5)
    assert [quantity for quantity, _, _ in desk.lots("P")] == sizes


def test_a_need_joins_the_lot_of_its_day_and_pays_no_second_setup():
    desk = Desk(make("A"), center("M"), step("A", "M", setup_minutes=120))
    desk.place("X", "A", 2, 5)
    desk.place("Y", "A", 3, 5)
    assert desk.lots("A") == [(5, 5, 5)]
    assert desk.hours("M") == {5: 7}


def test_a_period_order_takes_in_the_needs_of_its_period():
    desk = Desk(buy("P", lot_sizing_rule="period_order", period_days=7))
    for name, day in (("X", 3), ("Y", 9), ("Z", 10)):
        desk.place(name, "P", 5, day)
    assert desk.lots("P") == [(10, 3, 3), (5, 10, 10)]


def test_a_lot_made_needless_by_an_earlier_rounded_one_is_dropped():
    desk = Desk(buy("P", lot_sizing_rule="fixed", lot_size=50))
    desk.place("FAR", "P", 3, 100)
    desk.place("NEAR", "P", 3, 5)
    assert desk.lots("P") == [(50, 5, 5)]


def test_a_step_spans_days_and_the_next_may_start_on_the_day_it_ends():
    rows = center("M", 7), center("N"), step("A", "M"), step("A", "N", 30, sequence=20)
    desk = Desk(make("A"), *rows)
    desk.place("X", "A", 8, 9)
    assert desk.hours("M") == {8: 1, 9: 7}
    assert desk.hours("N") == {9: 4}
    assert desk.lots("A") == [(8, 8, 9)]


def test_a_made_order_is_due_on_a_working_day_and_a_promise_on_any():
    desk = Desk(make("A", 1), site=SIX_DAYS)
    assert desk.place("X", "A", 1, 6) == 6
    assert desk.lots("A") == [(1, 4, 5)]


def test_cavities_divide_the_cycles():
    mould = t.Tool(tool_id="T", cavities=4)
    desk = Desk(make("A"), center("M"), mould, step("A", "M", tool_id="T"))
    desk.place("X", "A", 9, 5)
    assert desk.hours("M") == desk.hours("T") == {5: 3}


def test_a_tool_is_one_pool_across_machines():
    steps = step("A", "M", tool_id="T"), step("B", "N", tool_id="T")
    tool = t.Tool(tool_id="T", hours_per_day=8)
    desk = Desk(make("A"), make("B"), center("M"), center("N"), tool, *steps)
    assert desk.place("X", "A", 8, 0) == 0
    assert desk.place("Y", "B", 8, 0) == 1
    assert desk.constraint("Y") == "tool:T"


def test_the_scarcest_of_machine_and_crew_sets_the_pace():
    crew = t.Crew(crew_id="C", people=1, hours_per_day=8)
    desk = Desk(make("A"), center("M", 24), crew, step("A", "M", crew_id="C", crew_size=2))
    assert desk.place("X", "A", 10, 0) == 2
    assert desk.hours("M") == {0: 2, 1: 4, 2: 4}
    assert desk.hours("C") == {0: 4, 1: 8, 2: 8}
    assert desk.constraint("X") == "crew:C"


def test_an_approved_alternative_is_used_only_when_it_helps_the_date():
    ways = step("A", "M"), step("A", "N", preference=2), step("A", "U", 1, approved=False)
    desk = Desk(make("A"), center("M"), center("N"), center("U"), *ways)
    desk.place("FAR", "A", 20, 30)
    assert desk.hours("N") == {}
    assert [desk.place(name, "A", 8, 0) for name in "XYZ"] == [0, 0, 1]
    assert desk.hours("N") == {0: 8}
    assert desk.hours("U") == {}


def test_a_far_order_does_not_use_up_next_week():
    desk = Desk(make("A"), center("M"), step("A", "M"))
    desk.place("FAR", "A", 80, 90)
    assert min(desk.hours("M")) == 81


def test_a_near_order_takes_a_far_orders_stock():
    desk = Desk(buy("P", 20), stock("P", 10))
    assert desk.place("FAR", "P", 10, 60) == 60
    assert desk.place("NEAR", "P", 10, 2) == 2
    assert desk.lots("P") == [(10, 40, 60)]


def test_stock_stays_with_an_order_when_it_cannot_be_replaced_in_time():
    desk = Desk(buy("P", 20), stock("P", 10))
    desk.place("FIRST", "P", 10, 15)
    assert desk.place("SECOND", "P", 10, 2) == 20
    assert desk.day("FIRST") == 15


def test_a_late_receipt_does_not_hold_an_order_back():
    desk = Desk(buy("P", 5), receipt("P", 10, 40))
    assert desk.place("X", "P", 10, 1) == 5


def test_safety_days_aim_early_where_there_is_room():
    desk = Desk(buy("P", 5, safety_days=3))
    desk.place("FAR", "P", 1, 20)
    assert desk.place("NEAR", "P", 1, 6) == 6
    assert desk.lots("P") == [(1, 0, 5), (1, 12, 17)]


def test_a_late_date_names_its_limit_with_the_chain_and_what_could_ship():
    desk = Desk(make("A", 2), buy("P", 20), uses("A", "P", 2), stock("P", 13))
    answer = desk.quote("A", 10, 5)
    assert (answer.promised_date, answer.status) == (on(22), "late")
    assert answer.constraint == "material:P"
    assert [link.item_id for link in answer.chain] == ["A", "P"]
    assert "buying it takes 20 days" in answer.explanation[-1]
    assert answer.quantity_by_due_date == 6


def test_hours_are_blamed_when_they_push_a_purchase_into_the_past():
    desk = Desk(make("A"), buy("P", 2), uses("A", "P"), center("M"), step("A", "M"))
    answer = desk.quote("A", 80, 3)
    assert (answer.promised_date, answer.constraint) == (on(11), "capacity:M")
    assert answer.quantity_by_due_date == 16


@pytest.mark.parametrize(
    ("day", "promised", "constraint"), [(1, 4, "lead_time:A"), (-3, 4, "lead_time:A")]
)
def test_a_lead_time_is_named(day, promised, constraint):
    desk = Desk(make("A", 4))
    assert desk.place("X", "A", 1, day) == promised
    assert desk.constraint("X") == constraint


def test_a_date_in_the_past_is_promised_for_today():
    desk = Desk(buy("P", 4), stock("P", 1))
    assert desk.place("X", "P", 1, -3) == 0
    assert (desk.promises["X"].status, desk.constraint("X")) == ("late", "past_due")


@pytest.mark.parametrize(
    ("rows", "day", "constraint"),
    [
        ([make("A"), center("M", 0), step("A", "M")], 5, "capacity:M"),
        ([buy("A", mrp_type="no_planning")], 5, "material:A"),
        ([buy("A")], 800, "horizon"),
        (
            [make("A"), buy("P", lot_sizing_rule="min_max", max_lot=1), uses("A", "P", 1e6)],
            5,
            "limit:P",
        ),
    ],
)
def test_an_order_that_never_fits_is_unpromisable_and_claims_nothing(rows, day, constraint):
    desk = Desk(*rows)
    assert desk.place("X", "A", 1, day) is None
    assert (desk.promises["X"].status, desk.constraint("X")) == ("unpromisable", constraint)
    assert desk.lots("A") == []


def test_a_bom_deeper_than_the_recursion_limit_is_promised():
    names = [f"L{level}" for level in range(1500)]
    desk = Desk(*map(make, names), *map(uses, names, names[1:]))
    assert desk.place("X", "L0", 2, 3) == 3
    assert desk.lots(names[-1]) == [(2, 3, 3)]


def test_a_quote_changes_nothing_and_is_what_the_order_gets():
    desk = Desk(make("A"), center("M"), step("A", "M"))
    desk.place("X", "A", 20, 2)
    answer = desk.quote("A", 20, 2)
    booked = desk.planner.take_outcome(desk.seq).booked
    assert (booked.supplies, booked.promises) == ([], [])
    assert on(desk.place("Y", "A", 20, 2)) == answer.promised_date == on(4)
    assert desk.promises["Y"].quantity_by_due_date == answer.quantity_by_due_date == 4


def test_a_changed_order_does_not_count_against_itself():
    desk = Desk(buy("P", 20), stock("P", 10))
    desk.place("X", "P", 8, 5)
    assert desk.change("X", quantity=10) == []
    assert desk.change("X", quantity=11) == [("X", 5, 20, "order_changed")]
    assert desk.change("X", quantity=9) == [("X", 20, 5, "order_changed")]
    assert desk.lots("P") == []


def test_a_cancelled_order_frees_all_that_only_it_needed():
    desk = Desk(make("A", 1), buy("P", 2), uses("A", "P"), center("M"), step("A", "M"))
    desk.place("X", "A", 3, 9)
    desk.place("Y", "A", 4, 9)
    desk.cancel("X")
    assert (desk.lots("A"), desk.lots("P")) == ([(4, 8, 9)], [(4, 6, 8)])
    assert desk.hours("M") == {9: 4}
    assert "X" not in desk.promises


def test_a_shared_lot_waits_for_the_order_that_is_left():
    desk = Desk(buy("P", lot_sizing_rule="fixed", lot_size=50))
    desk.place("NEAR", "P", 3, 5)
    desk.place("FAR", "P", 3, 100)
    desk.cancel("NEAR")
    assert desk.lots("P") == [(50, 100, 100)]


def test_lines_that_ship_complete_get_the_date_of_the_latest():
    desk = Desk(buy("P", 2), buy("Q", 9))
    lines = [order(item_id, 1, 3, item_id, shipment_id="S1") for item_id in "PQ"]
    desk.do(f.OrdersPlaced(orders=lines))
    assert (desk.day("P"), desk.constraint("P")) == (9, "shipment:S1")
    assert (desk.day("Q"), desk.constraint("Q")) == (9, "lead_time:Q")
    assert desk.promises["P"].quantity_by_due_date == 1
    assert desk.cancel("Q") == [("P", 9, 3, "room_freed")]


def test_an_import_is_taken_by_priority_due_date_and_id():
    orders = [
        order("P", 1, 1, "A", priority=2),
        order("P", 1, 3, "B", priority=1),
        order("P", 1, 2, "D", priority=1),
        order("P", 1, 2, "C", priority=1),
    ]
    desk = Desk(buy("P", 20), stock("P", 1), *orders)
    assert [desk.day(name) for name in "ABCD"] == [20, 20, 2, 20]


def test_an_imported_promise_is_kept_if_it_fits_and_is_never_pulled_in():
    late, early = (order("P", 1, 5, n, promised_date=on(d)) for n, d in (("X", 30), ("Y", 2)))
    desk = Desk(buy("P", 3), late, early)
    assert (desk.day("X"), desk.constraint("X"), desk.day("Y")) == (30, "imported", 5)
    assert desk.do(f.StockCounted(item_id="P", on_hand=9)) == []


def test_an_imported_promise_that_does_not_fit_goes_through_the_loop():
    desk = Desk(buy("P", 20), stock("P", 1), order("P", 1, 5, "LESSER", priority=7))
    orders = [order("P", 1, 5, name, promised_date=on(6)) for name in "XY"]
    assert desk.do(put(*orders)) == [("LESSER", 5, 20, "lead_time:P"), ("Y", 6, 20, "lead_time:P")]
    assert desk.day("X") == 6


def test_a_customers_material_serves_only_that_customer_and_is_never_bought():
    desk = Desk(
        make("A", 1, production_type="toll"),
        buy("P", 1, material_ownership="customer"),
        uses("A", "P"),
        stock("P", 5, customer_id="ACME"),
        receipt("P", 5, 10, customer_id="ACME"),
    )
    assert desk.place("OTHER", "A", 1, 3, customer_id="BOLT") is None
    assert desk.place("X", "A", 5, 3, customer_id="ACME") == 3
    assert desk.place("Y", "A", 5, 3, customer_id="ACME") == 11
    assert desk.constraint("Y") == "material:P"
    assert desk.lots("P") == []


def test_a_customer_uses_their_own_stock_and_then_the_plants():
    desk = Desk(buy("P", 20), stock("P", 4, customer_id="ACME"), stock("P", 3))
    assert desk.place("X", "P", 6, 1, customer_id="ACME") == 1
    assert desk.place("Y", "P", 1, 1) == 1
    assert desk.place("Z", "P", 1, 1) == 20


def test_other_work_starts_earlier_for_an_order_whose_material_comes_last():
    parts = make("A"), make("B"), buy("P", 5), uses("B", "P")
    desk = Desk(*parts, center("M"), step("A", "M"), step("B", "M"))
    desk.place("X", "A", 8, 5)
    assert desk.place("Y", "B", 8, 5) == 5
    assert (desk.day("X"), desk.lots("A"), desk.lots("B")) == (5, [(8, 4, 5)], [(8, 5, 5)])


def test_a_made_item_that_the_customer_owns_is_still_made():
    desk = Desk(make("A", 1, material_ownership="customer"))
    assert desk.place("X", "A", 5, 3, customer_id="ACME") == 3


def test_a_promise_that_moves_there_and_back_within_one_fact_has_not_moved():
    desk = Desk(buy("P", 12), buy("Q"), order("P", 1, 6, "X", shipment_id="S"))
    joining = order("Q", 1, 4, "Y", promised_date=on(9), shipment_id="S")
    assert desk.do(put(joining)) == [("Y", 9, 12, "shipment:S")]


def test_an_imported_order_that_grows_displaces_nobody():
    imported = order("P", 1, 5, "X", promised_date=on(6), priority=1)
    desk = Desk(buy("P", 20), stock("P", 2), imported, order("P", 1, 5, "LESSER"))
    assert desk.change("X", quantity=2) == [("X", 6, 20, "order_changed")]


def test_an_imported_promise_ends_for_good_when_a_new_due_date_betters_it():
    desk = Desk(buy("P", 12), order("P", 1, 5, "X", promised_date=on(30)))
    assert desk.change("X", due_date=on(10)) == [("X", 30, 12, "order_changed")]
    assert desk.change("X", quantity=2) == []
    assert desk.do(f.StockCounted(item_id="P", on_hand=2)) == [("X", 12, 10, "room_freed")]
