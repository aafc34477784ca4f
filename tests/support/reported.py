"""A reporting model that a test tells what the other services would say."""

from itertools import count

from planloop._events.derived import CapacityLoaded, MaterialsPlanned, PlanBooked, RampsPlanned
from planloop._events.facts import DayRolled
from planloop._events.materials import ItemMaterials
from planloop._events.plan import Promise, PromiseGiven, Supply
from planloop._plant import effects
from planloop._plant.state import Plant
from planloop_calendar.engine.build import build_calendar
from planloop_reporting.engine import query, views
from planloop_reporting.engine.model import PlanModel
from tests.support.materials import TODAY, on, put

ACCEPTED_AT = "2026-10-05T08:00:00+00:00"


def day(ahead):
    return on(ahead).toordinal()


def iso(ahead):
    return on(ahead).isoformat()


def materials(item_id, on_hand=0, days=(), pegs=(), alerts=(), proposals=(), safety_stock=0):
    lists = map(tuple, (days, pegs, alerts, proposals))
    return ItemMaterials(item_id, on_hand, safety_stock, bool(days), *lists)


def booked(supply_id, item_id, quantity, due, bookings=()):
    return Supply("booked", supply_id, item_id, quantity, day(0), day(due), tuple(bookings))


class Reported:
    def __init__(self, *rows):
        self.model = PlanModel(Plant())
        self.changes = []
        self.seq = 0
        self._arrivals = count()
        self.log(DayRolled(date=TODAY))
        self.log(put(*rows))

    def log(self, fact):
        self.seq += 1
        changes = effects.apply(self.model.plant, fact)
        self.changes += changes
        self.model.note_fact(self.seq, ACCEPTED_AT, changes)
        self.model.calendar = build_calendar(self.model.plant)
        self.model.touched.calendar = True

    def promise(self, order_id, ahead, was=None, cause=""):
        status = "late" if cause else "on_time"
        promise = Promise(order_id, day(ahead), status, cause, (), None, next(self._arrivals))
        old = None if was is None else day(was)
        line = PromiseGiven(self.seq, order_id, not old, old, day(ahead), status, cause, "fact", "")
        self.book(promises=[promise], history=[line])

    def book(self, **changed):
        self.model.note_booked(PlanBooked(seq=self.seq, **changed))

    def plan(self, *items, **changed):
        self.model.note_materials([MaterialsPlanned(seq=self.seq, items=items, **changed)])

    def load(self, **changed):
        self.model.note_loaded(CapacityLoaded(seq=self.seq, **changed))

    def ramp(self, owes=False):
        self.model.note_ramps(RampsPlanned(seq=self.seq, owes=owes))

    def notices(self):
        return self.model.take_touched().notices

    def table(self, name, filters=(), **options):
        return read(self.model, name, filters, **options)


def read(model, name, filters=(), **options):
    selection = query.Selection(filters)
    columns, parts = views.cut(model, name, selection, views.Options(**options), lambda _: ())
    return [dict(zip(columns, row, strict=True)) for row in query.select(columns, parts, selection)]


def cells(rows, *names):
    return [row[names[0]] if len(names) == 1 else tuple(row[n] for n in names) for row in rows]
