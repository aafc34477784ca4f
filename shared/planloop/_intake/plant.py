"""Reading the plant tables."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from planloop._events.facts import TablesChanged
from planloop._intake.files import Source
from planloop._intake.options import ReadOptions
from planloop._intake.repeats import Combine, adding
from planloop._intake.tables import Tables, read_sound_rows
from planloop._plant import checks
from planloop._plant import tables as t
from planloop._plant.fields import Amount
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
    tables = read_sound_rows(source, _MODELS, (), options or ReadOptions(), _COMBINE)
    tables.findings.raise_problems()
    return _plant_files(tables)


def read_whole_plant(
    source: Source, options: ReadOptions | None = None, today: dt.date | None = None
) -> PlantFiles:
    """A plant that stands by itself, checked across its tables, and with `today` its horizon."""
    tables = read_sound_rows(source, _MODELS, ["items"], options or ReadOptions(), _COMBINE)
    files = _plant_files(tables)
    plant = Plant([*_stand_ins(tables), *([t.Today(date=today)] if today else [])])
    changes = [Change(row.table, row.key, None, row) for row in files.rows.all()]
    fact = TablesChanged.model_construct(put=files.rows)
    for problem in checks.problems(plant, fact, changes, files.row_numbers, tables.unreadable):
        tables.findings.refuse(problem)
    tables.findings.raise_problems()
    plant.commit(changes)
    return replace(files, warnings=files.warnings + checks.doubts(plant, files.row_numbers))


class _Stop(t.Downtime):
    """Equal rows of downtime are different machines, so they are told apart after reading."""

    key_columns = None  # type: ignore[assignment]


def _one_bom_line(first: t.BomLine, second: t.BomLine) -> dict[str, Any]:
    quantity = first.quantity + second.quantity
    scrap = (first.quantity * first.scrap_pct + second.quantity * second.scrap_pct) / quantity
    return {"quantity": round(quantity, 9), "scrap_pct": round(scrap, 9)}


class _StockCount(t.Stock):
    """Checked row by row, because a negative could hide in a sum."""

    on_hand: Amount


_MODELS = t.INPUT_TABLES | {"downtime": _Stop, "stock": _StockCount}
_COMBINE = {
    "bom": Combine(_one_bom_line, "they were added up"),
    "stock": adding("on_hand", "reserved"),
    "forecast": adding("quantity"),
    "holidays": Combine(lambda first, second: {}, "they count once"),
}


def _plant_files(tables: Tables) -> PlantFiles:
    rows: dict[str, Any] = {table: tables[table] for table in _MODELS}
    rows["downtime"] = _told_apart(tables)
    rows["stock"] = [t.Stock(**row.model_dump(exclude_unset=True)) for row in tables["stock"]]
    numbers = tables.row_numbers
    return PlantFiles(
        rows=t.Rows.model_construct(**rows),
        tables=list(tables.read),
        warnings=tables.warnings,
        row_numbers={
            table: dict(zip((row.key for row in rows[table]), numbers[table], strict=True))
            for table in tables.read
        },
        left_out={table: headings for table, headings in tables.left_out.items() if headings},
    )


def _told_apart(tables: Tables) -> list[t.Downtime]:
    stops: dict[t.Key, t.Downtime] = {}
    seen: Counter[t.Key] = Counter()
    for index, row in enumerate(tables["downtime"]):
        first = stop = t.Downtime(**row.model_dump(exclude_unset=True))
        while stop.key in stops:
            seen[first.key] += 1
            stop = stop.but(downtime_id=str(seen[first.key] + 1))
        if seen[first.key] == 1 and stop is not first and stop.units is not None:
            message = f"{stop.resource_id!r} is already down on these dates: the units add up"
            tables.findings.warn(tables.problem("downtime", index, message))
        stops[stop.key] = stop
    return list(stops.values())


def _stand_ins(tables: Tables) -> list[t.Row]:
    """A row that was refused still has its id, and what refers to it is not at fault."""
    return [
        model.model_construct(**{model.key_columns[0]: cells[model.key_columns[0]]})
        for model in (t.Item, t.WorkCenter, t.Tool, t.Crew, t.Site)
        if model.table in tables
        for cells in tables.read[model.table].refused
        if model.key_columns[0] in cells
    ]
