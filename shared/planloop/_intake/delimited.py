"""From the text of a CSV file to rows of cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

from planloop import _limits
from planloop._intake.grid import HEADER_ROWS, Grid, too_many_cells, too_many_rows
from planloop._intake.names import plain
from planloop._problems import Problem, Refused, TooLarge

_SEPARATORS = ",;\t|"


def read_delimited(text: str, name: str, known_columns: Collection[str]) -> Grid:
    """The separator is the one that brings out most of `known_columns`, which are `plain` names."""
    top = text[:65_536]
    separator = max(_SEPARATORS, key=lambda mark: _header_fit(top, mark, known_columns))
    if text.count(separator) > _limits.TABLE_CELLS:
        raise too_many_cells(name)
    if text.count("\n") > _most_rows() and _filled_lines(text, separator) > _most_rows():
        raise too_many_rows(name)
    try:
        return Grid(_rows(text, separator, name, strict=True), separator)
    except TooLarge:
        raise
    except Refused as broken:
        # A stray quote is harmless unless it has swallowed the end of a line.
        rows = _rows(text, separator, name, strict=False)
        if any("\n" in cell or "\r" in cell for _, row in rows for cell in row):
            raise broken from None
        return Grid(rows, separator)


def _most_rows() -> int:
    return _limits.TABLE_ROWS + HEADER_ROWS


def _filled_lines(text: str, separator: str) -> int:
    """Counted before parsing, so that a refusal takes little time or memory."""
    return sum(1 for _ in re.finditer(f"(?m)^[{separator}]*+[^\r\n]", text))


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _header_fit(top: str, separator: str, known_columns: Collection[str]) -> tuple[int, int]:
    rows = islice(filter(any, _records(top, separator, strict=False)), HEADER_ROWS)
    fits = ((sum(plain(cell) in known_columns for cell in row), len(row)) for row in rows)
    return max(fits, default=(0, 0))


def _rows(text: str, separator: str, name: str, strict: bool) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    number = 0
    try:
        for number, row in enumerate(_records(text, separator, strict), start=1):
            if any(row):
                rows.append((number, row))
                if len(rows) > _most_rows():
                    raise too_many_rows(name)
    except csv.Error:
        message = 'a quote (") opens here and is not closed, or a cell is far too long'
        raise Refused(Problem(message, name, number + 1)) from None
    return rows
