"""The daily, weekly and monthly tables, row by row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, get_args

import numpy as np

from planloop_capacity_plan.engine.arrays import Figures
from planloop_capacity_plan.engine.ctb import BINDING
from planloop_capacity_plan.engine.fields import Bucket, Level, PlanMode
from planloop_capacity_plan.engine.plan import FLOWS, Plan, Run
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
    level: Level | None = None
    id: str | None = None
    site_id: str | None = None


class Table:
    """Rows by mode, level, id and period. Only those that are read are made."""

    def __init__(self, plan: Plan, bucket: Bucket, selection: Selection | None = None) -> None:
        self.plan, self.bucket = plan, bucket
        wanted = selection or Selection()
        runs: list[Run] = [getattr(plan, wanted.mode)] if wanted.mode else plan.runs
        levels = (wanted.level,) if wanted.level else get_args(Level)
        rollups = [self._rollup(run, level) for run in runs for level in levels]
        self.period_count = len(rollups[0].periods.names)
        self.series = [
            (rollup, at, name, site_id)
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
