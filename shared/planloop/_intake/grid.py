"""A table as its file holds it, before any cell has a meaning."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planloop import _limits
from planloop._problems import Problem, TooLarge

HEADER_ROWS = 50
"""The header is looked for among this many rows that are not empty."""

Cell = Any
"""Text; from a workbook also a number, a flag, a date, a time or a duration."""


class Grid(NamedTuple):
    rows: Sequence[tuple[int, Sequence[Cell]]]
    """Those that are not empty, each with the number that a spreadsheet shows beside it."""
    separator: str | None = None
    """None for a sheet of a workbook."""


def too_many_rows(table: str) -> TooLarge:
    return TooLarge(Problem(f"has more than the limit of {_limits.TABLE_ROWS:,} rows", table))


def too_many_cells(table: str) -> TooLarge:
    message = f"spans more than the limit of {_limits.TABLE_CELLS:,} cells"
    return TooLarge(Problem(f"{message}: delete what lies beside and below the table", table))
