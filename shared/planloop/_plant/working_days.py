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
        stated = dict.fromkeys(public.days_off, False) | dict.fromkeys(public.make_up_days, True)
        days = _overwritten(days, stated, first, last)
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
    stated: dict[Day, bool] = {}
    for holiday in holidays:
        if country and lies_in(country, holiday.country):
            start, end = holiday.start_date.toordinal(), holiday.end_date.toordinal()
            stated |= dict.fromkeys(range(max(start, first), min(end, last) + 1), False)
    for override in overrides:
        if override.site_id == days.site_id:
            stated[override.date.toordinal()] = override.is_working_day
    return _overwritten(days, stated, first, last)


def _overwritten(days: SiteDays, stated: dict[Day, bool], first: Day, last: Day) -> SiteDays:
    is_open = (stated[d] if d in stated else days.is_open(d) for d in range(first, last + 1))
    return days._replace(first_day=first, days="".join("01"[flag] for flag in is_open))


def lies_in(place: str, country: str) -> bool:
    """`DE-BY` lies in `DE`."""
    return country.casefold() in (place.casefold(), place.casefold().partition("-")[0])
