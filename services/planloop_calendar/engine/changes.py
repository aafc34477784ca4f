"""What the calendar service announces: only the part of the calendar that changed."""

from planloop._events.derived import CalendarChanged
from planloop._plant.calendar import Calendar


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
