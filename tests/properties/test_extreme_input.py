"""Whatever the gateway accepts, the engines must plan: nothing here may crash or run for ever."""

import os

import pytest

from planloop._events import facts as f
from planloop._plant import tables as t
from planloop._problems import Refused
from tests.support.audited import faults, follow
from tests.support.desk import Desk, center, step
from tests.support.extreme_plants import ExtremeDice, ExtremeHappenings
from tests.support.happenings import story
from tests.support.materials import buy, forecast, make, on, order, put, receipt, stock, uses

BILLION = 10**9


def chain(depth, **columns):
    """L0 is made of L1, and so on down to a part that takes ten days to buy."""
    for level in range(depth):
        yield from (make(f"L{level}", **columns), uses(f"L{level}", f"L{level + 1}"))
    yield buy(f"L{depth}", 10)


def test_plants_with_values_at_the_limits_get_plans_that_can_be_carried_out():
    for number in range(int(os.environ.get("PLANLOOP_TEST_PLANTS", "10"))):
        for plan, fact in story(number, dice=ExtremeDice, source=ExtremeHappenings):
            try:
                follow(plan, fact)
            except Refused:
                break
            assert faults(plan) == [], (number, fact)


@pytest.mark.parametrize(
    ("depth", "quantity", "rule"),
    [(1_200, 5, {}), (4, 400, {"lot_sizing_rule": "min_max", "max_lot": 1})],
)
def test_repair_does_not_try_every_order_again_for_each_one_above_it(depth, quantity, rule):
    desk = Desk(*chain(depth, **rule), stock(f"L{depth}", quantity))
    desk.place("X", "L0", quantity, 2)
    before = desk.planner.ledger.effort
    moves = desk.do(f.StockCounted(item_id=f"L{depth}", on_hand=0))
    assert moves == [("X", 2, 10, f"material:L{depth}")]
    assert desk.planner.ledger.effort - before < 300_000


@pytest.mark.parametrize(
    "rows",
    [
        [make("A", lot_sizing_rule="fixed", lot_size=BILLION), uses("A", "P", BILLION)],
        [make("A"), uses("A", "P", BILLION)],
    ],
)
def test_an_order_that_takes_more_than_can_be_counted_is_unpromisable(rows):
    desk = Desk(buy("P"), *rows)
    assert (desk.place("X", "A", 10, 3), desk.constraint("X")) == (None, "limit:A")


def test_orders_that_together_take_more_than_can_be_counted_are_promised_up_to_the_limit():
    orders = [order("A", 1_000, 3) for _ in range(1_100)]
    desk = Desk(make("A"), buy("P"), uses("A", "P", 9_000_000), *orders)
    assert sum(promise.status == "on_time" for promise in desk.promises.values()) == 111
    assert faults(desk) == []


def test_a_bom_change_beyond_measure_withdraws_the_promise():
    lots = {"lot_sizing_rule": "min_max", "max_lot": 1_000}
    desk = Desk(make("A", **lots), buy("P"), uses("A", "P"))
    desk.place("X", "A", 1_000_000, 3)
    assert desk.do(put(uses("A", "P", 9_000_000))) == [("X", 3, None, "limit:A")]


def test_an_economic_lot_is_never_more_than_a_quantity_may_be():
    costs = {"lot_sizing_rule": "eoq", "order_cost": BILLION, "holding_cost": 1e-6}
    desk = Desk(buy("P", **costs), forecast("P", BILLION, 9), order("P", 5, 3))
    assert desk.lots("P") == [(BILLION, 3, 3)]


def test_a_debt_larger_than_one_purchase_can_be_is_bought_in_several():
    desk = Desk(make("A"), buy("P"), uses("A", "P", BILLION), order("P", 4, 6))
    desk.do(f.OrderReleased(supply_id="WO", item_id="A", quantity=19, due_date=on(2)))
    assert sum(quantity for quantity, _, _ in desk.lots("P")) == 19 * BILLION + 4


@pytest.mark.parametrize(
    "fact",
    [
        f.OrderReleased(supply_id="WO", item_id="A", quantity=BILLION, due_date=on(2)),
        put(*(order("P", BILLION, 3) for _ in range(1_001))),
        put(*(receipt("P", BILLION, 3, f"PO{number}") for number in range(1_001))),
    ],
)
def test_a_fact_that_takes_an_items_total_beyond_the_limit_is_refused(fact):
    desk = Desk(make("A"), buy("P"), uses("A", "P", BILLION))
    with pytest.raises(Refused, match="limit of 1,000,000,000,000"):
        desk.do(fact)


def test_a_site_that_never_works_promises_nothing():
    closed = t.Holiday(country="XX", start_date="1970-01-01", end_date="2199-12-31")
    rows = make("A", 2), center("M"), step("A", "M"), forecast("A", 5, 3), closed
    desk = Desk(*rows, site=t.Site(site_id="S", country="XX"))
    assert desk.place("X", "A", 1, 3) is None
    assert desk.supplies == {}


def test_the_day_may_roll_to_the_last_date_there_is():
    desk = Desk(make("A", 2, safety_stock=3), center("M"), step("A", "M"), order("A", 1, 3))
    assert desk.do(f.DayRolled(date="2199-12-31")) == []
    assert faults(desk) == []
