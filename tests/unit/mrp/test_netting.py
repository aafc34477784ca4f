import datetime as dt

import pytest

from planloop._plant import tables as t
from tests.support.materials import (
    SEVEN_DAYS,
    TODAY,
    buy,
    infinite,
    make,
    on,
    order,
    receipt,
    stock,
    uses,
)


def november(day):
    return (dt.date(2026, 11, day) - TODAY).days


def test_each_item_is_netted_on_its_own_dates():
    plan = infinite(
        *(SEVEN_DAYS, make("BIKE", 7), make("FRAME", 5), uses("BIKE", "FRAME")),
        order("BIKE", 100, november(10)),
    )
    assert plan.orders("BIKE") == [(100, november(10))]
    assert plan.releases("BIKE") == [november(3)]
    assert plan.orders("FRAME") == [(100, november(3))]
    assert [on(day) for day in plan.releases("FRAME")] == [dt.date(2026, 10, 29)]


def test_a_shared_component_needs_the_sum_of_its_parents():
    plan = infinite(
        *(make("A"), make("B"), buy("S"), uses("A", "S", 2), uses("B", "S", 3)),
        *(order("A", 10, 10), order("B", 5, 10)),
    )
    assert plan.orders("S") == [(35, 10)]


def test_stock_of_a_subassembly_spares_its_components():
    plan = infinite(
        *(make("P"), make("S"), buy("R"), uses("P", "S"), uses("S", "R", 2)),
        *(stock("S", 3), order("P", 5, 10)),
    )
    assert (plan.orders("S"), plan.orders("R")) == ([(2, 10)], [(4, 10)])


def test_an_item_used_on_two_levels_is_planned_once_after_both_parents():
    plan = infinite(
        *(make("Z"), make("M"), buy("A", lot_sizing_rule="min_max", min_lot=50)),
        *(uses("Z", "M"), uses("Z", "A"), uses("M", "A"), order("Z", 10, 10)),
    )
    assert plan.orders("A") == [(50, 10)]


def test_stock_and_open_receipts_count_once():
    plan = infinite(buy("X"), stock("X", 45), receipt("X", 15, 3), order("X", 63, 10))
    assert plan.orders("X") == [(3, 10)]


def test_reserved_stock_is_not_there_for_the_plan():
    assert infinite(buy("X"), stock("X", 45, reserved=40), order("X", 9, 3)).orders("X") == [(4, 3)]


def test_safety_stock_is_rebuilt_now_and_later_demand_on_its_day():
    plan = infinite(buy("X", safety_stock=10), stock("X", 2), order("X", 5, 20))
    assert plan.orders("X") == [(8, 0), (5, 20)]
    assert [p.reason for p in plan.items["X"].proposals] == ["safety_stock", "order"]


def test_supply_can_be_used_on_its_due_date():
    plan = infinite(buy("X", safety_stock=5), receipt("X", 10, 0))
    assert (plan.orders("X"), plan.alerts("X")) == ([], [])


def test_a_receipt_does_not_cover_a_need_before_it():
    plan = infinite(buy("X"), receipt("X", 10, 9), order("X", 10, 5), order("X", 10, 12))
    assert plan.orders("X") == [(10, 5)]


def test_a_firm_order_is_supply_and_takes_components_but_a_work_order_has_taken_them():
    plan = infinite(
        *(make("P", 2), buy("C"), uses("P", "C"), order("P", 30, 11)),
        t.FirmOrder(planned_order_id="F1", item_id="P", quantity=10, due_date=on(4)),
        t.WorkOrder(work_order_id="W1", item_id="P", quantity=15, due_date=on(3)),
    )
    assert plan.orders("P") == [(5, 11)]
    assert plan.orders("C") == [(10, 2), (5, 9)]


def test_only_what_is_still_to_ship_is_demand():
    assert infinite(buy("X"), order("X", 10, 5, shipped=4)).orders("X") == [(6, 5)]


def test_lead_time_is_in_working_days_if_made_and_in_calendar_days_if_bought():
    plan = infinite(make("M", 3), buy("B", 3), order("M", 1, 8), order("B", 1, 8))
    assert (plan.releases("M"), plan.releases("B")) == ([4], [5])


def test_a_made_order_for_a_sunday_is_due_on_saturday_with_saturdays_own():
    plan = infinite(
        *(make("M"), buy("B"), order("M", 3, 5), order("M", 4, 6), order("B", 4, 6)),
    )
    assert (plan.orders("M"), plan.orders("B")) == ([(7, 5)], [(4, 6)])


def test_a_holiday_at_the_items_site_lengthens_its_lead_time():
    plan = infinite(
        *(t.Site(site_id="S", country="CN"), make("M", 2), order("M", 1, 10)),
        t.Holiday(country="CN", start_date=on(8), end_date=on(9)),
    )
    assert plan.releases("M") == [5]


@pytest.mark.parametrize(("needed", "due"), [(20, 17), (6, 5), (2, 2)])
def test_safety_days_bring_supply_forward_where_there_is_room(needed, due):
    assert infinite(buy("X", 5, safety_days=3), order("X", 1, needed)).orders("X") == [(1, due)]


def test_infinite_mrp_releases_in_the_past_and_says_so():
    plan = infinite(SEVEN_DAYS, make("P", 5), buy("C", 4), uses("P", "C"), order("P", 7, 2))
    assert (plan.orders("C"), plan.releases("C")) == ([(7, -3)], [-7])
    assert (plan.alerts("P"), plan.alerts("C")) == ([("late", -3, 7)], [("late", -7, 7)])


def test_float_noise_never_adds_a_unit():
    plan = infinite(make("P"), buy("C"), uses("P", "C", scrap_pct=10), order("P", 100, 9))
    assert plan.orders("C") == [(110, 9)]


def test_noise_does_not_pile_up_over_many_needs():
    orders = [order("P", 1, day) for day in range(300)]
    plan = infinite(SEVEN_DAYS, make("P"), buy("C"), uses("P", "C", 0.1), *orders)
    assert plan.orders("C") == [(1, day) for day in range(0, 300, 10)]


@pytest.mark.parametrize(("whole_units", "quantity"), [(True, 3), (False, 2.1)])
def test_quantities_are_whole_unless_the_item_says_otherwise(whole_units, quantity):
    component = buy("C", whole_units=whole_units)
    plan = infinite(make("P"), component, uses("P", "C", 0.3), order("P", 7, 9))
    assert plan.orders("C") == [(quantity, 9)]


def test_depth_is_not_limited_by_recursion():
    names = [f"I{level}" for level in range(3_000)]
    lines = map(uses, names, names[1:])
    plan = infinite(*map(make, names), *lines, order("I0", 4, 9))
    assert plan.orders(names[-1]) == [(4, 9)]


def test_the_bom_of_a_bought_item_is_not_exploded():
    assert infinite(buy("P"), buy("C"), uses("P", "C"), order("P", 4, 9)).orders("C") == []
