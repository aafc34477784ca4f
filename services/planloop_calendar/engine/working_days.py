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
    days = {day: week[(day - 1) % 7] for day in range(first, last + 1)}

    # Weakest rule first, so that each one overwrites those it outranks.
    if site.public_holidays and site.country:
        years = dt.date.fromordinal(first).year, dt.date.fromordinal(last).year
        public = public_holidays(site.country, *years)
        days |= dict.fromkeys(public.days_off, "0") | dict.fromkeys(public.make_up_days, "1")
    for holiday in holidays:
        if site.country and _lies_in(site.country, holiday.country):
            start, end = holiday.start_date.toordinal(), holiday.end_date.toordinal()
            days |= dict.fromkeys(range(max(start, first), min(end, last) + 1), "0")
    for override in overrides:
        if override.site_id == site.site_id:
            days[override.date.toordinal()] = "1" if override.is_working_day else "0"
    return SiteDays(site.site_id, first, "".join(days[d] for d in range(first, last + 1)), week)


def _lies_in(place: str, country: str) -> bool:
    return country.casefold() in (place.casefold(), place.casefold().partition("-")[0])
