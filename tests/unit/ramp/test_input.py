"""Capacity, the calendar and clear-to-build."""

import pytest

from planloop_capacity_plan.engine.curves import Curve
from planloop_capacity_plan.engine.report import report
from tests.support.ramps import column, ctb, document, on, plan_of, unit


def opened(day, **hours):
    override = {"date": on(day), "is_working_day": True, "shift_hours_override": hours}
    return [{"site_id": "S", "overrides": [override]}]


def test_capacity_is_uph_times_factor_times_hours():
    assert column(document(unit(uph=120, speed=[0.7])), "capacity")[0] == 840


def test_everything_is_0_before_the_start_and_a_curve_stays_on_its_last_value():
    given = document(unit(speed=[0.5, 0.8], start=2), days=8)
    assert column(given, "capacity") == [0, 0, 500, 800, 800, 800, 0, 800]
    assert column(given, "input") == column(given, "capacity")


def test_a_ramp_that_began_before_the_plan_has_workdays_behind_it():
    assert column(document(unit(speed=[0.1, 0.2, 0.3, 0.4], start=-3)), "capacity")[0] == 300
    assert column(document(unit(speed=[0.1, 0.4], start=-20_000)), "capacity")[0] == 400


def test_hours_are_the_dates_else_the_units_else_the_programs():
    units = unit("OWN", shift_hours=8), unit("DEFAULT"), unit("NIGHT", shift_type="night")
    given = document(*units, days=2, siteOverrides=opened(1, DAY=12))
    assert column(given, "capacity", level="unit") == [800, 1200, 1000, 1200, 1000, 1000]


def test_no_shift_outlasts_a_weekday_with_stated_hours():
    given = document(days=7, sites=[{"site_id": "S", "working_days": "Mon-Thu, Fri 4"}])
    assert column(given, "capacity") == [1000, 1000, 1000, 1000, 400, 0, 0]


def test_an_opened_holiday_is_workday_1_and_the_day_after_the_holidays_workday_2():
    given = document(
        unit(speed=[0.1, 0.2, 0.3], start=-2),
        startDate="2026-10-01",
        endDate="2026-10-09",
        countryHolidays={"CN": [{"start": "2026-10-01", "end": "2026-10-07"}]},
        siteOverrides=opened(-2),
    )
    assert column(given, "capacity") == [0, 0, 100, 0, 0, 0, 0, 200, 300]


def test_holidays_and_hours_that_reach_no_site_or_shift_get_a_notice():
    holidays = {"China": [{"start": on(0), "end": on(1)}], "cn": []}
    given = document(days=1, countryHolidays=holidays, siteOverrides=opened(0, DAYS=12))
    country, shift = report(plan_of(given)).notices
    assert "country China" in country
    assert "shift DAYS" in shift


@pytest.mark.parametrize(
    ("curve", "factors"),
    [
        ({"preset": "linear", "start": 0.6, "end": 1, "length_workdays": 3}, [0.6, 0.8, 1]),
        (
            {"preset": "S-curve", "start": 0, "end": 1, "length_workdays": 5},
            [0, 0.15625, 0.5, 0.84375, 1],
        ),
        ({"preset": "table", "points": {"4": 1, "1": 0.4, "3": 0.6}}, [0.4, 0.5, 0.6, 1]),
    ],
)
def test_a_preset_gives_a_factor_for_each_workday(curve, factors):
    assert Curve.model_validate(curve).by_workday() == pytest.approx(factors)


def test_input_is_limited_by_ctb_so_far_less_what_was_drawn():
    given = document(unit(uph=240, speed=[0.5, 1]), days=6, ctbDaily=ctb(12_000, 0, 0, 0, 0, 0))
    assert column(given, "cum_input")[4] == 10_800
    assert column(given, "input")[5] == 1200


def test_units_share_a_short_supply_in_proportion_to_their_capacity():
    given = document(unit("A", uph=300), unit("B"), days=1, ctbDaily=ctb(2000))
    assert column(given, "input", level="unit") == [1500, 500]


def test_ctb_on_a_day_off_or_before_the_plan_counts_and_a_row_of_0_is_none():
    given = document(days=8, ctbDaily=ctb(300, 0, 0, 0, 0, 0, 0, 700, 0, start=-1))
    assert column(given, "input") == [300, 0, 0, 0, 0, 0, 0, 700]


def test_a_working_day_without_a_row_is_unconstrained_and_draws_nothing():
    given = document(days=3, ctbDaily=ctb(1400, None, 0))
    assert column(given, "input") == [1000, 1000, 400]
    assert report(plan_of(given)).sites[0].days_without_ctb == 1


def test_a_site_without_rows_is_unconstrained_unless_missing_ctb_is_zero():
    given = document(unit(), unit("V", "T"), days=7, ctbDaily=ctb(*[100] * 6))
    assert column(given, "cum_input", id="T")[-1] == 6000
    assert "6 at T" in report(plan_of(given)).notices[0]
    assert column(given | {"missing_ctb": "zero"}, "cum_input", id="T")[-1] == 0


def test_what_binds_is_the_smaller_of_ctb_and_capacity_and_nothing_when_equal_or_closed():
    given = document(days=7, ctbDaily=ctb(999, 1000, 1001, None, 0, 5000))
    binding = ["CTB", "None", "Capacity", "Capacity", "CTB", "Capacity", "None"]
    assert column(given, "binding_constraint") == binding


def test_combined_gives_both_plans_with_their_difference():
    given = document(days=1, mode="combined", ctbDaily=ctb(400))
    assert column(given, "mode") == ["unconstrained", "constrained"]
    assert column(given, "input") == [1000, 400]
    assert column(given, "input_difference") == [None, -600]
