"""The calendar's worker on a real database, given its facts by hand."""

import datetime as dt

import pytest

from planloop._events import facts as f
from planloop._events.derived import CalendarChanged
from planloop._plant import tables as t
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._storage import Database
from planloop._storage.migrate import migrate
from planloop_calendar.app import SERVICE
from planloop_calendar.engine.build import build_calendar
from planloop_calendar.handlers import CalendarWorker

OPENED = f.DayRolled(date="2026-10-05")
PRESS, OVEN = (t.WorkCenter(work_center_id=name, hours_per_day=8) for name in ("PRESS", "OVEN"))
STOP = f.ResourceDown(resource_id="PRESS", start_date="2026-10-06", end_date="2026-10-06")


class HandTurn:
    def __init__(self, db, facts, after):
        self.db, self.emitted = db, []
        self.emit = self.emitted.append
        self._facts = [
            f.FactLogged(seq=seq, fact=fact, sender="test", logged_at="2026-10-05T08:00Z")
            for seq, fact in enumerate(facts, after + 1)
        ]

    def peek(self, kind):
        return self._facts[0] if self._facts else None

    def take(self, kind):
        return self._facts.pop(0)


@pytest.fixture
def db(tmp_path):
    database = Database("calendar", tmp_path)
    migrate(database, SERVICE.migrations)
    with database.engine.begin() as connection:
        yield connection
    database.close()


def step(worker, db, *facts):
    turn = HandTurn(db, facts, worker.as_of)
    worker.step(turn)
    return turn.emitted


def put(**tables):
    return f.TablesChanged(put=t.Rows(**tables))


def test_each_fact_that_touches_the_calendar_gets_one_event_with_only_what_changed(db):
    order = t.Order(order_id="O", item_id="CUP", quantity=1, due_date="2026-10-09")
    events = step(
        CalendarWorker("main", db, None),
        db,
        OPENED,
        put(work_centers=[PRESS, OVEN]),
        put(items=[t.Item(item_id="CUP", procurement_type="buy")], work_centers=[PRESS]),
        f.OrdersPlaced(orders=[order]),
        STOP,
        put(work_centers=[OVEN.but(name="Oven")]),
    )
    assert [(e.seq, len(e.sites), [row.resource_id for row in e.resources]) for e in events] == [
        (1, 1, []),
        (2, 0, ["OVEN", "PRESS"]),
        (5, 0, ["PRESS"]),
        (6, 0, []),
    ]


def test_the_events_add_up_to_the_whole_calendar_across_a_restart(db):
    site = t.Site(site_id="S", working_days="Mon-Fri")
    opening = OPENED, put(work_centers=[PRESS, OVEN], sites=[site])
    events = step(CalendarWorker("main", db, None), db, *opening)
    removal = f.TablesChanged(removed=t.Rows(work_centers=[OVEN], sites=[site]))
    events += step(CalendarWorker("main", db, None), db, removal, f.DayRolled(date="2026-10-07"))
    calendar = Calendar()
    for event in events:
        CalendarChanged.model_validate_json(event.model_dump_json()).apply_to(calendar)
    assert [event.seq for event in events] == [1, 2, 3, 4]
    assert calendar == build_calendar(Plant([t.Today(date="2026-10-07"), PRESS]))


def test_the_new_date_is_announced_once_after_midnight_in_the_plants_time_zone(db):
    now = dt.datetime(2026, 10, 5, 15, 59, tzinfo=dt.UTC)
    worker = CalendarWorker("main", db, lambda: now)
    zones = {"A": "Europe/Berlin", "B": "Asia/Shanghai"}
    step(worker, db, OPENED, put(sites=[t.Site(site_id=s, time_zone=z) for s, z in zones.items()]))
    assert step(worker, db) == []
    now += dt.timedelta(minutes=1)
    [announced] = step(worker, db)
    assert announced.fact == f.DayRolled(date="2026-10-06")
    assert step(worker, db) == []


@pytest.mark.parametrize(("pinned", "announced"), [("2001-01-01", 0), ("", 1)])
def test_a_pinned_date_stays(db, monkeypatch, pinned, announced):
    monkeypatch.setenv("PLANLOOP_TODAY", pinned)
    events = step(SERVICE.open_worker("main", db), db, f.DayRolled(date="2001-01-01"))
    assert sum(isinstance(event, f.DaySubmitted) for event in events) == announced
