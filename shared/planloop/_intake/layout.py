"""Telling a table's data from what surrounds it: titles, rules, repeated headers and totals."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from planloop import _limits
from planloop._intake.columns import Column
from planloop._intake.findings import Findings, shown
from planloop._intake.grid import Cell, Grid, too_many_rows
from planloop._intake.header import find_header, place_columns
from planloop._intake.names import plain
from planloop._problems import Problem, Refused

_TOTAL = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "合计", "总计", "合計", "總計"}
_RULE = re.compile(r"[-=_+|:`\s]*")
_BLANKS = " \t\r\n\x0b\x0c\xa0\u2007\u200b\u200e\u200f\u202f\u2060\u3000"


class Layout(NamedTuple):
    """A table's data by column, with blanks trimmed."""

    name: str
    row_numbers: Sequence[int]
    cells: dict[Column, Sequence[Cell]]
    separator: str | None
    left_out: list[str]


def lay_out(table: str, grid: Grid, columns: Sequence[Column], findings: Findings) -> Layout:
    at, named = find_header(grid, columns)
    if not grid.rows or not any(plain(cell) for cell in grid.rows[at][1]):
        raise Refused(Problem(f"is empty: it needs at least a header {_example(columns)}", table))
    number, header = grid.rows[at]
    try:
        places, left_out = place_columns(table, number, header, columns, findings)
    except Refused:
        if named:
            raise
        places = {}
    if not places:
        raise Refused(Problem(f"has no header row {_example(columns)}", table))
    if len(grid.rows) - at - 1 > _limits.TABLE_ROWS:
        raise too_many_rows(table)

    rows = [row for row in grid.rows[at + 1 :] if row[1] != header and not _is_rule(row[1])]
    if rows and _is_total(rows[-1][1], places):
        findings.warn(Problem("this row of totals was left out", table, rows.pop()[0]))
    if grid.separator:
        rows = _aligned(table, rows, header, findings)
    cells = {column: _trimmed(rows, place) for column, place in places.items()}
    numbers = [number for number, _ in rows]
    if "" in next(iter(cells.values())):
        # A row with something only in a column that is left out, such as a note, is empty.
        kept = [n for n, row in enumerate(zip(*cells.values(), strict=True)) if set(row) != {""}]
        cells = {column: [each[n] for n in kept] for column, each in cells.items()}
        numbers = [numbers[n] for n in kept]
    return Layout(table, numbers, cells, grid.separator, left_out)


def _example(columns: Sequence[Column]) -> str:
    names = [column.name for column in columns if column.required] or [columns[0].name]
    return f"that names the columns {', '.join(names)}"


def _is_rule(row: Sequence[Cell]) -> bool:
    if isinstance(row[0], str) and row[0][:1].isalnum():
        return False
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row)


def _is_total(row: Sequence[Cell], places: dict[Column, int]) -> bool:
    filled = [(place, cell) for place, cell in enumerate(row) if cell != ""]
    not_summed = {place for column, place in places.items() if not column.is_numeric}
    return plain(filled[0][1]) in _TOTAL and not any(p in not_summed for p, _ in filled[1:])


def _aligned(
    table: str, rows: list[tuple[int, Sequence[Cell]]], header: Sequence[Cell], findings: Findings
) -> list[tuple[int, Sequence[Cell]]]:
    """A separator inside a value that has no quotes, as in 1,200, shifts the rest of its row."""
    width = len(header)
    if all(len(row) == width for _, row in rows):
        return rows
    aligned, uneven = [], []
    for number, row in rows:
        if beyond := [cell for cell in row[width:] if cell.strip()]:
            message = (
                f"has {len(row)} cells where the header has {width}, and {shown(beyond[0])} is "
                "left over: put quotes around a value that holds the separator"
            )
            findings.refuse(Problem(message, table, number))
            continue
        aligned.append((number, row))
        if len(row) != width:
            uneven.append((number, len(row)))
    if uneven and (len(uneven) < len(rows) or len({length for _, length in uneven}) > 1):
        number, length = uneven[0]
        message = f"has {length} cells where the header has {width}: check that none has shifted"
        findings.warn(Problem(message, table, number))
    return aligned


def _trimmed(rows: list[tuple[int, Sequence[Cell]]], place: int) -> Sequence[Cell]:
    cells = [row[place] if place < len(row) else "" for _, row in rows]
    return [cell.strip(_BLANKS) if type(cell) is str else _unmistakable(cell) for cell in cells]


def _unmistakable(cell: Cell) -> Cell:
    """True and 1 are one key in a dict, so a flag becomes text before anything is looked up."""
    return str(cell).upper() if isinstance(cell, bool) else cell
