"""What each fact does to the plant's tables."""

import copy
import datetime as dt

import pytest

from planloop._events import facts as f
from planloop._plant import tables as t
from planloop._plant.effects import apply, effects
from planloop._plant.state import Plant
from planloop._problems import Conflict, Refused

TODAY = dt.date(2027, 1, 4)


def day(number):
    return TODAY + dt.timedelta(number)


def order(order_id="SO-1", **columns):
    return t.Order(order_id=order_id, item_id="PLATE", quantity=10, due_date=day(9)).but(**columns)


@pytest.fixture
def plant():
    return Plant(
        [
            t.Today(date=TODAY),
            t.Item(item_id="PLATE", procurement_type="make"),
            t.Item(item_id="POWDER", procurement_type="buy"),
            t.BomLine(parent_id="PLATE", component_id="POWDER", quantity=2, scrap_pct=10),
            t.WorkCenter(work_center_id="PRESS", hours_per_day=8, machines=2),
            *(
                t.Routing(item_id="PLATE", sequence=step, work_center_id="PRESS", run_minutes=1)
                for step in (10, 20, 30)
            ),
            t.Stock(item_id="PLATE", on_hand=30, reserved=5),
            t.Stock(item_id="POWDER", on_hand=500),
            t.Receipt(receipt_id="PO-1", item_id="POWDER", quantity=100, due_date=day(3)),
            t.WorkOrder(work_order_id="WO-1", item_id="PLATE", quantity=20, due_date=day(5)),
            t.FirmOrder(planned_order_id="PL-1", item_id="PLATE", quantity=50, due_date=day(8)),
            order(),
        ]
    )


def on_hand(plant, item_id, owner=None):
    return plant.stock[item_id, owner].on_hand


def stops(plant):
    return sorted((row.start_date, row.end_date) for row in plant.downtime.values())


def down(start, end, **fields):
    return f.ResourceDown(resource_id="PRESS", start_date=day(start), end_date=day(end), **fields)


def release(supply_id, item_id, quantity, **fields):
    return f.OrderReleased(
        supply_id=supply_id, item_id=item_id, quantity=quantity, due_date=day(8), **fields
    )


def report(**fields):
    return f.ProductionReported(work_order_id="WO-1", **fields)


@pytest.mark.parametrize(
    ("fact", "field", "words"),
    [
        (f.DayRolled(date=day(-1)), "date", "cannot go back"),
        (f.OrdersPlaced(orders=[order("SO-2"), order()]), "order_id", "already in orders"),
        (f.OrderChanged(order=order("SO-9")), "order_id", "no order 'SO-9'"),
        (f.OrderCancelled(order_id="SO-9"), "order_id", "no order 'SO-9'"),
        (down(1, 2).model_copy(update={"resource_id": "OVEN"}), "resource_id", "'OVEN'"),
        (down(2, 1), "end_date", "before start_date"),
        (f.ResourceRestored(resource_id="OVEN"), "resource_id", "'OVEN'"),
        (f.StockCounted(item_id="CUP", on_hand=1), "item_id", "no item 'CUP'"),
        (f.ReceiptChanged(receipt_id="PO-9", quantity=1), "receipt_id", "no receipt 'PO-9'"),
        (f.ReceiptArrived(receipt_id="PO-1", quantity=101), "quantity", "the 100 still open"),
        (release("WO-1", "PLATE", 1), "work_order_id", "already in work_orders"),
        (release("PO-1", "POWDER", 1), "receipt_id", "already in receipts"),
        (release("PO-2", "POWDER", 1, planned_order_id="PL-1"), "planned_order_id", "'PLATE'"),
        (report(good=15, scrap=6), "good", "21 is more than the 20 still open"),
        (report(good=1, sequence=15), "sequence", "no step 15"),
        (f.OrderShipped(order_id="SO-1", quantity=10.5), "quantity", "the 10 still open"),
    ],
)
def test_a_refused_fact_names_its_field_and_changes_nothing(plant, fact, field, words):
    before = copy.deepcopy(plant.tables)
    with pytest.raises(Refused) as refusal:
        apply(plant, fact)
    (problem,) = refusal.value.problems
    assert problem.field == field
    assert words in problem.message
    assert plant.tables == before


def test_working_out_the_effects_leaves_the_plant_alone_and_they_can_be_undone(plant):
    before = copy.deepcopy(plant.tables)
    changes = effects(plant, release("WO-2", "PLATE", 50, planned_order_id="PL-1"))
    assert plant.tables == before
    plant.commit(changes)
    assert plant.tables != before
    plant.commit(change.reversed() for change in changes)
    assert plant.tables == before


def test_a_row_that_is_put_as_it_stands_is_no_change(plant):
    assert effects(plant, f.TablesChanged(put=t.Rows(orders=[order()]))) == []


def test_an_import_or_a_change_keeps_what_has_shipped(plant):
    apply(plant, f.OrderShipped(order_id="SO-1", quantity=4))
    apply(plant, f.TablesChanged(put=t.Rows(orders=[order(quantity=12)])))
    assert plant.orders["SO-1"].open_quantity == 8
    apply(plant, f.OrderChanged(order=order(quantity=20)))
    assert plant.orders["SO-1"].open_quantity == 16


def test_cancelling_removes_an_order_but_not_the_part_that_has_shipped(plant):
    apply(plant, f.OrdersPlaced(orders=[order("SO-2")]))
    apply(plant, f.OrderShipped(order_id="SO-1", quantity=4))
    apply(plant, f.OrderCancelled(order_id="SO-1"))
    apply(plant, f.OrderCancelled(order_id="SO-2"))
    assert plant.orders == {"SO-1": order(quantity=4, shipped=4)}
    with pytest.raises(Conflict, match="shipped in full"):
        apply(plant, f.OrderCancelled(order_id="SO-1"))


def test_shipping_with_no_quantity_ships_the_rest_once(plant):
    apply(plant, f.OrderShipped(order_id="SO-1", quantity=4))
    apply(plant, f.OrderShipped(order_id="SO-1"))
    assert on_hand(plant, "PLATE") == 20
    with pytest.raises(Refused, match="nothing is open"):
        apply(plant, f.OrderShipped(order_id="SO-1"))


def test_a_customer_s_own_stock_ships_before_the_plant_s(plant):
    apply(plant, f.StockCounted(item_id="PLATE", on_hand=3, customer_id="ACME"))
    apply(plant, f.OrderChanged(order=order(customer_id="ACME")))
    apply(plant, f.OrderShipped(order_id="SO-1"))
    assert (on_hand(plant, "PLATE", "ACME"), on_hand(plant, "PLATE")) == (0, 23)


def test_a_count_replaces_the_quantity_and_keeps_the_reservation(plant):
    apply(plant, f.StockCounted(item_id="PLATE", on_hand=7))
    assert plant.stock["PLATE", None] == t.Stock(item_id="PLATE", on_hand=7, reserved=5)


def test_a_receipt_arrives_in_parts_and_float_noise_leaves_nothing_open(plant):
    for quantity in (33.3, 33.3, 33.4):
        assert "PO-1" in plant.receipts
        apply(plant, f.ReceiptArrived(receipt_id="PO-1", quantity=quantity))
    assert plant.receipts == {}
    assert on_hand(plant, "POWDER") == 600


def test_a_receipt_keeps_the_fields_that_are_left_out_and_zero_cancels_it(plant):
    apply(plant, f.ReceiptChanged(receipt_id="PO-1", due_date=day(30)))
    assert (plant.receipts["PO-1"].quantity, plant.receipts["PO-1"].due_date) == (100, day(30))
    apply(plant, f.ReceiptChanged(receipt_id="PO-1", quantity=0))
    assert plant.receipts == {}


def test_releasing_takes_components_with_their_scrap_and_uses_up_the_firm_order(plant):
    apply(plant, release("WO-2", "PLATE", 20, planned_order_id="PL-1"))
    assert on_hand(plant, "POWDER") == 500 - 44
    assert plant.work_orders["WO-2"].quantity == 20
    assert plant.firm_orders["PL-1"].quantity == 30
    apply(plant, release("WO-3", "PLATE", 30, planned_order_id="PL-1"))
    assert plant.firm_orders == {}


def test_releasing_a_bought_item_makes_a_receipt_and_moves_no_stock(plant):
    changes = apply(plant, release("PO-2", "POWDER", 40))
    assert [(change.table, change.key) for change in changes] == [("receipts", "PO-2")]


def test_good_units_enter_stock_and_scrap_only_closes_the_order(plant):
    apply(plant, report(good=12, scrap=3))
    assert (on_hand(plant, "PLATE"), plant.work_orders["WO-1"].quantity) == (42, 5)
    apply(plant, report(good=5))
    assert plant.work_orders == {}


def test_a_report_on_an_earlier_step_moves_the_order_on_and_adds_no_stock(plant):
    apply(plant, report(good=8, sequence=20))
    assert plant.work_orders["WO-1"].next_sequence == 10
    assert dict(plant.work_orders["WO-1"].passed) == {10: 8, 20: 8}
    with pytest.raises(Refused, match="the 12 still open"):
        apply(plant, report(good=13, sequence=20))
    apply(plant, report(good=10, scrap=2, sequence=20))
    assert (plant.work_orders["WO-1"].next_sequence, plant.work_orders["WO-1"].quantity) == (30, 18)
    assert on_hand(plant, "PLATE") == 30


def test_two_machines_down_on_the_same_dates_are_two_stops(plant):
    apply(plant, down(1, 5, units=1))
    apply(plant, down(1, 5, units=1))
    assert [row.units for row in plant.downtime.values()] == [1, 1]


def test_restoring_ends_the_current_stop_and_leaves_a_later_one(plant):
    apply(plant, down(0, 10))
    apply(plant, down(20, 25))
    apply(plant, f.ResourceRestored(resource_id="PRESS", date=day(4)))
    assert stops(plant) == [(day(0), day(3)), (day(20), day(25))]
    apply(plant, f.ResourceRestored(resource_id="PRESS"))
    assert stops(plant) == [(day(20), day(25))]


def test_a_firm_order_takes_the_place_of_those_it_replaces(plant):
    joined = t.FirmOrder(planned_order_id="RUN-1", item_id="PLATE", quantity=80, due_date=day(7))
    apply(plant, f.OrdersFirmed(orders=[joined], replaces=["PL-1", "PL-2"]))
    assert plant.firm_orders == {"RUN-1": joined}


def test_a_rejection_is_forgotten_once_its_day_has_passed(plant):
    rejections = [t.Rejection(item_id="PLATE", due_date=day(n), quantity=5) for n in (1, 2)]
    apply(plant, f.ProposalsRejected(rejections=rejections))
    apply(plant, f.DayRolled(date=day(2)))
    assert plant.today == day(2)
    assert list(plant.rejections.values()) == rejections[1:]
