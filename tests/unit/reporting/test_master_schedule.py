import datetime as dt
import itertools
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planloop._events.materials import ItemDay
from planloop_reporting.engine.periods import periods
from tests.support.materials import make
from tests.support.reported import Reported, cells, day, iso, materials


def grid(days, item=None, on_hand=10, **options):
    reported = Reported(item or make("A"))
    reported.plan(materials("A", on_hand, days))
    return reported.table("mps", **options)


def weekly(production, orders):
    pairs = enumerate(zip(production, orders, strict=True))
    return [ItemDay(day(7 * week), 0, ordered, 0, made) for week, (made, ordered) in pairs]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("discrete", [30, 0, -20, 0]),
        ("cumulative", [40, 30, 10, 10]),
        ("look_ahead", [10, 10, 10, 10]),
    ],
)
def test_each_atp_mode_gives_its_textbook_figures(mode, expected):
    rows = grid(weekly([50, 0, 50, 0], [20, 10, 70, 0]), bucket="week", atp_mode=mode)
    assert cells(rows, "atp") == expected


def test_atp_looks_ahead_unless_told_otherwise():
    assert cells(grid(weekly([50, 0, 50, 0], [20, 10, 70, 0])), "atp") == [10, 10, 10, 10]


def test_forecast_lowers_the_balance_but_stays_available_to_promise():
    rows = grid([ItemDay(day(0), forecast=4, orders=1, dependent=2, production=0)])
    assert cells(rows, "projected_balance", "atp") == [(3, 7)]


def test_the_fences_divide_the_days_into_zones():
    item = make("A", demand_fence_days=7, planning_fence_days=14)
    rows = grid([ItemDay(day(ahead), 1, 0, 0, 1) for ahead in (0, 6, 7, 13, 14)], item)
    assert cells(rows, "zone") == ["frozen", "frozen", "slushy", "slushy", "liquid"]


def test_weeks_have_no_gaps_and_days_skip_the_quiet_ones():
    days = [ItemDay(day(16), 0, 5, 0, 0)]
    assert cells(grid(days, bucket="week"), "period") == [iso(0), iso(7), iso(14)]
    assert cells(grid(days), "period") == [iso(0), iso(16)]


def test_fiscal_months_are_five_four_and_four_weeks_and_the_53rd_week_joins_the_last():
    first, last = dt.date(2026, 1, 1).toordinal(), dt.date(2027, 1, 4).toordinal()
    starts = periods(first, last, "fiscal_month")
    weeks = [(later - start) // 7 for start, later in itertools.pairwise(starts)]
    assert weeks == [5, 4, 4, 5, 4, 4, 5, 4, 4, 5, 4, 5]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.integers(0, 200), st.tuples(*[st.integers(0, 99)] * 4), min_size=1),
    st.sampled_from(["week", "month", "fiscal_month"]),
)
def test_longer_periods_add_up_to_the_days(moves, bucket):
    days = [ItemDay(day(ahead), *figures) for ahead, figures in sorted(moves.items())]
    by_day, by_period = grid(days), grid(days, bucket=bucket)
    totals = Counter()
    for row in by_day:
        totals[max(p["period"] for p in by_period if p["period"] <= row["period"])] += row["orders"]
    assert cells(by_period, "orders") == [totals[row["period"]] for row in by_period]
    assert by_period[-1]["projected_balance"] == by_day[-1]["projected_balance"]
