"""A site's `working_days`: which weekdays it works, and for how long where that is stated."""

import re
from functools import lru_cache
from typing import NamedTuple

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EVERY_DAY = frozenset({"all", "daily", "every day", "everyday", "24/7"})
_PART = re.compile(
    r"(?P<first>[a-z]+)\.?(?:\s*(?:[-_\u2013\u2014~]|\.\.|\bto\b)\s*(?P<last>[a-z]+)\.?)?"
    r"(?:\s*[:=(]?\s*(?P<hours>\d+(?:[.,]\d+)?)\s*(?:hours|hrs|h)?\b\)?)?"
    r"(?:[\s,;/|+&]+|$)"
)
_HINT = "write days such as 'Mon-Fri', 'Mon, Wed, Fri' or, with hours, 'Mon-Fri, Sat 4'"


class WeeklyPattern(NamedTuple):
    """Both are Monday first. `days` has a "1" or "0" each; `hours` is None where not stated."""

    days: str
    hours: tuple[float | None, ...] = (None,) * 7


@lru_cache(maxsize=256)
def parse_weekly_pattern(text: str) -> WeeklyPattern:
    """Raise ValueError, with a message for the user, unless it names at least one working day."""
    rest = text.strip().lower()
    if not rest:
        return WeeklyPattern("1111110")
    if rest in _EVERY_DAY:
        return WeeklyPattern("1111111")
    if re.fullmatch("[01]{7}", rest):
        pattern = WeeklyPattern(rest)
    else:
        stated = _stated_days(rest, text)
        pattern = WeeklyPattern(
            "".join("0" if stated.get(day, 0) == 0 else "1" for day in range(7)),
            tuple(stated.get(day) or None for day in range(7)),
        )
    if "1" not in pattern.days:
        raise ValueError(f"{text!r} has no working day: {_HINT}")
    return pattern


def _stated_days(rest: str, text: str) -> dict[int, float | None]:
    stated: dict[int, float | None] = {}
    while rest:
        part = _PART.match(rest)
        if part is None:
            raise ValueError(f"cannot read {text!r}: {_HINT}")
        first, last = _weekday(part["first"]), _weekday(part["last"] or part["first"])
        hours = float(part["hours"].replace(",", ".")) if part["hours"] else None
        if hours is not None and hours > 24:
            raise ValueError(f"{text!r} gives a day more than 24 hours")
        stated |= {(first + step) % 7: hours for step in range((last - first) % 7 + 1)}
        rest = rest[part.end() :]
    return stated


def _weekday(word: str) -> int:
    for number, name in enumerate(_NAMES):
        if len(word) >= 2 and name.startswith(word):
            return number
    raise ValueError(f"{word!r} is not a weekday: {_HINT}")
