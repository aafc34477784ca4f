"""A plan's tables, row by row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple, get_args

import numpy as np
from pydantic import BaseModel

from planloop._events.ramp_facts import LineDay
from planloop_capacity_plan.engine.arrays import Figures
from planloop_capacity_plan.engine.constraint_log import constraint_log
from planloop_capacity_plan.engine.ctb import BINDING
from planloop_capacity_plan.engine.fields import Bucket, Level, PlanMode, TableName
from planloop_capacity_plan.engine.plan import FLOWS, Plan, Run
from planloop_capacity_plan.engine.results import LogEntry
from planloop_capacity_plan.engine.rollup import Rollup

_AGAINST_DEMAND = ("demand", "gap", "attainment_pct")
_COMPARED = ("input", "output", "shipment", "cum_shipment")
DIFFERENCES = {f"{name}_difference": name for name in _COMPARED}
"""In mode `combined`, constrained less unconstrained, on the constrained rows."""

COLUMNS = (
    *("mode", "level", "id", "period", "start_date", "end_date", "site_id"),
    *(*FLOWS, "wip", "is_actual", "binding_constraint", "ctb_remaining", *_AGAINST_DEMAND),
    *(f"cum_{name}" for name in (*FLOWS, *_AGAINST_DEMAND)),
    *DIFFERENCES,
)
Row = tuple[Any, ...]


@dataclass(frozen=True)
class Selection:
    """None takes all."""

    mode: PlanMode | None = None
    levels: tuple[Level, ...] | None = None
    id: str | None = None
    site_id: str | None = None


def table(plan: Plan, name: TableName, selection: Selection | None = None) -> "Table | Listing":
    site_id = selection.site_id if selection else None
    if name == "constraint_log":
        return Listing(LogEntry, constraint_log(plan), site_id)
    if name == "actuals":
        return Listing(LineDay, plan.document.actuals, site_id)
    return Table(plan, name, selection)


class Listing:
    """Records that each have a site, under the columns of a model."""

    def __init__(
        self, model: type[BaseModel], records: Sequence[BaseModel], site_id: str | None
    ) -> None:
        self.columns = tuple(model.model_fields)
        dumped = (record.model_dump(mode="json") for record in records)
        wanted = (cells for cells in dumped if site_id in (None, cells["site_id"]))
        self._rows = [tuple(cells[column] for column in self.columns) for cells in wanted]

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, offset: int = 0) -> Iterator[Row]:
        return iter(self._rows[offset:])


class Series(NamedTuple):
    """One program, site or unit in one mode. `at` is its row in the roll-up."""

    rollup: Rollup
    at: int
    id: str
    site_id: str | None


class Table:
    """Rows by mode, level, id and period. Only those that are read are made."""

    columns = COLUMNS

    def __init__(self, plan: Plan, bucket: Bucket, selection: Selection | None = None) -> None:
        self.plan, self.bucket = plan, bucket
        wanted = selection or Selection()
        runs: list[Run] = [getattr(plan, wanted.mode)] if wanted.mode else plan.runs
        levels = wanted.levels or get_args(Level)
        rollups = [self._rollup(run, level) for run in runs for level in levels]
        self.period_count = len(rollups[0].periods.names)
        self.series = [
            Series(rollup, at, name, site_id)
            for rollup in rollups
            for at, (name, site_id) in enumerate(zip(rollup.ids, self._sites(rollup), strict=True))
            if wanted.id in (None, name) and wanted.site_id in (None, site_id)
        ]

    def __len__(self) -> int:
        return len(self.series) * self.period_count

    def rows(self, offset: int = 0) -> Iterator[Row]:
        first, skipped = divmod(offset, self.period_count)
        if first >= len(self.series):
            return
        periods, lines = self.series[0][0].periods, self.plan.lines
        dates = {
            "period": periods.names,
            "start_date": [lines.date(day).isoformat() for day in periods.starts],
            "end_date": [lines.date(day).isoformat() for day in periods.ends],
        }
        for rollup, at, name, site_id in self.series[first:]:
            cells: dict[str, Any] = dates | {
                "mode": repeat(rollup.run.mode),
                "level": repeat(rollup.level),
                "id": repeat(name),
                "site_id": repeat(site_id),
                "is_actual": rollup.is_actual[at].tolist(),
                "binding_constraint": [BINDING[code] for code in rollup.binding[at].tolist()],
            }
            cells |= {column: _shown(values[at]) for column, values in rollup.figures.items()}
            columns = (cells.get(column, repeat(None)) for column in COLUMNS)
            yield from list(zip(*columns, strict=False))[skipped:]
            skipped = 0

    def _rollup(self, run: Run, level: Level) -> Rollup:
        rollup = Rollup(run, level, self.bucket)
        if self.plan.document.mode == "combined" and run.mode == "constrained":
            free = Rollup(self.plan.unconstrained, level, self.bucket).figures
            rollup.figures |= {
                column: rollup.figures[name] - free[name] for column, name in DIFFERENCES.items()
            }
        return rollup

    def _sites(self, rollup: Rollup) -> list[str | None]:
        if rollup.level == "unit":
            return [unit.site_id for unit in self.plan.document.units]
        return list(rollup.ids) if rollup.level == "site" else [None]


def _shown(values: Figures) -> list[float | None]:
    """Six decimals and never -0. An unlimited quantity is an empty cell."""
    cells: list[float | None] = (values.round(6) + 0.0).tolist()
    if np.isinf(values).any():
        return [None if cell == np.inf else cell for cell in cells]
    return cells
