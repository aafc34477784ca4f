"""Weeks that run from Sunday to Saturday, and fiscal months of 5, 4 and 4 of them."""

import datetime as dt
import re
from bisect import bisect_left

from planloop._plant.fields import EARLIEST_DATE, LATEST_DATE, Day

_LAST_WEEK_OF_MONTH = (5, 9, 13, 18, 22, 26, 31, 35, 39, 44, 48, 53)
_WEEK_ID = re.compile(r"([0-9]{4})[-_ ]?W(?:K|EEK)?[-_ ]?([0-9]{1,2})", re.IGNORECASE)


def week_end(day: Day) -> Day:
    """The Saturday that ends the day's week."""
    return day + 6 - day % 7


def week_id(day: Day) -> str:
    """The ISO week of that Saturday, such as `2026-W41`."""
    year, week, _ = dt.date.fromordinal(week_end(day)).isocalendar()
    return f"{year}-W{week:02}"


def fiscal_month(day: Day) -> str:
    """Such as `2026-M10`. A 53rd week belongs to month 12."""
    year, week, _ = dt.date.fromordinal(week_end(day)).isocalendar()
    return f"{year}-M{bisect_left(_LAST_WEEK_OF_MONTH, week) + 1:02}"


def saturday_of(week: str) -> Day:
    """The last day of the week with that id. Raise ValueError if there is no such week."""
    match = _WEEK_ID.fullmatch(week.strip())
    if match is None or not EARLIEST_DATE.year <= int(match[1]) <= LATEST_DATE.year:
        raise ValueError(f"{week!r} is not a week id: write one such as 2026-W41")
    year, number = int(match[1]), int(match[2])
    weeks = dt.date(year, 12, 28).isocalendar().week
    if not 1 <= number <= weeks:
        raise ValueError(f"{week!r} does not exist: give a week of {year} from W01 to W{weeks}")
    return dt.date.fromisocalendar(year, number, 6).toordinal()
