import pytest

from planloop._events.plan import Booking, ResourceLoad
from planloop._plant.tables import Routing, WorkCenter
from planloop_reporting.engine.load import utilization
from tests.support.materials import make
from tests.support.reported import Reported, booked, cells, day, iso

PRESS = WorkCenter(work_center_id="PRESS", hours_per_day=15, critical=True)
BENCH = WorkCenter(work_center_id="BENCH", hours_per_day=8)


def loaded(required, first_day=0, rough_cut=()):
    reported = Reported(PRESS, BENCH)
    reported.load(loads=[ResourceLoad("PRESS", day(first_day), required, (9,), rough_cut)])
    return reported


def press_week(reported, **options):
    return reported.table("load", [("resource_id", "PRESS")], bucket="week", **options)[0]


def test_six_thousand_dishes_at_eighty_seconds_overload_a_press_of_ninety_hours():
    week = press_week(loaded((6000 * 80 / 3600 / 6,) * 6))
    assert (week["capacity_hours"], round(week["required_hours"], 1)) == (90, 133.3)
    assert (round(week["utilization_pct"]), week["status"]) == (148, "overload")


@pytest.mark.parametrize(
    ("required", "status"), [(69.9, "underload"), (70, "ok"), (100, "ok"), (100.1, "overload")]
)
def test_status_follows_required_hours(required, status):
    assert utilization(required, 100) == (required, status)


def test_float_noise_is_no_overload():
    assert utilization(0.1 + 0.2, 0.3) == (100, "ok")


def test_work_required_where_there_are_no_hours_is_an_overload():
    assert utilization(1, 0)[1] == "overload"
    assert utilization(0, 0) == (0, "underload")


def test_work_required_in_the_past_counts_today():
    rows = loaded((2, 3, 4, 5), first_day=-2).table("load", [("resource_id", "PRESS")])
    assert cells(rows[:2], "period", "required_hours") == [(iso(0), 9), (iso(1), 5)]


def test_rough_cut_is_the_master_schedule_on_critical_resources():
    reported = loaded((40,), rough_cut=(25,))
    assert set(cells(reported.table("load", level="rough_cut"), "resource_id")) == {"PRESS"}
    assert press_week(reported, level="rough_cut")["required_hours"] == 25
    assert press_week(reported)["required_hours"] == 40


def test_a_resource_is_summed_up_by_its_overloaded_weeks():
    rows = loaded((100, *[0] * 6, 135)).table("resources", [("resource_id", "PRESS")])
    names = "peak_utilization_pct", "peak_week", "overloaded_weeks", "excess_hours"
    assert cells(rows, *names) == [(150, iso(7), 2, 55)]


def test_a_resource_lists_each_order_with_its_hours_between_two_dates():
    step = Routing(item_id="A", sequence=10, work_center_id="PRESS", run_minutes=1)
    reported = Reported(PRESS, make("A"), step)
    work = [Booking(10, "PRESS", day(ahead), 2, None, None, 0) for ahead in (1, 2, 9)]
    reported.book(supplies=[booked("PL-1", "A", 5, 9, work), booked("PL-2", "A", 5, 9, work[2:])])
    rows = reported.table("resource_orders", [("resource_id", "PRESS")], start=day(0), end=day(6))
    assert cells(rows, "planned_order_id", "last_date", "hours") == [("PL-1", iso(2), 4)]
