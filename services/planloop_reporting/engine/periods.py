"""Days, weeks and months. A period is named by its first day, and a week starts on Monday."""

import datetime as dt
from functools import lru_cache
from typing import Literal

from planloop._plant.fields import Day
from planloop._plant.periods import fiscal_month

Bucket = Literal["day", "week", "month", "fiscal_month"]

_LONGEST: dict[Bucket, int] = {"day": 1, "week": 7, "month": 31, "fiscal_month": 35}


@lru_cache(maxsize=16_384)
def period_of(day: Day, bucket: Bucket) -> Day:
    if bucket == "day":
        return day
    if bucket == "month":
        return day - dt.date.fromordinal(day).day + 1
    monday = day - (day - 1) % 7
    while bucket == "fiscal_month" and fiscal_month(monday - 7) == fiscal_month(monday):
        monday -= 7
    return monday


def next_period(start: Day, bucket: Bucket) -> Day:
    return period_of(start + _LONGEST[bucket], bucket)


def periods(first: Day, last: Day, bucket: Bucket) -> list[Day]:
    """The periods that hold the days from `first` to `last`."""
    starts = [period_of(first, bucket)]
    while (start := next_period(starts[-1], bucket)) <= last:
        starts.append(start)
    return starts
