import pytest

from planloop._plant import tables as t
from tests.support.materials import (
    SEVEN_DAYS,
    buy,
    forecast,
    infinite,
    make,
    on,
    order,
    stock,
    uses,
)

WEEKLY = [forecast("X", 100, day) for day in (7, 14, 21)]


def weekly_demand(*orders, **columns):
    weeks = [0, 0, 0, 0, 0]
    for quantity, day in infinite(buy("X", **columns), *WEEKLY, *orders).orders("X"):
        weeks[day // 7] += quantity
    return weeks


@pytest.mark.parametrize("weekday", [0, 3, 6])
@pytest.mark.parametrize(
    ("method", "demand"),
    [
        ("none", [100, 150, 100]),
        ("backward", [50, 150, 100]),
        ("forward", [100, 150, 50]),
        ("both", [50, 150, 100]),
    ],
)
def test_an_order_consumes_its_own_bucket_and_then_those_of_its_method(method, demand, weekday):
    orders = order("X", 150, 14 + weekday), order("X", 20, 21 + weekday)
    assert weekly_demand(*orders, forecast_consumption_method=method)[1:4] == demand


def test_both_goes_forward_when_the_earlier_buckets_are_used_up():
    demand = weekly_demand(order("X", 230, 14), forecast_consumption_method="both")
    assert demand[1:4] == [0, 230, 70]


@pytest.mark.parametrize(("window", "first_week"), [(7, 100), (8, 50)])
def test_consumption_stops_at_the_window(window, first_week):
    demand = weekly_demand(order("X", 250, 21), consumption_window_days=window)
    assert demand[1:4] == [first_week, 0, 250]


@pytest.mark.parametrize(("day", "left"), [(27, 70), (28, 100)])
def test_the_last_bucket_is_as_long_as_the_one_before(day, left):
    plan = infinite(buy("X", forecast_consumption_method="none"), *WEEKLY, order("X", 30, day))
    assert (left, 21) in plan.orders("X")


@pytest.mark.parametrize(("day", "left"), [(16, 70), (17, 100)])
def test_an_only_bucket_lasts_a_week(day, left):
    item = buy("X", forecast_consumption_method="none")
    assert (left, 10) in infinite(item, forecast("X", 100, 10), order("X", 30, day)).orders("X")


def test_a_shipped_order_goes_on_consuming_forecast():
    assert weekly_demand(order("X", 30, 8, shipped=30))[1:4] == [70, 100, 100]


def test_forecast_of_the_past_is_no_demand():
    assert infinite(buy("X"), forecast("X", 5, -1), forecast("X", 6, 0)).orders("X") == [(6, 0)]


@pytest.mark.parametrize("production_type", ["make_to_order", "assemble_to_order", "toll"])
def test_what_is_made_to_order_ignores_forecast_and_safety_stock(production_type):
    item = make("X", production_type=production_type, safety_stock=40)
    assert infinite(item, *WEEKLY, order("X", 30, 9)).orders("X") == [(30, 9)]


def test_the_unconsumed_forecast_of_an_assembled_item_is_demand_for_its_components():
    plan = infinite(
        *(SEVEN_DAYS, make("X", 2, production_type="assemble_to_order"), buy("C")),
        *(uses("X", "C", 2), forecast("X", 100, 7), order("X", 30, 9)),
    )
    assert plan.orders("C") == [(140, 5), (60, 7)]
    assert plan.items["C"].pegs[0][1:] == ("forecast:X:2026-10-12", 140, "forecast", "X")


def test_only_orders_count_up_to_the_demand_fence():
    plan = infinite(buy("X", demand_fence_days=14), *WEEKLY, order("X", 30, 9))
    assert plan.orders("X") == [(30, 9), (100, 14), (100, 21)]


def test_only_forecast_driven_production_before_the_planning_fence_waits_for_approval():
    item = buy("X", planning_fence_days=21, safety_stock=5)
    plan = infinite(item, *WEEKLY, order("X", 30, 9))
    assert [(p.quantity, p.reason, p.awaits_approval) for p in plan.items["X"].proposals] == [
        (5, "safety_stock", False),
        (70, "forecast", True),
        (30, "order", False),
        (100, "forecast", True),
        (100, "forecast", False),
    ]


def rejected(quantity, day):
    return t.Rejection(item_id="X", quantity=quantity, due_date=on(day))


def test_a_rejected_proposal_does_not_come_back_on_another_day():
    plan = infinite(buy("X"), stock("X", 20), *WEEKLY, rejected(80, 7))
    assert plan.orders("X") == [(100, 14), (100, 21)]


def test_forecast_beyond_what_was_rejected_is_proposed():
    assert infinite(buy("X"), *WEEKLY, rejected(60, 14)).orders("X")[1] == (40, 14)


def test_a_rejected_lot_takes_all_the_forecast_that_it_stood_for():
    item = buy("X", lot_sizing_rule="fixed", lot_size=250)
    assert infinite(item, *WEEKLY).orders("X") == [(250, 7), (250, 21)]
    assert infinite(item, *WEEKLY, rejected(250, 7)).orders("X") == [(250, 21)]


def test_a_rejection_keeps_to_its_own_forecast_when_it_comes_within_the_lead_time():
    plan = infinite(buy("X", 15), *WEEKLY, rejected(100, 14))
    assert plan.orders("X") == [(100, 7), (100, 21)]


def test_a_rejection_never_strikes_out_an_order():
    plan = infinite(buy("X"), *WEEKLY, order("X", 30, 7), rejected(100, 7))
    assert plan.orders("X") == [(30, 7), (100, 14), (100, 21)]


def test_a_rejection_that_has_reached_the_frozen_zone_spares_later_forecast():
    item = buy("X", demand_fence_days=10, lot_sizing_rule="fixed", lot_size=100)
    assert infinite(item, *WEEKLY, rejected(100, 7)).orders("X") == [(100, 14), (100, 21)]
