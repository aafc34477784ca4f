"""The values in a plan table: ISO dates, and numbers without float noise."""

import datetime as dt
from typing import Any, Literal

from planloop._plant.fields import Day

Row = tuple[Any, ...]
Kind = Literal["text", "number", "date", "flag"]
Columns = dict[str, Kind]


class _IsoDates(dict[Day | None, str | None]):
    def __missing__(self, day: Day) -> str:
        text = self[day] = dt.date.fromordinal(day).isoformat()
        return text


ISO = _IsoDates({None: None})
"""`ISO[day]`. A large plan has millions of dates and a few hundred different ones."""


def figure(value: float) -> float:
    """Six decimals at most, and 130 rather than 130.0."""
    whole = int(value)
    if whole == value:
        return whole
    value = round(value * 1e6) / 1e6  # Several times as quick as round(value, 6).
    return value if value % 1 else int(value)


def columns(**kinds: Kind) -> Columns:
    return kinds
