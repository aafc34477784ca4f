"""The checker that the other tests rely on must reject a plan that is broken in any one way."""

import copy

import pytest

from planloop._plant import tables as t
from tests.support import plan_check
from tests.support.audited import plan_tables
from tests.support.desk import Desk, center, step
from tests.support.materials import TODAY, buy, make, on, order, receipt, stock, tables, uses

ROWS = (
    t.Site(site_id="S", country="XX", working_days="Mon-Fri"),
    make("A", 2, lot_sizing_rule="fixed", lot_size=5),
    buy("P", 3),
    buy("K", material_ownership="customer"),
    uses("A", "P", 2),
    stock("K", 4, customer_id="Ann"),
    receipt("P", 6, 4),
    center("M"),
    center("N"),
    center("SPARE"),
    t.Tool(tool_id="T", cavities=2),
    t.Crew(crew_id="C", people=2, hours_per_day=8),
    step("A", "M", 120, tool_id="T", crew_id="C", crew_size=2),
    step("A", "N", 6, sequence=20),
    step("A", "SPARE", 6, sequence=20, approved=False),
    t.WorkOrder(work_order_id="WO", item_id="A", quantity=2, due_date=on(2)),
    order("A", 12, 10, "X", shipment_id="BOTH"),
    order("K", 4, 9, "Y", customer_id="Ann", shipment_id="BOTH"),
)
"""Ten A are made from day 8 to day 10, with 2 h of M on day 9 and 8 h on day 10."""


@pytest.fixture(scope="module")
def sound():
    return plan_tables(Desk(*ROWS[1:], site=ROWS[0]))


def kinds(plan, *other_rows):
    rows = {(row.table, row.key): row for row in (*ROWS, *other_rows)}
    return {fault.split(":")[0] for fault in plan_check.faults(tables(*rows.values()), plan, TODAY)}


def day(ahead):
    return str(on(ahead))


def down(resource_id, **columns):
    return t.Downtime(resource_id=resource_id, start_date=on(10), end_date=on(10), **columns)


def test_a_sound_plan_passes(sound):
    assert kinds(sound) == set()


@pytest.mark.parametrize(
    ("kind", "table", "where", "wrong"),
    [
        ("stock", "planned_orders", {"item_id": "P"}, {"quantity": 13}),
        ("stock", "planned_orders", {"item_id": "P"}, {"due_date": day(9)}),
        ("stock", "planned_orders", {"item_id": "P"}, {"customer_id": "Ann"}),
        ("stock", "planned_orders", {"item_id": "A"}, {"due_date": day(11)}),
        ("past", "planned_orders", {"item_id": "P"}, {"release_date": day(-1)}),
        ("lead time", "planned_orders", {"item_id": "P"}, {"release_date": day(6)}),
        ("lead time", "planned_orders", {"item_id": "A"}, {"release_date": day(9)}),
        ("calendar", "planned_orders", {"item_id": "A"}, {"due_date": day(12)}),
        ("lot", "planned_orders", {"item_id": "A"}, {"quantity": 11}),
        ("never ordered", "planned_orders", {"item_id": "P"}, {"item_id": "K"}),
        ("firm", "planned_orders", {"item_id": "P"}, {"state": "firm"}),
        ("step", "bookings", {"state": "booked", "sequence": 20}, {"hours": 0.9}),
        ("step", "bookings", {"state": "booked", "sequence": 20}, {"work_center_id": "SPARE"}),
        ("step", "bookings", {"state": "booked", "sequence": 10}, {"tool_id": None}),
        ("step", "bookings", {"state": "released", "sequence": 10}, {"hours": 1}),
        ("sequence", "bookings", {"state": "booked", "sequence": 20}, {"date": day(9)}),
        ("sequence", "bookings", {"state": "booked", "sequence": 20}, {"date": day(11)}),
        ("sequence", "bookings", {"date": day(9)}, {"date": day(7)}),
        ("hours", "bookings", {"date": day(9)}, {"date": day(10)}),
        ("released", "released_orders", {"kind": "receipt"}, {"due_date": day(3)}),
        ("released", "released_orders", {"kind": "work_order"}, {"quantity": 3}),
        ("promise", "promises", {"order_id": "X"}, {"order_id": "Z"}),
        ("promise", "promises", {"order_id": "X"}, {"promised_date": day(11)}),
        ("promise", "promises", {"order_id": "Y"}, {"constraint": None}),
        ("shipment", "promises", {"order_id": "Y"}, {"promised_date": day(11)}),
        ("load", "load", {"resource_id": "C", "period": day(9)}, {"booked_hours": 2}),
        ("pegging", "pegging", {"supply_id": "WO"}, {"quantity": 1}),
        ("pegging", "pegging", {"supply_id": "PO1"}, {"quantity": 7}),
    ],
)
def test_a_wrong_cell_in_the_plan_is_found(sound, kind, table, where, wrong):
    plan = copy.deepcopy(sound)
    next(row for row in plan[table] if where.items() <= row.items()).update(wrong)
    assert kind in kinds(plan)


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("hours", down("M")),
        ("hours", down("T")),
        ("hours", down("C", units=1)),
        ("hours", center("M", efficiency=0.9)),
        ("hours", t.Holiday(country="XX", start_date=on(9), end_date=on(9))),
        ("hours", t.CalendarOverride(site_id="S", date=on(10), is_working_day=True, day_hours=7)),
        ("hours", t.Site(site_id="S", working_days="Mon-Wed, Thu 6, Fri")),
        ("step", t.Tool(tool_id="T", cavities=1)),
        ("stock", uses("A", "P", 2, scrap_pct=1)),
        ("stock", stock("K", 4, customer_id="Ann", reserved=1)),
        ("stock", order("K", 4, 9, "Y", customer_id="Bob", shipment_id="BOTH")),
    ],
)
def test_a_plan_that_ignores_a_row_of_the_plant_is_found(sound, kind, row):
    assert kind in kinds(sound, row)
