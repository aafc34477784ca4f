"""Each unit's capacity and yield on each day, on its site's calendar."""

import datetime as dt

import numpy as np

from planloop import _limits
from planloop._plant import tables as t
from planloop._plant.fields import Day
from planloop._plant.weekly_pattern import parse_weekly_pattern
from planloop._plant.working_days import lies_in, with_exceptions, working_days
from planloop_capacity_plan.engine.arrays import Figures, Flags, Groups, Indexes
from planloop_capacity_plan.engine.curves import Curve
from planloop_capacity_plan.engine.document import RampDocument, Site, Unit
from planloop_capacity_plan.engine.surroundings import Surroundings

_LOOK_BACK_DAYS = 2 * _limits.HORIZON_DAYS
"""A unit that started longer ago is past the end of any curve."""


class Lines:
    """The part of a plan that is the same in every mode."""

    def __init__(self, document: RampDocument, around: Surroundings) -> None:
        self.document, self.around = document, around
        self.first: Day = document.start_date.toordinal()
        self.days = document.end_date.toordinal() - self.first + 1
        self.site_ids = [site.site_id for site in document.sites]
        self.site_at = {site_id: at for at, site_id in enumerate(self.site_ids)}
        self.site_rows = [self._site_row(site) for site in document.sites]
        units = document.units
        self.sites = Groups(np.array([self.site_at[u.site_id] for u in units]), len(self.site_ids))

        # A unit that started before the plan has workdays behind it, on the same calendar.
        starts = np.array([unit.ramp_start_date.toordinal() for unit in units])
        starts = np.maximum(starts, self.first - _LOOK_BACK_DAYS)
        origin = min(self.first, int(starts.min()))
        is_open = np.array([self._open_days(site, origin) for site in self.site_rows])
        worked = np.pad(is_open.cumsum(axis=1), ((0, 0), (1, 0)))
        before = worked[self.sites.of, np.minimum(starts - origin, is_open.shape[1])]
        self.is_open: Flags = is_open[:, -self.days :]
        self._worked: Indexes = worked[:, -self.days :]
        self.workday: Indexes = np.maximum(self._worked[self.sites.of] - before[:, None], 0)

        self.base_uph: Figures = np.array([unit.base_uph for unit in units])
        running = self.is_open[self.sites.of] & (self.workday > 0)
        speed = self._on_curves([unit.uph_ramp_curve for unit in units])
        self.capacity: Figures = self.base_uph[:, None] * speed * self._hours() * running
        self.yields = self._on_curves([unit.yield_ramp_curve for unit in units])
        self.target_yield: Figures = np.array([self._target_yield(unit) for unit in units])
        self.site_capacity = self.sites.total(self.capacity)

    def date(self, day: int) -> dt.date:
        """Of a column."""
        return dt.date.fromordinal(self.first + int(day))

    def workdays_later(self, count: int) -> Indexes:
        """By unit and day, the column so many working days on; `days` if that is past the end."""
        if count == 0:
            return np.broadcast_to(np.arange(self.days), self.capacity.shape)
        by_site = np.array([np.searchsorted(worked, worked + count) for worked in self._worked])
        return by_site[self.sites.of]

    def _open_days(self, site: t.Site, origin: Day) -> list[bool]:
        """A site of the plant has the plant's calendar, with the document's dates on top."""
        plant, span = self.around.plant, (origin, self.first + self.days - 1)
        days = self.around.calendar.sites.get(site.site_id)
        if days is None or site != plant.sites.get(site.site_id):
            days = working_days(site, plant.holidays.values(), (), *span)
        holidays = [
            t.Holiday(country=country, start_date=holiday.start, end_date=holiday.end)
            for country, listed in self.document.holidays.items()
            if site.country and lies_in(site.country, country)
            for holiday in listed
        ]
        overrides = [*plant.calendar_overrides.values()] + [
            t.CalendarOverride(site_id=site.site_id, date=o.date, is_working_day=o.is_working_day)
            for listed in self.document.overrides
            if listed.site_id == site.site_id
            for o in listed.overrides
        ]
        days = with_exceptions(days, site.country, holidays, overrides, *span)
        return [flag == "1" for flag in days.days]

    def _site_row(self, site: Site) -> t.Site:
        row = self.around.plant.sites.get(site.site_id) or t.Site(site_id=site.site_id)
        return row.but(
            country=site.country or row.country,
            working_days=site.working_days or row.working_days,
            public_holidays=site.public_holidays or row.public_holidays,
        )

    def _hours(self) -> Figures:
        """The date's override, else the unit's, else the program's default."""
        units = self.document.units
        usual = np.array([[self.document.hours_of(unit)] for unit in units])
        hours: Figures = usual.repeat(self.days, axis=1)
        for at, unit in enumerate(units):
            for date, length in sorted(unit.shift_hours_from.items()):
                hours[at, max(date.toordinal() - self.first, 0) :] = length

        # No shift outlasts a day whose hours the weekly pattern states.
        weeks = (parse_weekly_pattern(site.working_days) for site in self.site_rows)
        longest = np.array([[length or 24.0 for length in week.hours] for week in weeks])
        weekdays = (self.first + np.arange(self.days) - 1) % 7
        np.minimum(hours, longest[:, weekdays][self.sites.of], out=hours)

        shifts: dict[tuple[str, str], list[int]] = {}
        for at, unit in enumerate(units):
            shifts.setdefault((unit.site_id, unit.shift_type), []).append(at)
        for (site_id, shift, date), length in self._overridden_hours().items():
            if 0 <= (day := date.toordinal() - self.first) < self.days:
                hours[shifts.get((site_id, shift), []), day] = length
        return hours

    def _overridden_hours(self) -> dict[tuple[str, str, dt.date], float]:
        of_plant = {
            (row.site_id, shift, row.date): hours
            for row in self.around.plant.calendar_overrides.values()
            for shift, hours in (("DAY", row.day_hours), ("NIGHT", row.night_hours))
            if hours is not None
        }
        return of_plant | {
            (site.site_id, shift, override.date): hours
            for site in self.document.overrides
            for override in site.overrides
            for shift, hours in override.shift_hours_override.items()
        }

    def _on_curves(self, curves: list[Curve]) -> Figures:
        """Read at the workday index, and staying on the last value."""
        read = np.empty(self.workday.shape)
        for at, curve in enumerate(curves):
            read[at] = np.take(curve.by_workday(), self.workday[at] - 1, mode="clip")
        return read

    def _target_yield(self, unit: Unit) -> float:
        for stated in (unit.target_yield, self.document.program.target_yield):
            if stated is not None:
                return stated
        return unit.yield_ramp_curve.by_workday()[-1]
