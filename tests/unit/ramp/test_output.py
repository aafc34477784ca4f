"""Output models, shipment and the gap to demand."""

import pytest

from planloop_capacity_plan.engine.report import report
from tests.support.ramps import column, ctb, demand, document, on, plan_of, rows_of, unit

RAMPING = unit(yields=[0.70, 0.72, 0.74, 0.76, 0.78])
SEVEN_DAYS = [{"site_id": "S", "working_days": "Mon-Sun"}]


def one_batch(line=RAMPING, **program):
    program = {"target_yield": 0.98} | program
    return document(line, days=5, program=program, ctbDaily=ctb(1000, 0, 0, 0, 0))


@pytest.mark.parametrize(
    ("model", "output"),
    [
        ("three_day", [0, 360, 370, 250, 0]),
        ("two_day_top_up", [0, 360, 620, 0, 0]),
        ("two_day_curve", [0, 360, 458.8, 0, 0]),
        ("two_day_half", [0, 360, 370, 0, 0]),
    ],
)
def test_a_batch_comes_out_as_its_model_says_and_the_rest_is_scrap(model, output):
    given = one_batch(output_model=model)
    assert column(given, "output") == output
    assert column(given, "cum_scrap")[-1] == column(given, "wip")[-1]
    assert column(given, "cum_scrap")[-1] == pytest.approx(1000 - sum(output))


def test_the_shares_per_day_can_be_set():
    assert column(one_batch(output_shares=[0.25, 0.75]), "output") == [0, 180, 555, 245, 0]


def test_a_batch_never_gives_more_than_input_times_target_yield():
    assert column(one_batch(unit(), target_yield=0.6), "output") == [0, 500, 100, 0, 0]


def test_without_a_target_yield_the_curves_last_value_is_the_target():
    assert column(one_batch(target_yield=None), "cum_output")[-1] == 780


def test_same_day_output_is_input_times_yield_times_the_workdays_factor():
    given = document(unit(uph=84, yields=[0.78]), days=3, program={"output_model": "same_day"})
    assert column(given, "output") == [0, 327.6, 327.6]
    assert "at most 50% of the input" in report(plan_of(given)).notices[-1]
    given["programConfig"]["output_factors"] = {"day1": 0.25, "day3_plus": 1}
    assert column(given, "output") == [163.8, 327.6, 655.2]


def test_output_never_exceeds_capacity_and_what_does_not_fit_waits():
    given = document(RAMPING, days=5, program={"target_yield": 0.98})
    assert column(given, "output") == [0, 360, 740, 1000, 1000]
    assert column(given, "wip") == [1000, 1640, 1900, 1900, 1900]
    assert column(given, "cum_scrap") == [0, 0, 0, 20, 40]


def test_deferred_output_comes_later_and_dropped_output_is_reported():
    def plan(overflow):
        program = {"target_yield": 0.98, "overflow": overflow}
        supply = ctb(*[1000] * 4, *[0] * 9)
        return report(plan_of(document(RAMPING, program=program, ctbDaily=supply))).outcomes[0]

    assert (plan("defer").output, plan("defer").dropped) == (3920, 0)
    assert (plan("drop").output, plan("drop").dropped) == (3900, 20)


def test_output_ships_so_many_working_days_later_and_none_after_the_end():
    given = document(days=9, ctbDaily=ctb(0, 0, 0, 1000, 0, 0, 0, 1000, 0))
    assert column(given, "output") == [0, 0, 0, 0, 500, 500, 0, 0, 500]
    assert column(given, "shipment") == [0, 0, 0, 0, 0, 0, 0, 500, 500]
    assert report(plan_of(given)).outcomes[0].ships_after_end == 500
    given["programConfig"]["shipment_lag_workdays"] = 0
    assert column(given, "shipment") == column(given, "output")


def test_gap_and_attainment_are_weekly_and_cumulative():
    given = document(unit(uph=168), weeklyDemand=demand(12_000, 0))
    first, second = rows_of(plan_of(given), "weekly", "program")
    assert (first["period"], first["shipment"]) == ("2026-W41", 4200)
    assert (first["gap"], first["attainment_pct"]) == (-7800, 35)
    assert (second["gap"], second["attainment_pct"]) == (10_080, 100)
    assert (second["cum_gap"], second["cum_attainment_pct"]) == (2280, 119)
    assert set(column(given, "demand", level="program")) == {None}


def test_demand_outside_the_plan_is_left_out_with_a_notice():
    short = report(plan_of(document(days=7, weeklyDemand=demand(10, 20, 40))))
    assert short.outcomes[0].demand == 30
    assert "left out: 2026-W43" in short.notices[0]


def test_mon_sat_leaves_a_worked_sunday_out_of_the_weekly_sums_only():
    given = document(sites=SEVEN_DAYS)
    assert column(given, "input", "weekly") == [6000, 7000]
    given["programConfig"]["weekly_window"] = "MON_SAT"
    assert column(given, "input", "weekly") == [6000, 6000]
    assert column(given, "cum_input", "weekly") == [6000, 13_000]
    assert column(given, "input", "monthly") == [13_000]


def test_months_are_fiscal_and_take_the_demand_of_their_weeks():
    rows = rows_of(plan_of(document(days=35, weeklyDemand=demand(*[10] * 5))), "monthly", "program")
    assert [(row["period"], row["end_date"], row["demand"]) for row in rows] == [
        ("2026-M10", "2026-10-31", 40),
        ("2026-M11", on(34), 10),
    ]
