import pytest

from planloop._events.facts import OrderCancelled
from planloop._events.materials import ItemDay
from planloop._events.plan import Alert, Booking, Proposal, ResourceLoad
from planloop._plant.tables import WorkCenter
from planloop._storage import Database, save_changes
from planloop._storage.migrate import migrate
from planloop_reporting import store
from planloop_reporting.answers import Answers
from planloop_reporting.app import SERVICE
from planloop_reporting.engine.feed import KINDS
from planloop_reporting.engine.views import COLUMNS
from planloop_reporting.questions import ReadFeed, ReadOrder
from tests.support.materials import make, order
from tests.support.reported import Reported, booked, day, materials, read


@pytest.fixture
def db(tmp_path):
    database = Database("reporting", tmp_path)
    migrate(database, SERVICE.migrations)
    with database.engine.begin() as connection:
        yield connection
    database.close()


@pytest.fixture
def reported():
    press = WorkCenter(work_center_id="PRESS", hours_per_day=8)
    reported = Reported(make("A"), press, order("A", 5, 10, "SO1"), order("A", 5, 10, "SO2"))
    reported.promise("SO1", 10)
    reported.promise("SO2", 10)
    reported.promise("SO1", 12, was=10, cause="capacity:PRESS")
    work = Booking(10, "PRESS", day(1), 1 / 3, None, None, 0)
    reported.book(supplies=[booked("PL-1", "A", 5, 2, [work])])
    reported.plan(
        materials(
            "A",
            days=[ItemDay(day(2), 1, 5, 0, 5)],
            pegs=[("PL-1", "SO1", 5, "order", None)],
            alerts=[Alert("shortage", "A", None, None, None, day(2), 1, "short")],
            proposals=[Proposal("PR-1", 1, day(1), day(2), "forecast")],
        )
    )
    overload = Alert("overload", None, "PRESS", None, None, day(0), 1, "over")
    reported.load(loads=[ResourceLoad("PRESS", day(0), (60,), (8,), ())], alerts=[overload])
    return reported


def restarted(db, reported):
    save_changes(db, "main", reported.changes)
    store.save_model(db, "main", reported.model, reported.model.take_touched())
    return store.load_model(db, "main")


def assert_same(stored, held):
    assert {t: read(stored, t) for t in COLUMNS} == {t: read(held, t) for t in COLUMNS}
    assert (stored.progress, stored.last_notice) == (held.progress, held.last_notice)
    assert +stored.exception_counts == +held.exception_counts


def feed(db, model, after):
    return Answers("main", model, db).to(ReadFeed(after=after, kinds=KINDS, head=0))


def test_every_table_is_the_same_after_a_restart(db, reported):
    assert_same(restarted(db, reported), reported.model)


def test_what_was_dropped_stays_dropped_after_a_restart(db, reported):
    restarted(db, reported)
    reported.book(dropped_supplies=[("booked", "PL-1")])
    reported.plan(dropped_items=["A"])
    reported.load(dropped_loads=["PRESS"], dropped_alerts=reported.model.alerts["PRESS"])
    stored = restarted(db, reported)
    assert_same(stored, reported.model)
    assert not (stored.supplies)
    assert not (stored.materials)
    assert not (stored.loads)
    assert not (stored.alerts)


def test_a_cancellation_is_announced_even_if_a_restart_comes_before_its_answer(db, reported):
    reported.log(OrderCancelled(order_id="SO1"))
    reported.model = restarted(db, reported)
    reported.book(dropped_promises=["SO1"])
    assert [notice["event"] for notice in reported.notices()] == ["promise_withdrawn"]
    cancelled = Answers("main", reported.model, db).to(ReadOrder(order_id="SO1"))
    assert (cancelled.status, len(cancelled.history)) == ("cancelled", 2)


def test_another_plant_sees_none_of_it(db, reported):
    restarted(db, reported)
    assert not store.load_model(db, "other").orders.records
    assert store.find_order(db, "other", "SO1") is None
    assert store.read_notices(db, "other", range(1, 100), KINDS) == []


def test_the_feed_is_bounded_and_says_when_a_reader_has_missed_some(db, reported, monkeypatch):
    monkeypatch.setattr(store, "KEPT_NOTICES", 3)
    restarted(db, reported)
    reported.promise("SO2", 11, was=10, cause="material:A")
    model = restarted(db, reported)
    assert [notice[0] for notice in store.read_notices(db, "main", range(99), KINDS)] == [4, 5, 6]
    assert [feed(db, model, after).missed for after in (2, 3, 6, 7)] == [True, False, False, True]
