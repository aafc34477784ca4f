"""What holds on every plan."""

from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planloop_capacity_plan.engine.plan import FLOWS
from planloop_capacity_plan.engine.report import report
from tests.support.ramps import actual, ctb, demand, document, on, plan_of, rows_of, unit

DAYS = 30
SEEDED = settings(max_examples=30, derandomize=True, deadline=None, database=None)
SLACK = 1e-4

days, sites = st.integers(0, DAYS - 1), st.sampled_from("ST")
shares = st.integers(0, 100).map(lambda percent: percent / 100)
curves = st.lists(shares, min_size=1, max_size=6)
quantities = st.integers(0, 3000)


@st.composite
def documents(draw, with_actuals=False):
    units = [
        unit(
            f"U{number}",
            site_id,
            uph=draw(st.integers(1, 200)),
            speed=draw(curves),
            yields=draw(curves),
            start=draw(st.integers(-5, 15)),
            shift_type=draw(st.sampled_from(["DAY", "NIGHT"])),
        )
        for number, site_id in enumerate(["S", "T", *draw(st.lists(sites, max_size=2))])
    ]
    program = {
        "target_yield": draw(shares),
        "shipment_lag_workdays": draw(st.integers(0, 4)),
        "output_model": draw(
            st.sampled_from(
                ["three_day", "two_day_top_up", "two_day_curve", "two_day_half", "same_day"]
            )
        ),
        "overflow": draw(st.sampled_from(["defer", "drop"])),
        "missing_ctb": draw(st.sampled_from(["unconstrained", "zero"])),
    }
    overrides = [
        {"date": on(day), "is_working_day": works, "shift_hours_override": {"DAY": hours}}
        for day, (works, hours) in draw(
            st.dictionaries(days, st.tuples(st.booleans(), st.integers(0, 12)), max_size=4)
        ).items()
    ]
    rows = st.builds(actual, days, quantities, quantities, quantities, sites)
    return document(
        *units,
        days=DAYS,
        program=program,
        mode="combined",
        ctbDaily=ctb(draw(quantities), *draw(st.lists(st.none() | quantities, max_size=DAYS))),
        weeklyDemand=demand(*draw(st.lists(quantities, min_size=1, max_size=5))),
        siteOverrides=[{"site_id": "S", "overrides": overrides}],
        actuals=draw(st.lists(rows, max_size=6)) if with_actuals else [],
    )


@SEEDED
@given(documents())
def test_shipment_stays_under_output_and_output_under_input_and_capacity(given):
    plan = plan_of(given)
    target = given["programConfig"]["target_yield"]
    for row in rows_of(plan):
        assert min(row[name] for name in FLOWS) >= 0
        assert row["cum_shipment"] <= row["cum_output"] + SLACK
        assert row["cum_output"] <= row["cum_input"] * target + SLACK
        assert max(row["input"], row["output"]) <= row["capacity"] + SLACK
        assert row["cum_scrap"] + row["cum_dropped"] <= row["wip"] + SLACK
    assert report(plan).flags == []


@SEEDED
@given(documents())
def test_constrained_input_is_the_smaller_of_capacity_and_the_ctb_that_is_left(given):
    supply = {row["date"]: row["ctb_qty"] for row in given["ctbDaily"]}
    rowless_is_free = given["programConfig"]["missing_ctb"] == "unconstrained"
    left = 0
    for row in rows_of(plan_of(given), level="site", id="S", mode="constrained"):
        left += supply.get(row["period"], 0)
        if rowless_is_free and row["period"] not in supply:
            assert row["input"] == row["capacity"]
        else:
            assert row["input"] == pytest.approx(min(row["capacity"], left), abs=SLACK)
            left -= row["input"]


@SEEDED
@given(documents(with_actuals=True))
def test_every_roll_up_equals_the_sum_of_its_parts(given):
    plan = plan_of(given)
    tables = {name: rows_of(plan, name) for name in ("daily", "weekly", "monthly")}
    days_of = defaultdict(list)
    for row in tables["daily"]:
        days_of[row["mode"], row["level"], row["id"]].append(row)

    def add_up(whole, parts, names):
        for name in names:
            assert abs(whole[name] - sum(part[name] for part in parts)) < SLACK, (name, whole)

    for rows in tables.values():
        parts = defaultdict(list)
        for row in rows:
            above = {"unit": ("site", row["site_id"]), "site": ("program", "P")}.get(row["level"])
            parts[row["mode"], above, row["period"]].append(row)
        for row in rows:
            if row["level"] != "unit":
                below = parts[row["mode"], (row["level"], row["id"]), row["period"]]
                add_up(row, below, [*FLOWS, "wip", *(f"cum_{name}" for name in FLOWS)])
    for row in (*tables["weekly"], *tables["monthly"]):
        so_far = [
            day
            for day in days_of[row["mode"], row["level"], row["id"]]
            if day["period"] <= row["end_date"]
        ]
        add_up(row, [day for day in so_far if day["period"] >= row["start_date"]], FLOWS)
        add_up({name: row[f"cum_{name}"] for name in FLOWS}, so_far, FLOWS)


@SEEDED
@given(documents(), days)
def test_actuals_that_equal_the_plan_leave_the_projection_as_it_was(given, cut_off):
    given |= {"mode": "constrained"}
    plan = plan_of(given)
    flows = plan.main.flows["site"]
    given["actuals"] = [
        actual(day, *(flows[name][site, day] for name in ("input", "output", "shipment")), site_id)
        for site, site_id in enumerate("ST")
        for day in range(cut_off + 1)
    ]
    for name, figures in plan_of(given).main.flows["unit"].items():
        assert figures == pytest.approx(plan.main.flows["unit"][name], abs=SLACK)


@SEEDED
@given(documents(with_actuals=True))
def test_a_site_whose_figures_break_a_rule_is_flagged_and_no_other(given):
    plan = plan_of(given)
    broken = {
        row["id"]
        for row in rows_of(plan, level="site", mode="constrained")
        if row["cum_shipment"] > row["cum_output"] + SLACK
        or row["cum_output"] > row["cum_input"] + SLACK
        or row["output"] > row["capacity"] + SLACK
    }
    assert {flag.site_id for flag in report(plan).flags} == broken
    assert broken <= {row["site_id"] for row in given["actuals"]}
