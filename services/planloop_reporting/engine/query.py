"""Filtering, sorting and paging, the same for every table."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from planloop._problems import Problem, Refused
from planloop_reporting.engine.cells import Columns, Kind, Row

Test = Callable[[Sequence[Row]], list[Row]]

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_EXPECTED = {"number": "a number", "date": "a date such as 2027-01-31", "flag": "true or false"}


class Part(NamedTuple):
    """Some of a table's rows, built when they are wanted. A known `size` lets a page skip them."""

    rows: Callable[[], Sequence[Row]]
    size: int | None = None


@dataclass(frozen=True)
class Selection:
    """`filters` are pairs of a column and a value, or of `COLUMN_from` or `COLUMN_to` and a bound.

    Several values for one column mean any of them, and an empty one means an empty cell.
    """

    filters: Sequence[tuple[str, str]] = ()
    search: str = ""
    sort: str = ""

    def values(self, column: str) -> list[str]:
        return [value for name, value in self.filters if name == column]


def select(columns: Columns, parts: Iterable[Part], selection: Selection) -> Iterator[Row]:
    """All the chosen rows. A bad selection is refused here, before the first row is asked for."""
    tests, order = _tests(columns, selection), _order(columns, selection.sort)

    def in_order() -> Iterator[Row]:
        yield from _sorted(list(_matching(parts, tests)), order)

    return in_order() if order else _matching(parts, tests)


def page(
    columns: Columns, parts: Iterable[Part], selection: Selection, offset: int, limit: int
) -> tuple[list[Row], int]:
    """One page of the chosen rows, and how many there are in all."""
    tests, order = _tests(columns, selection), _order(columns, selection.sort)
    if order:
        ordered = _sorted(list(_matching(parts, tests)), order)
        return ordered[offset : offset + limit], len(ordered)
    found: list[Row] = []
    total = 0
    for part in parts:
        if not tests and part.size is not None and not -part.size < total - offset < limit:
            total += part.size
            continue
        rows = _passing(part.rows(), tests)
        found += rows[max(offset - total, 0) : max(offset + limit - total, 0)]
        total += len(rows)
    return found, total


def _matching(parts: Iterable[Part], tests: Sequence[Test]) -> Iterator[Row]:
    for part in parts:
        yield from _passing(part.rows(), tests)


def _passing(rows: Sequence[Row], tests: Sequence[Test]) -> Sequence[Row]:
    for test in tests:
        rows = test(rows)
    return rows


def _sorted(rows: list[Row], order: Sequence[tuple[int, bool]]) -> list[Row]:
    """Empty cells come last in either direction."""
    for at, descending in reversed(order):
        filled = [row for row in rows if row[at] is not None]
        empty = [row for row in rows if row[at] is None] if len(filled) < len(rows) else []
        filled.sort(key=itemgetter(at), reverse=descending)
        rows = filled + empty
    return rows


def _order(columns: Columns, sort: str) -> list[tuple[int, bool]]:
    names = list(columns)
    order: dict[int, bool] = {}
    for term in filter(None, map(str.strip, sort.split(","))):
        name = term.removeprefix("-")
        if name not in columns:
            message = f"there is no column {name!r}; choose from {', '.join(names)}"
            raise Refused(Problem(message, field="sort"))
        order.setdefault(names.index(name), term.startswith("-"))
    return list(order.items())


def _tests(columns: Columns, selection: Selection) -> list[Test]:
    names = list(columns)
    tests: list[Test] = []
    for name in dict.fromkeys(name for name, _ in selection.filters):
        column, _, bound = name.rpartition("_")
        texts = selection.values(name)
        if name in columns:
            wanted = {_value(columns[name], text, name) if text else None for text in texts}
            tests.append(_one_of(names.index(name), wanted))
        elif column in columns and bound in ("from", "to"):
            limit = _value(columns[column], texts[-1], name)
            tests.append(_within(names.index(column), limit, is_lower=bound == "from"))
        else:
            message = f"is no column of this table; choose from {', '.join(names)}"
            raise Refused(Problem(message, field=name))
    searched = [at for at, kind in enumerate(columns.values()) if kind in ("text", "date")]
    if words := selection.search.casefold().split():
        tests.append(_containing(searched, words))
    return tests


def _value(kind: Kind, text: str, field: str) -> Any:
    try:
        if kind == "date":
            return dt.date.fromisoformat(text).isoformat()
        if kind == "flag":
            return _FLAGS[text.lower()]
        if kind == "text":
            return text
        if math.isfinite(number := float(text)):
            return number
    except (ValueError, KeyError):
        pass
    raise Refused(Problem(f"must be {_EXPECTED[kind]}", field=field))


def _one_of(at: int, wanted: set[Any]) -> Test:
    return lambda rows: [row for row in rows if row[at] in wanted]


def _within(at: int, limit: Any, *, is_lower: bool) -> Test:
    if is_lower:
        return lambda rows: [row for row in rows if row[at] is not None and row[at] >= limit]
    return lambda rows: [row for row in rows if row[at] is not None and row[at] <= limit]


def _containing(searched: Sequence[int], words: Sequence[str]) -> Test:
    cells = itemgetter(*searched, searched[0])

    def test(rows: Sequence[Row]) -> list[Row]:
        texts = [(" ".join(filter(None, cells(row))).casefold(), row) for row in rows]
        for word in words:
            texts = [pair for pair in texts if word in pair[0]]
        return [row for _, row in texts]

    return test
