"""A plan made from files and written to files."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from planloop._events.facts import TablesChanged
from planloop._events.materials import ItemNeeds
from planloop._events.plan import Alert
from planloop._export import csv_chunks, output_folder
from planloop._plant.state import Plant
from planloop._plant.tables import Rows, Today
from planloop_calendar.engine.build import build_calendar
from planloop_cli.offline import OfflinePlan
from planloop_crp.engine.required_load import required_loads
from planloop_mrp.engine.infinite import as_requested, plan_without_limits
from planloop_reporting.engine.cells import Row
from planloop_reporting.engine.tables import COLUMNS, plan_tables

Part = tuple[str, Iterable[Row]]
"""A table's name and some of its rows."""

_TABLES_BY_ITEM = ("planned_orders", "released_orders", "mps", "pegging")
_ITEMS_AT_ONCE = 100
_COUNTED = {"promises": "status", "exceptions": "type"}


@dataclass
class Written:
    rows: Counter[str] = field(default_factory=Counter)
    promises: Counter[str] = field(default_factory=Counter)
    """By status."""
    exceptions: Counter[str] = field(default_factory=Counter)
    """By type."""


def finite_plan(rows: Rows, today: dt.date, report: Callable[[str], None]) -> Iterable[Part]:
    """`rows` must have passed the checks across tables."""
    plan = OfflinePlan(today, with_days=False)
    report(f"promising {len(rows.orders):,} orders")
    plan.take(TablesChanged.model_construct(put=rows), is_checked=True)
    report("materials and capacity")
    plan.settle()
    return plan.tables().items()


def infinite_plan(rows: Rows, today: dt.date) -> Iterator[Part]:
    """Items are written as they are planned, so the whole plan is never in memory."""
    plant = Plant([Today(date=today), *rows.all()])
    calendar = build_calendar(plant)
    needs: list[ItemNeeds] = []
    alerts: list[Alert] = []
    items = plan_without_limits(plant, calendar)
    while batch := list(islice(items, _ITEMS_AT_ONCE)):
        materials = [plan.materials for plan, _ in batch]
        supplies = [supply for _, of_item in batch for supply in of_item]
        needs += [plan.needs._replace(proposals=()) for plan, _ in batch]
        alerts += [alert for plan in materials for alert in plan.alerts]
        tables = plan_tables(plant, calendar, (), supplies, materials, {}, ())
        yield from ((name, tables[name]) for name in _TABLES_BY_ITEM)
    loads, overloads = required_loads(plant, calendar, needs)
    by_id = {load.resource_id: load for load in loads}
    promises = as_requested(plant)
    yield from plan_tables(plant, calendar, promises, (), (), by_id, alerts + overloads).items()


def write_plan(out: Path, parts: Iterable[Part]) -> Written:
    written = Written()
    with output_folder(out) as folder:
        for name, rows in parts:
            if name in _COUNTED:
                rows, at = list(rows), list(COLUMNS[name]).index(_COUNTED[name])
                getattr(written, name).update(row[at] for row in rows)
            chunks = csv_chunks(COLUMNS[name], rows)
            header = next(chunks)
            with (folder / f"{name}.csv").open("ab") as file:
                if name not in written.rows:
                    file.write(header)
                    written.rows[name] = 0
                for chunk in chunks:
                    file.write(chunk)
                    written.rows[name] += chunk.count(b"\n")
    return written
