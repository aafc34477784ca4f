"""When an order for a need is released and due."""

import datetime as dt
from functools import lru_cache

from planloop._plant.calendar import SiteDays
from planloop._plant.fields import EARLIEST_DATE, Day

_FIRST_DAY = EARLIEST_DATE.toordinal()


class Dates(dict[Day, tuple[Day, Day]]):
    """`dates[needed]` is the release and due day. Items with the same terms share one.

    `site` is None for a bought item, whose lead time is in calendar days. Nothing is due up to
    `ramp_end`, and with `is_finite` nothing is released before today.
    """

    def __init__(
        self,
        site: SiteDays | None,
        lead_time: int,
        safety_days: int,
        ramp_end: Day,
        today: Day,
        is_finite: bool,
    ) -> None:
        self._site, self._lead_time, self._safety_days = site, lead_time, safety_days
        self._today, self.is_finite = today, is_finite
        after_ramp = self._open_from(ramp_end + 1) if ramp_end >= today else _FIRST_DAY
        self.soonest = max(self.due_if_released(today), after_ramp)
        """The first day on which a new order can really arrive."""
        self.floor = self.soonest if is_finite else after_ramp
        """No order is due before this."""

    def __missing__(self, needed: Day) -> tuple[Day, Day]:
        # Safety days are given up rather than make an order late.
        room = min(self.soonest, self._open_until(needed))
        due = max(self.aim(needed), room, self.floor)
        dates = self[needed] = self.release_for(due), due
        return dates

    def aim(self, needed: Day) -> Day:
        """The due day where nothing stands in the way."""
        return self._open_until(needed - self._safety_days)

    def release_for(self, due: Day) -> Day:
        lead_time = self._lead_time
        release = self._site.add_workdays(due, -lead_time) if self._site else due - lead_time
        return max(release, self._today if self.is_finite else _FIRST_DAY)

    def due_if_released(self, release: Day) -> Day:
        if self._site is None:
            return release + self._lead_time
        return self._open_from(self._site.add_workdays(release, self._lead_time))

    def _open_until(self, day: Day) -> Day:
        return self._site.on_or_before(day) if self._site else day

    def _open_from(self, day: Day) -> Day:
        return self._site.add_workdays(day - 1, 1) if self._site else day


@lru_cache(maxsize=16_384)
def iso(day: Day) -> str:
    return dt.date.fromordinal(day).isoformat()
