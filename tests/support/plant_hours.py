"""Working days and hours, worked out from the plant's rows by docs/calendar.md and no engine."""

import re

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def weekly_hours(text):
    """Each weekday of a pattern such as `Mon-Thu, Fri 6`, with its stated hours or None."""
    week = {}
    for first, last, hours in re.findall(r"([A-Z]\w\w)(?:-(\w\w\w))?(?: ([\d.]+))?", text):
        start, end = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
        for ahead in range((end - start) % 7 + 1):
            week[(start + ahead) % 7] = float(hours) if hours else None
    return week


def covers(row, date):
    return row.start_date <= date <= row.end_date


def running_share(center):
    pairs = (center.mtbf_hours, center.mttr_hours), (center.mtbpm_hours, center.mttpm_hours)
    lost = sum(stop / (run + stop) for run, stop in pairs if stop)
    return 1 - lost if lost else center.efficiency or 1


class PlantHours:
    def __init__(self, rows):
        self.rows = rows
        self.sites = {site.site_id: site for site in rows.sites}
        assert not any(site.public_holidays for site in rows.sites), "list the holidays instead"
        self.weeks = {site.site_id: weekly_hours(site.working_days) for site in rows.sites}
        self.weeks[None] = weekly_hours("Mon-Sat")
        self.overrides = {(row.site_id, row.date): row for row in rows.calendar_overrides}
        self.resources = {
            **{c.work_center_id: (c, c.machines, running_share(c)) for c in rows.work_centers},
            **{tool.tool_id: (tool, tool.count, 1) for tool in rows.tools},
            **{crew.crew_id: (crew, crew.people, 1) for crew in rows.crews},
        }

    def _site_id(self, row):
        return next(iter(self.sites)) if len(self.sites) == 1 else row.site_id

    def works(self, row, date):
        """Whether the site of that item or resource does."""
        site_id = self._site_id(row)
        if override := self.overrides.get((site_id, date)):
            return override.is_working_day
        country = site_id and self.sites[site_id].country
        if any(off.country == country and covers(off, date) for off in self.rows.holidays):
            return False
        return date.weekday() in self.weeks[site_id]

    def hours(self, resource_id, date):
        row, units, share = self.resources[resource_id]
        if not self.works(row, date):
            return 0

        def in_force(rows):
            return [each for each in rows if each.resource_id == resource_id and covers(each, date)]

        down = sum(units if s.units is None else s.units for s in in_force(self.rows.downtime))
        overtime = sum(added.hours_per_day for added in in_force(self.rows.overtime))
        return max(units - down, 0) * min(self._day_length(row, date) + overtime, 24) * share

    def _day_length(self, row, date):
        site_id = self._site_id(row)
        stated, longest_shift = self.weeks[site_id].get(date.weekday()), 0
        if override := self.overrides.get((site_id, date)):
            shifts = [h for h in (override.day_hours, override.night_hours) if h is not None]
            if shifts:
                stated, longest_shift = sum(shifts), max(shifts)
        if stated is None:
            return row.hours_per_day
        if row.table == "crews":
            return min(stated, max(row.hours_per_day, longest_shift))
        return stated
