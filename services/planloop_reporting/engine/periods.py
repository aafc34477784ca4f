"""Days, weeks and months. A period is named by its first day, and a week starts on Monday."""

import datetime as dt
from typing import Literal

from planloop._plant.fields import Day

Bucket = Literal["day", "week", "month"]


def period_of(day: Day, bucket: Bucket) -> Day:
    if bucket == "day":
        return day
    if bucket == "week":
        return day - (day - 1) % 7
    return day - dt.date.fromordinal(day).day + 1


def next_period(start: Day, bucket: Bucket) -> Day:
    return period_of(start + {"day": 1, "week": 7, "month": 31}[bucket], bucket)


def periods(first: Day, last: Day, bucket: Bucket) -> list[Day]:
    """The periods that hold the days from `first` to `last`."""
    starts = [period_of(first, bucket)]
    while (start := next_period(starts[-1], bucket)) <= last:
        starts.append(start)
    return starts
