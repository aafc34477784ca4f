import random
from itertools import accumulate, combinations, pairwise

import pytest

from planloop import _limits
from planloop._plant import tables as t
from tests.support.materials import buy, infinite, make, order, receipt, stock, uses


def lots(needs, **rule):
    orders = [order("X", quantity, day) for quantity, day in needs]
    return infinite(buy("X", **rule), *orders).orders("X")


@pytest.mark.parametrize(
    ("rule", "quantities"),
    [
        ({}, [130]),
        ({"lot_sizing_rule": "fixed", "lot_size": 50}, [150]),
        ({"lot_sizing_rule": "min_max", "min_lot": 40, "max_lot": 100}, [100, 40]),
        ({"lot_sizing_rule": "eoq", "order_cost": 200, "holding_cost": 1.3}, [200]),
        ({"lot_sizing_rule": "eoq", "order_cost": 1, "holding_cost": 1.3}, [130]),
        ({"lot_sizing_rule": "period_order"}, [130]),
        ({"lot_sizing_rule": "wagner_whitin"}, [130]),
    ],
)
def test_a_need_of_130_under_each_rule(rule, quantities):
    assert lots([(130, 10)], **rule) == [(quantity, 10) for quantity in quantities]


def test_needs_of_one_day_share_a_minimum_lot():
    assert lots([(20, 9)] * 3, lot_sizing_rule="min_max", min_lot=100) == [(100, 9)]


def test_the_rest_of_a_lot_serves_the_next_needs():
    needs = [(30, 1), (20, 2), (1, 3)]
    assert lots(needs, lot_sizing_rule="fixed", lot_size=50) == [(50, 1), (50, 3)]


def test_the_economic_lot_counts_one_year_of_demand():
    rule = {"lot_sizing_rule": "eoq", "order_cost": 200, "holding_cost": 1}
    assert lots([(40, 10), (60, 300), (1000, 400)], **rule) == [(200, 10), (900, 400)]


def test_a_period_starts_at_the_first_need_that_is_not_covered():
    needs = [(10, 3), (20, 9), (5, 10), (6, 16), (7, 30)]
    assert lots(needs, lot_sizing_rule="period_order") == [(30, 3), (11, 10), (7, 30)]


@pytest.mark.parametrize("seed", range(25))
def test_wagner_whitin_finds_the_cheapest_of_all_splits(seed):
    rng = random.Random(seed)
    days = sorted(rng.sample(range(120), 8))
    needs = [(rng.randint(1, 200), day) for day in days]
    order_cost, holding_cost = rng.randint(5, 150), rng.randint(1, 40)

    def cost(order_days):
        held = sum(q * (day - max(d for d in order_days if d <= day)) for q, day in needs)
        return len(order_days) * order_cost + held * holding_cost / 365

    splits = [[days[0], *more] for size in range(8) for more in combinations(days[1:], size)]
    rule = {"order_cost": order_cost, "holding_cost": holding_cost}
    planned = lots(needs, lot_sizing_rule="wagner_whitin", **rule)
    order_days = [day for _, day in planned]
    assert cost(order_days) == pytest.approx(min(map(cost, splits)))
    assert list(accumulate(quantity for quantity, _ in planned)) == [
        sum(q for q, day in needs if day < end) for _, end in pairwise([*order_days, 999])
    ]


def reordered(*rows, **columns):
    return infinite(buy("X", 5, mrp_type="reorder_point", reorder_point=20, **columns), *rows)


def test_a_lot_is_released_on_the_day_when_stock_falls_to_the_reorder_point():
    rows = stock("X", 50), order("X", 29, 3), order("X", 1, 8), order("X", 99, 20)
    plan = reordered(*rows, lot_sizing_rule="fixed", lot_size=100)
    assert (plan.orders("X"), plan.releases("X")) == ([(100, 13)], [8])
    assert plan.items["X"].proposals[0].reason == "reorder_point"


def test_open_orders_count_against_the_reorder_point_whenever_they_arrive():
    plan = reordered(stock("X", 5), receipt("X", 16, 60), lot_size=100)
    assert (plan.orders("X"), plan.alerts("X")) == ([], [])


@pytest.mark.parametrize(("lot_size", "quantity"), [(0, 16), (100, 100), (15, 30)])
def test_an_exact_reorder_is_the_lot_size_or_just_clears_the_point(lot_size, quantity):
    assert reordered(stock("X", 5), lot_size=lot_size).orders("X") == [(quantity, 5)]


def test_demand_that_outruns_a_reorder_is_a_shortage():
    plan = reordered(stock("X", 25), order("X", 40, 3), lot_size=100)
    assert (plan.orders("X"), plan.alerts("X")) == ([(100, 8)], [("shortage", 3, 15)])


def test_an_item_that_is_not_planned_only_reports_its_shortages():
    rows = stock("X", 5), order("X", 8, 3), order("X", 4, 7)
    plan = infinite(buy("X", mrp_type="no_planning"), *rows)
    assert plan.orders("X") == []
    assert plan.alerts("X") == [("shortage", 3, 3), ("shortage", 7, 4)]


def test_a_need_of_too_many_lots_is_an_exception_and_later_needs_are_still_planned():
    item = buy("X", lot_sizing_rule="min_max", max_lot=1)
    plan = infinite(item, order("X", 1e9, 3), order("X", _limits.LOTS_PER_NEED, 7))
    assert plan.orders("X") == [(1, 7)] * _limits.LOTS_PER_NEED
    assert plan.alerts("X") == [("shortage", 3, 1e9)]
    assert len({p.supply_id for p in plan.items["X"].proposals}) == _limits.LOTS_PER_NEED


def test_quantities_that_multiply_beyond_all_measure_stop_with_an_exception():
    names = [f"I{level}" for level in range(50)]
    lines = [uses(parent, part, 1e9) for parent, part in pairwise(names)]
    plan = infinite(*map(make, names), *lines, order("I0", 1e9, 9))
    assert plan.alerts("I1") == [("shortage", 9, 1e18)]
    assert plan.orders("I2") == []


def test_the_id_of_a_proposal_for_the_longest_item_id_can_be_made_firm():
    names = ["X" * (_limits.ID_CHARACTERS - 1) + end for end in "AB"]
    plan = infinite(*map(buy, names), *(order(name, 1, 3) for name in names))
    firm = [
        t.FirmOrder(planned_order_id=p.supply_id, item_id=name, quantity=1, due_date="2027-01-01")
        for name in names
        for p in plan.items[name].proposals
    ]
    assert len({row.planned_order_id for row in firm}) == 2
