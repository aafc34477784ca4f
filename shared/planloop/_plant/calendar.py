"""The calendar as the calendar service announces it: working days and resource hours."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from planloop._plant.fields import Day
from planloop._plant.state import Change

CALENDAR_TABLES = frozenset(
    {"today", "settings", "sites", "holidays", "calendar_overrides"}
    | {"work_centers", "tools", "crews", "downtime", "overtime"}
)


def touches_calendar(changes: Iterable[Change]) -> bool:
    """Whether the calendar service answers the fact that made these changes."""
    return any(change.table in CALENDAR_TABLES for change in changes)


class SiteDays(NamedTuple):
    """`days` has a "1" or "0" for each day from `first_day`; outside it, `week` (Monday first)."""

    site_id: str | None
    first_day: Day
    days: str
    week: str

    def is_open(self, day: Day) -> bool:
        at = day - self.first_day
        return (self.days[at] if 0 <= at < len(self.days) else self.week[(day - 1) % 7]) == "1"

    def on_or_before(self, day: Day) -> Day:
        while not self.is_open(day):
            day -= 1
        return day

    def add_workdays(self, day: Day, count: int) -> Day:
        """Never counts the day itself. A negative count goes back."""
        step = 1 if count > 0 else -1
        while count:
            day += step
            if self.is_open(day):
                count -= step
        return day


class ResourceHours(NamedTuple):
    """Hours of all a resource's units together, for each day from today to the horizon's last."""

    resource_id: str
    kind: Literal["work_center", "tool", "crew"]
    hours: tuple[float, ...]


@dataclass
class Calendar:
    """`sites` always has None, the default Monday to Saturday. No `week` is wholly closed."""

    today: Day = 0
    horizon_days: int = 0
    sites: dict[str | None, SiteDays] = field(default_factory=dict)
    resources: dict[str, ResourceHours] = field(default_factory=dict)

    @property
    def last_day(self) -> Day:
        return self.today + self.horizon_days
