"""From a fact to the part of the calendar that it changed."""

from planloop._events import facts as f
from planloop._events.derived import CalendarChanged
from planloop._plant.calendar import CALENDAR_TABLES, Calendar
from planloop._plant.tables import INPUT_TABLES, Rows


def calendar_part(fact: f.Fact) -> f.Fact | None:
    """What a fact says of the calendar's tables, which are all that this service keeps."""
    if isinstance(fact, f.TablesChanged):
        return f.TablesChanged(put=_calendar_rows(fact.put), removed=_calendar_rows(fact.removed))
    return fact if isinstance(fact, f.DayRolled | f.ResourceDown | f.ResourceRestored) else None


def calendar_changed(seq: int, old: Calendar, new: Calendar) -> CalendarChanged:
    """The event that makes `new` of `old`."""
    return CalendarChanged(
        seq=seq,
        today=new.today,
        horizon_days=new.horizon_days,
        sites=[days for key, days in new.sites.items() if old.sites.get(key) != days],
        resources=[row for key, row in new.resources.items() if old.resources.get(key) != row],
        dropped_sites=[key for key in old.sites if key is not None and key not in new.sites],
        dropped_resources=[key for key in old.resources if key not in new.resources],
    )


def _calendar_rows(rows: Rows) -> Rows:
    return rows.model_copy(update={name: [] for name in INPUT_TABLES.keys() - CALENDAR_TABLES})
