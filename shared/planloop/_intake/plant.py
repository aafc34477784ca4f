"""Reading the plant tables."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from planloop._events.facts import TablesChanged
from planloop._intake.files import Source
from planloop._intake.findings import shown
from planloop._intake.options import ReadOptions
from planloop._intake.repeats import Combine, adding, keys_of
from planloop._intake.tables import Tables, collector_paused, read_sound_rows
from planloop._plant import checks
from planloop._plant import tables as t
from planloop._plant.state import Change, Plant
from planloop._problems import Problem


@dataclass(frozen=True, slots=True)
class PlantFiles:
    rows: t.Rows
    tables: list[str]
    """The names of the tables that were given, even with no rows."""
    warnings: list[Problem]
    row_numbers: checks.RowNumbers
    left_out: dict[str, list[str]]
    """The headings of each table that are not among its columns."""


def read_plant(source: Source, options: ReadOptions | None = None) -> PlantFiles:
    """Any of the tables, each checked by itself: what they refer to may be stored already."""
    tables = _read(source, (), options)
    tables.findings.raise_problems()
    return _plant_files(tables)


@collector_paused()
def read_whole_plant(
    source: Source, options: ReadOptions | None = None, today: dt.date | None = None
) -> PlantFiles:
    """A plant that stands by itself, checked across its tables, and with `today` its horizon."""
    tables = _read(source, ["items"], options)
    files = _plant_files(tables)
    plant = Plant([*_stand_ins(tables), *([t.Today(date=today)] if today else [])])
    changes = [
        Change(table, key, None, row)
        for table, numbers in files.row_numbers.items()
        for key, row in zip(numbers, tables[table], strict=True)
    ]
    fact = TablesChanged.model_construct(put=files.rows)
    for problem in checks.problems(plant, fact, changes, files.row_numbers, tables.unreadable):
        tables.findings.refuse(problem)
    tables.findings.raise_problems()
    plant.commit(changes)
    return replace(files, warnings=files.warnings + checks.doubts(plant, files.row_numbers))


def _read(source: Source, required: Sequence[str], options: ReadOptions | None) -> Tables:
    tables = read_sound_rows(source, t.INPUT_TABLES, required, options or ReadOptions())
    _refuse_negative_stock(tables)
    _tell_stops_apart(tables)
    for table in tables.read:
        tables.settle_repeats(table, _COMBINE.get(table))
    return tables


def _one_bom_line(first: t.BomLine, second: t.BomLine) -> dict[str, Any]:
    quantity = first.quantity + second.quantity
    scrap = (first.quantity * first.scrap_pct + second.quantity * second.scrap_pct) / quantity
    return {"quantity": round(quantity, 9), "scrap_pct": round(scrap, 9)}


_COMBINE = {
    "bom": Combine(_one_bom_line, "added up"),
    "stock": adding("on_hand", "reserved"),
    "forecast": adding("quantity"),
    "holidays": Combine(lambda first, second: {}, "counted once"),
}


def _refuse_negative_stock(tables: Tables) -> None:
    """Before rows are added up, when a negative could hide in the sum."""
    for index, row in enumerate(rows := tables["stock"]):
        if row.on_hand < 0:
            message = f"must be at least 0, but is {shown(row.on_hand)}"
            tables.findings.refuse(tables.problem("stock", index, message, "on_hand"))
            rows[index] = row.but(on_hand=0)


def _tell_stops_apart(tables: Tables) -> None:
    """Two stops of a resource on the same dates are two of its machines, as they are in actuals."""
    seen: Counter[t.Key] = Counter()
    for index, stop in enumerate(rows := tables["downtime"]):
        seen[stop.key] += 1
        if seen[stop.key] > 1 and stop.downtime_id is None:
            rows[index] = stop.but(downtime_id=str(seen[stop.key]))
            if stop.units is not None:
                message = f"{stop.resource_id!r} is already down on these dates: the units add up"
                tables.findings.warn(tables.problem("downtime", index, message))


def _plant_files(tables: Tables) -> PlantFiles:
    rows: dict[str, Any] = {table: tables[table] for table in tables.read}
    return PlantFiles(
        rows=t.Rows.model_construct(**rows),
        tables=list(rows),
        warnings=tables.warnings,
        row_numbers={
            table: dict(
                zip(keys_of(t.INPUT_TABLES[table], read.rows), read.row_numbers, strict=True)
            )
            for table, read in tables.read.items()
        },
        left_out={table: headings for table, headings in tables.left_out.items() if headings},
    )


def _stand_ins(tables: Tables) -> list[t.Row]:
    """A row that was refused still has its id, and what refers to it is not at fault."""
    return [
        model.model_construct(**{model.key_columns[0]: cells[model.key_columns[0]]})
        for model in (t.Item, t.WorkCenter, t.Tool, t.Crew, t.Site)
        if model.table in tables
        for cells in tables.read[model.table].refused
        if model.key_columns[0] in cells
    ]
