"""Taking facts in step with the calendar, as every service that plans with one must."""

from planloop._delivery.worker import Turn
from planloop._events.derived import CalendarChanged
from planloop._events.facts import FactLogged
from planloop._plant.calendar import Calendar, touches_calendar
from planloop._plant.effects import effects
from planloop._plant.state import Change, Plant


def take_fact(
    turn: Turn, plant: Plant, calendar: Calendar, as_of: int
) -> tuple[FactLogged, list[Change], list[CalendarChanged]] | None:
    """Apply the next fact to `plant`, and what the calendar service made of it to `calendar`.

    `as_of` is the last fact taken. None means that the fact, or its calendar, has not arrived.
    """
    logged = turn.peek(FactLogged)
    if logged is None:
        return None
    changes = effects(plant, logged.fact)
    # A dead letter that is sent again comes under a number whose calendar has long been taken.
    needs_calendar = logged.seq > as_of and touches_calendar(changes)
    if needs_calendar and all(e.seq < logged.seq for e in turn.waiting(CalendarChanged)):
        return None
    calendars = []
    while (changed := turn.peek(CalendarChanged)) and changed.seq <= logged.seq:
        turn.take(CalendarChanged).apply_to(calendar)
        calendars.append(changed)
    turn.take(FactLogged)
    plant.commit(changes)
    return logged, changes, calendars
