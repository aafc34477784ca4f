import datetime as dt

import pytest

from planloop._plant import tables as t
from planloop._plant.periods import fiscal_month, saturday_of, week_id
from planloop._plant.public_holidays import public_holidays
from planloop._plant.state import Plant
from planloop._plant.weekly_pattern import parse_weekly_pattern
from planloop_calendar.engine.build import build_calendar

PRESS = t.WorkCenter(work_center_id="PRESS", hours_per_day=8, machines=2)
CHINA = t.Site(site_id="S", country="CN")
GOLDEN_WEEK = t.Holiday(country="CN", start_date="2026-10-01", end_date="2026-10-07")


def day(text):
    return dt.date.fromisoformat(text).toordinal()


def calendar_of(*rows, today="2026-10-05"):
    return build_calendar(Plant([t.Today(date=today), *rows]))


def first_week(*rows, resource="PRESS"):
    return calendar_of(*rows).resources[resource].hours[:7]


def override(date, is_working_day=True, **hours):
    return t.CalendarOverride(site_id="S", date=date, is_working_day=is_working_day, **hours)


def test_a_plant_without_sites_works_monday_to_saturday():
    assert first_week(PRESS) == (16, 16, 16, 16, 16, 16, 0)


def test_adding_working_days_never_counts_the_day_itself():
    assert calendar_of().sites[None].add_workdays(day("2026-10-09"), 2) == day("2026-10-12")


def test_an_override_outranks_a_holiday_which_outranks_the_pattern():
    site = calendar_of(CHINA, GOLDEN_WEEK, override("2026-10-03")).sites["S"]
    assert site.add_workdays(day("2026-09-30"), 1) == day("2026-10-03")
    assert site.add_workdays(day("2026-10-03"), 1) == day("2026-10-08")


def test_an_override_opens_a_sunday_closes_a_working_day_and_sets_shift_hours():
    rows = override("2026-10-11"), override("2026-10-06", False)
    long_day = override("2026-10-07", day_hours=12, night_hours=10)
    crew = t.Crew(crew_id="CREW", people=3, hours_per_day=8)
    assert first_week(CHINA, PRESS, long_day, *rows) == (16, 0, 44, 16, 16, 16, 16)
    assert first_week(CHINA, crew, long_day, resource="CREW")[1:3] == (24, 36)


def test_another_countrys_holiday_closes_nothing():
    assert first_week(t.Site(site_id="S", country="VN"), GOLDEN_WEEK, PRESS)[0] == 16


def test_a_weekly_pattern_gives_weekdays_their_own_hours():
    site = t.Site(site_id="S", working_days="Mon-Thu, Fri 6, Sat 4")
    assert first_week(site, PRESS) == (16, 16, 16, 16, 12, 8, 0)


def test_public_holidays_include_make_up_working_weekends():
    site = CHINA.but(public_holidays=True, working_days="Mon-Fri")
    days = calendar_of(site, today="2025-09-01").sites["S"]
    assert not days.is_open(day("2025-10-01"))
    assert days.is_open(day("2025-09-28"))
    assert not days.is_open(day("2025-09-21"))


@pytest.mark.parametrize("country", ["Atlantis", "DE-XX", "utils"])
def test_public_holidays_of_an_unknown_place_are_refused(country):
    with pytest.raises(ValueError, match="ISO code"):
        public_holidays(country, 2026, 2026)


def test_failure_and_maintenance_figures_give_the_efficiency():
    figures = {"mtbf_hours": 180, "mttr_hours": 8.5, "mtbpm_hours": 200, "mttpm_hours": 5}
    press = PRESS.but(machines=1, hours_per_day=24, **figures)
    assert round(first_week(press)[0] * 3600) == 80_397


def test_downtime_takes_units_away_and_overtime_lengthens_the_days_of_those_left():
    rows = (
        t.Downtime(resource_id="PRESS", start_date="2026-09-01", end_date="2026-10-06", units=1),
        t.Downtime(resource_id="PRESS", start_date="2026-10-06", end_date="2026-10-07"),
        t.Overtime(
            resource_id="PRESS", start_date="2026-10-05", end_date="2026-10-11", hours_per_day=2
        ),
    )
    assert first_week(PRESS.but(efficiency=0.5), *rows) == (5, 0, 0, 10, 10, 10, 0)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", "1111100"),
        ("MON_SAT", "1111110"),
        ("sunday to thursday", "1111001"),
        ("Mon, Wed; Fri", "1010100"),
        ("Mon Tue Thurs", "1101000"),
        ("Mon-Fri:8,Sat:4.5h", "1111110"),
        ("Mon-Sun, Wed=0", "1101111"),
        ("daily", "1111111"),
        ("0111110", "0111110"),
    ],
)
def test_weekly_patterns_are_read_as_people_write_them(text, days):
    assert parse_weekly_pattern(text).days == days


@pytest.mark.parametrize("text", ["Mon-Fry", "5", "Mon 25", "Mon 0", "0000000", "Mon--"])
def test_an_unreadable_or_empty_week_is_refused(text):
    with pytest.raises(ValueError, match=r"weekday|cannot read|24 hours|no working day"):
        parse_weekly_pattern(text)


def test_a_week_runs_from_sunday_and_carries_the_id_of_its_saturday():
    assert [week_id(day(f"2026-10-{d:02}")) for d in (3, 4, 10)] == [
        "2026-W40",
        "2026-W41",
        "2026-W41",
    ]
    assert saturday_of("2026-W41") == day("2026-10-10")
    with pytest.raises(ValueError, match="does not exist"):
        saturday_of("2027-W53")


def test_fiscal_months_have_5_4_and_4_weeks_and_the_53rd_joins_the_last():
    months = [fiscal_month(saturday_of(f"2026-W{week}")) for week in range(1, 54)]
    assert [months.count(f"2026-M{month:02}") for month in range(1, 13)] == [5, 4, 4] * 3 + [
        5,
        4,
        5,
    ]
