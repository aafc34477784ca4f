"""CSV: UTF-8, commas, ISO dates, true and false, and an empty cell for None."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

_BATCH = 2_000
_REMEMBERED = 100_000
_FORMULA = re.compile(r"[\t\r]|['\s]*[-=+@]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")
# Where the list separator is a semicolon or a tab, those would begin a new cell too.
_NEEDS_QUOTES = '",\r\n;\t'
_SUSPECT_START = re.compile(r"\0[-=+@'\s]")


def csv_chunks(columns: Iterable[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading removes."""
    yield (",".join(map(_written, columns)) + "\n").encode(errors="replace")
    rest = iter(rows)
    while batch := list(islice(rest, _BATCH)):
        # A plan has millions of rows, so the work is by column and with no call for each cell.
        cells = [_column(column) for column in zip(*batch, strict=True)]
        lines = "\n".join(map(",".join, zip(*cells, strict=True)))
        yield (lines + "\n").encode(errors="replace")


def write_csv(path: Path, columns: Iterable[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("wb") as file:
        file.writelines(csv_chunks(columns, rows))


class _Written(dict[object, str]):
    """Most cells of a plan repeat."""

    def __missing__(self, cell: object) -> str:
        if len(self) > _REMEMBERED:
            self.clear()
        text = self[cell] = _written(cell)
        return text


_WRITTEN = _Written()


def _column(cells: tuple[Any, ...]) -> Iterable[str]:
    try:
        text = "\0" + "\0".join(cells)
        if not any(sign in text for sign in _NEEDS_QUOTES) and not _SUSPECT_START.search(text):
            return cells
    except TypeError:
        # To a dict True is 1, and a list is no key.
        if not set(map(type, cells)) <= {str, int, float, dt.date, type(None)}:
            return map(_written, cells)
    return map(_WRITTEN.__getitem__, cells)


def _written(cell: object) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, (float, int)):
        # Adding 0 turns -0.0 into 0.0.
        text = f"{cell + 0:.15g}"
        return f"{cell:.15f}".rstrip("0").rstrip(".") if "e" in text else text
    if cell is None:
        return ""
    text = cell.isoformat() if isinstance(cell, dt.date | dt.time) else str(cell)
    if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text):
        text = f"'{text}"
    if any(sign in text for sign in _NEEDS_QUOTES):
        return '"' + text.replace('"', '""') + '"'
    return text
