"""A plan made from files and written to files."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from planloop._events.facts import TablesChanged
from planloop._export import csv_chunks, output_folder
from planloop._plant.state import Plant
from planloop._plant.tables import Rows, Today
from planloop_calendar.engine.build import build_calendar
from planloop_cli.offline import OfflinePlan
from planloop_cli.plan_lines import PlanLines
from planloop_crp.engine.required_load import required_loads
from planloop_mrp.engine.infinite import as_requested, open_supply, plan_without_limits
from planloop_reporting.engine.cells import Row
from planloop_reporting.engine.tables import COLUMNS, plan_tables

_BUFFER_BYTES = 1 << 18
_COUNTED_BY = {"promises": "status", "exceptions": "type"}


class TableFiles:
    """The plan tables as open files, and a count of what they hold."""

    def __init__(self, files: Mapping[str, BinaryIO]) -> None:
        self._files = files
        self.rows = dict.fromkeys(files, 0)
        self.counts: dict[str, Counter[str]] = {name: Counter() for name in _COUNTED_BY}
        for name, file in files.items():
            file.writelines(csv_chunks(COLUMNS[name], ()))

    def add_lines(self, name: str, lines: bytes) -> None:
        self._files[name].write(lines)
        self.rows[name] += lines.count(b"\n")

    def add_rows(self, tables: Mapping[str, Iterable[Row]]) -> None:
        for name, rows in tables.items():
            if name in _COUNTED_BY:
                rows, at = list(rows), list(COLUMNS[name]).index(_COUNTED_BY[name])
                self.counts[name].update(row[at] for row in rows)
            chunks = csv_chunks(COLUMNS[name], rows)
            next(chunks)
            for chunk in chunks:
                self.add_lines(name, chunk)


@contextmanager
def plan_files(out: Path) -> Iterator[TableFiles]:
    """They appear in `out` only once all are whole."""
    with output_folder(out) as folder, ExitStack() as stack:
        paths = {name: folder / f"{name}.csv" for name in COLUMNS}
        yield TableFiles(
            {name: stack.enter_context(paths[name].open("wb", _BUFFER_BYTES)) for name in paths}
        )


def write_finite(
    files: TableFiles, rows: Rows, today: dt.date, report: Callable[[str], None]
) -> None:
    """`rows` must have passed the checks across tables."""
    plan = OfflinePlan(today, with_days=False)
    report(f"promising {len(rows.orders):,} orders")
    plan.take(TablesChanged.model_construct(put=rows), is_checked=True)
    report("materials and capacity")
    plan.settle()
    report("writing the tables")
    files.add_rows({name: table for name, table in plan.tables().items() if name != "pegging"})
    lines = PlanLines(plan.plant)
    for _, materials in sorted(plan.materials.items()):
        files.add_lines("pegging", lines.pegging(materials))


def write_infinite(files: TableFiles, rows: Rows, today: dt.date) -> None:
    """Items are written as they are planned, parents first, so the plan is never all in memory."""
    plant = Plant([Today(date=today), *rows.all()])
    calendar, lines = build_calendar(plant), PlanLines(plant)
    needs, rest = [], []
    for (item_needs, materials, _), customers in plan_without_limits(plant, calendar):
        files.add_lines("planned_orders", lines.proposals(materials, customers))
        files.add_lines("pegging", lines.pegging(materials))
        if item_needs.required:
            needs.append(item_needs._replace(proposals=()))
        if materials.alerts or materials.is_master_scheduled:
            rest.append(materials._replace(pegs=(), proposals=()))
    loads, overloads = required_loads(plant, calendar, needs)
    by_id = {load.resource_id: load for load in loads}
    promises, supplies = as_requested(plant), open_supply(plant, calendar)
    files.add_rows(plan_tables(plant, calendar, promises, supplies, rest, by_id, overloads))
