"""A plant's calendar, as any service stores it."""

from pydantic_core import to_json
from sqlalchemy import Connection, select

from planloop._events.derived import CalendarChanged
from planloop._plant.calendar import Calendar
from planloop._storage.bulk import table_of, upsert
from planloop._storage.tables import PlantCalendar


def load_calendar(db: Connection, plant: str) -> Calendar:
    calendar, stored = Calendar(), table_of(PlantCalendar).c
    if body := db.scalar(select(stored.body).where(stored.plant == plant)):
        CalendarChanged.model_validate_json(body).apply_to(calendar)
    return calendar


def save_calendar(db: Connection, plant: str, calendar: Calendar) -> None:
    whole = CalendarChanged(
        seq=0,
        today=calendar.today,
        horizon_days=calendar.horizon_days,
        sites=list(calendar.sites.values()),
        resources=list(calendar.resources.values()),
    )
    upsert(db, PlantCalendar, [{"plant": plant, "body": to_json(whole)}])
