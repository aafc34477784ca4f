from planloop._plant import tables as t
from tests.support.materials import buy, infinite, make, on, order, receipt, stock, uses

RESIN = buy("RESIN", material_ownership="customer")
TOLL = make("T", production_type="toll"), RESIN, uses("T", "RESIN", 2)


def test_pegging_is_many_to_many_and_runs_through_every_level():
    plan = infinite(
        *(make("P", lot_sizing_rule="fixed", lot_size=10), buy("C"), uses("P", "C", 2)),
        *(stock("P", 3), receipt("C", 5, 0), order("P", 5, 8, "SO1"), order("P", 6, 9, "SO2")),
    )
    lot = "PR-P-20261013-1"
    assert plan.pegs("P") == [("stock:P", "SO1", 3), (lot, "SO1", 2), (lot, "SO2", 6)]
    assert plan.pegs("C") == [("PO1", lot, 5), ("PR-C-20261013-1", lot, 15)]
    assert {peg[3:] for peg in plan.items["C"].pegs} == {("parent", "P")}


def test_supply_that_pays_off_negative_stock_is_not_pegged_again():
    plan = infinite(buy("X"), stock("X", 0, reserved=4), receipt("X", 6, 0), order("X", 5, 3, "SO"))
    assert plan.pegs("X") == [("PO1", "SO", 2), ("PR-X-20261008-1", "SO", 3)]


def test_a_receipt_after_its_need_should_be_rescheduled_in():
    plan = infinite(buy("X"), receipt("X", 10, 9), order("X", 10, 5))
    assert plan.alerts("X") == [("reschedule_in", 5, 10)]
    assert plan.items["X"].alerts[0].reference == "PO1"


def test_a_receipt_before_its_need_should_be_rescheduled_out():
    plan = infinite(
        buy("X"), stock("X", 4), receipt("X", 9, 2), order("X", 4, 3), order("X", 9, 30)
    )
    assert plan.alerts("X") == [("reschedule_out", 30, 9)]


def test_a_receipt_that_nothing_needs_should_be_cancelled():
    plan = infinite(buy("X"), receipt("X", 10, 5), receipt("X", 7, 8, "PO2"), order("X", 10, 5))
    assert plan.alerts("X") == [("cancel", 8, 7)]


def test_a_work_order_due_on_saturday_for_a_sunday_need_is_left_alone():
    work = t.WorkOrder(work_order_id="W1", item_id="X", quantity=5, due_date=on(5))
    assert infinite(make("X"), work, order("X", 5, 6)).alerts("X") == []


def test_an_overdue_receipt_counts_as_due_today_with_a_message():
    plan = infinite(buy("X"), receipt("X", 10, -4), order("X", 10, 0))
    assert (plan.orders("X"), plan.alerts("X")) == ([], [("overdue", -4, 10)])
    assert plan.items["X"].days[0].production == 10


def test_stock_under_safety_stock_is_reported():
    plan = infinite(buy("X", safety_stock=10), stock("X", 2))
    assert plan.alerts("X") == [("below_safety_stock", 0, 8)]


def test_a_dip_under_safety_stock_is_reported_only_if_no_order_can_prevent_it():
    rows = buy("X", 10, safety_stock=10), stock("X", 12)
    assert ("below_safety_stock", 9, 3) in infinite(*rows, order("X", 5, 9)).alerts("X")
    assert infinite(*rows, order("X", 5, 10)).alerts("X") == []


def test_customers_material_is_never_bought_and_its_shortage_names_them():
    plan = infinite(*TOLL, stock("RESIN", 15, customer_id="A"), order("T", 10, 9, customer_id="A"))
    assert plan.orders("RESIN") == []
    assert plan.alerts("RESIN") == [("customer_material_short", 9, 5)]
    assert plan.items["RESIN"].alerts[0].customer_id == "A"


def test_one_customers_material_does_not_serve_another():
    plan = infinite(
        *(*TOLL, stock("RESIN", 100, customer_id="A")),
        *(order("T", 10, 9, customer_id="A"), order("T", 4, 9, customer_id="B")),
    )
    assert plan.orders("T") == [(10, 9), (4, 9)]
    assert [(a.customer_id, a.quantity) for a in plan.items["RESIN"].alerts] == [("B", 8)]
    assert plan.pegs("RESIN") == [("stock:RESIN:A", "PR-T-20261014-1", 20)]


def test_customers_material_that_comes_too_late_is_short_and_should_come_sooner():
    late = receipt("RESIN", 20, 15, customer_id="A")
    plan = infinite(*TOLL, late, order("T", 10, 9, customer_id="A"))
    assert plan.alerts("RESIN") == [("reschedule_in", 9, 20), ("customer_material_short", 9, 20)]
    assert plan.pegs("RESIN") == [("PO1", "PR-T-20261014-1", 20)]


def test_a_customer_takes_their_own_stock_before_the_plants():
    plan = infinite(
        *(buy("X"), stock("X", 4, customer_id="A"), stock("X", 5)),
        *(order("X", 6, 3, "SO1", customer_id="A"), order("X", 6, 4, "SO2", customer_id="B")),
    )
    assert plan.orders("X") == [(3, 4)]
    assert plan.pegs("X")[:2] == [("stock:X:A", "SO1", 4), ("stock:X", "SO1", 2)]
