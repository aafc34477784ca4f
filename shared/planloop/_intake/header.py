"""Finding a table's header, and which known column each heading is."""

import re
from collections.abc import Sequence

from planloop._intake.columns import Column
from planloop._intake.findings import Findings, shown
from planloop._intake.grid import HEADER_ROWS, Cell, Grid
from planloop._intake.names import look_alike, plain
from planloop._problems import Problem, Refused

_MOST_HEADINGS = 2_000


def headings_of(columns: Sequence[Column]) -> dict[str, Column]:
    return {plain(spelling): column for column in columns for spelling in column.spellings}


def find_header(grid: Grid, columns: Sequence[Column]) -> tuple[int, set[Column]]:
    """The index of the first row that names the most columns, and those columns."""
    known = headings_of(columns)
    named = [
        {known[name] for cell in row[:_MOST_HEADINGS] if (name := plain(cell)) in known}
        for _, row in grid.rows[:HEADER_ROWS]
    ]
    return max(enumerate(named), key=lambda each: len(each[1]), default=(0, set()))


def place_columns(
    table: str, number: int, header: Sequence[Cell], columns: Sequence[Column], findings: Findings
) -> tuple[dict[Column, int], list[str]]:
    """Where each column stands, and the headings that are left out."""
    known = headings_of(columns)
    places: dict[Column, int] = {}
    others: dict[int, str] = {}
    problems = []
    for place, cell in enumerate(header[:_MOST_HEADINGS]):
        column = known.get(plain(cell))
        if column in places:
            problems.append(Problem("the header has this column twice", table, number, column.name))
        elif column:
            places[column] = place
        elif plain(cell):
            others[place] = str(cell).strip()

    for column in (c for c in columns if c.required and c not in places):
        stand_ins = [place for place, heading in others.items() if _stands_for(heading, column)]
        if len(stand_ins) == 1:
            places[column] = stand_ins[0]
            message = f"the heading {shown(others.pop(stand_ins[0]))} was read as this column"
            findings.warn(Problem(message, table, number, column.name))
        else:
            alike = [heading for heading in others.values() if look_alike(heading, [column.name])]
            hint = f": is {shown(alike[0])} meant to be it?" if alike else ""
            message = f"this required column is missing{hint}"
            problems.append(Problem(message, table, number, column.name))
    if problems:
        raise Refused(problems)

    absent = [column.name for column in columns if column not in places]
    # With no required column, nothing else shows that this row is really the header.
    in_doubt = not any(column.required for column in columns)
    for heading in others.values():
        if (meant := look_alike(heading, absent)) or in_doubt:
            hint = f": is it {meant}?" if meant else ""
            message = f"{shown(heading)} is not a known column and was left out{hint}"
            findings.warn(Problem(message, table, number))
    return places, list(others.values())


def _stands_for(heading: str, column: Column) -> bool:
    """`Item`, `Item No.` and `Item code` for item_id; `Quantity (pcs)` for quantity."""
    if column.name.endswith("_id"):
        thing = plain(column.name.removesuffix("_id"))
        return plain(heading) in (thing + end for end in ("", "no", "nr", "number", "code"))
    # Another unit of time would change the number's meaning.
    timed = any(unit in column.name for unit in ("minutes", "hours", "seconds", "days"))
    return not timed and plain(re.sub(r"[(\[].*", "", heading)) == plain(column.name)
