"""When a site works: its override for the date, else a holiday, else its weekly pattern."""

import datetime as dt
from collections.abc import Iterable

from planloop._plant.calendar import SiteDays
from planloop._plant.fields import Day
from planloop._plant.public_holidays import public_holidays
from planloop._plant.tables import CalendarOverride, Holiday, Site
from planloop._plant.weekly_pattern import parse_weekly_pattern


def working_days(
    site: Site,
    holidays: Iterable[Holiday],
    overrides: Iterable[CalendarOverride],
    first: Day,
    last: Day,
) -> SiteDays:
    """Holidays of other countries and overrides of other sites are passed over."""
    week = parse_weekly_pattern(site.working_days).days
    days = SiteDays(site.site_id, first, "", week)
    if site.public_holidays and site.country:
        years = dt.date.fromordinal(first).year, dt.date.fromordinal(last).year
        public = public_holidays(site.country, *years)
        marks = dict.fromkeys(public.days_off, "0") | dict.fromkeys(public.make_up_days, "1")
        worked = (marks.get(day, week[(day - 1) % 7]) for day in range(first, last + 1))
        days = days._replace(days="".join(worked))
    return with_exceptions(days, site.country, holidays, overrides, first, last)


def with_exceptions(
    days: SiteDays,
    country: str | None,
    holidays: Iterable[Holiday],
    overrides: Iterable[CalendarOverride],
    first: Day,
    last: Day,
) -> SiteDays:
    """The same days from `first` to `last`, with these holidays and then these overrides."""
    marks = ["1" if days.is_open(day) else "0" for day in range(first, last + 1)]

    def mark(start: dt.date, end: dt.date, is_open: bool) -> None:
        low, high = max(start.toordinal(), first) - first, min(end.toordinal(), last) - first + 1
        if low < high:
            marks[low:high] = ("1" if is_open else "0") * (high - low)

    for holiday in holidays:
        if country and lies_in(country, holiday.country):
            mark(holiday.start_date, holiday.end_date, False)
    for override in overrides:
        if override.site_id == days.site_id:
            mark(override.date, override.date, override.is_working_day)
    return days._replace(first_day=first, days="".join(marks))


def lies_in(place: str, country: str) -> bool:
    """`DE-BY` lies in `DE`."""
    return country.casefold() in (place.casefold(), place.casefold().partition("-")[0])
