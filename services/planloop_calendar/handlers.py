"""Facts in; changes of the calendar out, and the date when it turns."""

import datetime as dt
from collections.abc import Callable

from sqlalchemy import Connection

from planloop._delivery.worker import Turn, Worker
from planloop._events.facts import DayRolled, DaySubmitted, FactLogged
from planloop._plant import effects
from planloop._plant.calendar import Calendar, touches_calendar
from planloop._plant.local_date import local_date
from planloop._storage import load_plant, save_changes
from planloop_calendar import store
from planloop_calendar.engine.build import build_calendar
from planloop_calendar.engine.changes import calendar_changed, calendar_part

Clock = Callable[[], dt.datetime]


class CalendarWorker(Worker):
    """With no clock the date is pinned, and only a `day_rolled` actual moves it."""

    def __init__(self, name: str, db: Connection, clock: Clock | None) -> None:
        self._name, self._clock = name, clock
        self._plant, self._as_of = load_plant(db, name), store.load_as_of(db, name)
        self._calendar = build_calendar(self._plant) if self._plant.is_open else Calendar()
        self._announced = dt.date.min

    @property
    def as_of(self) -> int:
        return self._as_of

    def step(self, turn: Turn) -> None:
        before = self._as_of
        while turn.peek(FactLogged):
            self._take(turn, turn.take(FactLogged))
        if self._as_of != before:
            store.save_as_of(turn.db, self._name, self._as_of)
        if self._clock and self._plant.is_open:
            self._announce(turn, local_date(self._plant.sites.values(), self._clock()))

    def _take(self, turn: Turn, logged: FactLogged) -> None:
        self._as_of = max(self._as_of, logged.seq)
        fact = calendar_part(logged.fact)
        if fact and touches_calendar(changes := effects.apply(self._plant, fact)):
            save_changes(turn.db, self._name, changes)
            old, self._calendar = self._calendar, build_calendar(self._plant)
            turn.emit(calendar_changed(self._as_of, old, self._calendar))

    def _announce(self, turn: Turn, date: dt.date) -> None:
        if date > max(self._plant.today, self._announced):
            self._announced = date
            event_id = f"planloop:day:{date}"
            turn.emit(DaySubmitted(seq=self._as_of, fact=DayRolled(date=date), event_id=event_id))
