"""The calendar service, as the runtime starts it."""

import datetime as dt
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from planloop._delivery.worker import Service
from planloop._events.derived import CalendarChanged
from planloop._events.facts import DaySubmitted, FactLogged
from planloop._settings import read_settings
from planloop_calendar.handlers import CalendarWorker


def _open_worker(plant: str, db: Connection) -> CalendarWorker:
    clock = None if read_settings().today else partial(dt.datetime.now, dt.UTC)
    return CalendarWorker(plant, db, clock)


SERVICE = Service(
    name="calendar",
    open_worker=_open_worker,
    migrations=Path(__file__).with_name("migrations"),
    consumes=(FactLogged,),
    emits=(CalendarChanged, DaySubmitted),
    tick_seconds=10,
    rest_seconds=0.02,
)
