"""A run's figures by unit, site or program, and by day, week or fiscal month."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planloop._plant.periods import fiscal_month, saturday_of, week_id
from planloop_capacity_plan.engine.arrays import Figures, Flags, Indexes
from planloop_capacity_plan.engine.fields import Bucket, Level
from planloop_capacity_plan.engine.lines import Lines
from planloop_capacity_plan.engine.plan import Run


class Periods:
    """The plan's days in buckets. The first and the last may be cut short."""

    def __init__(self, lines: Lines, bucket: Bucket) -> None:
        days = range(lines.first, lines.first + lines.days)
        if bucket == "daily":
            names = [lines.date(day).isoformat() for day in range(lines.days)]
        else:
            names = list(map(week_id if bucket == "weekly" else fiscal_month, days))
        starts = [at for at, name in enumerate(names) if at == 0 or name != names[at - 1]]
        self.names = [names[at] for at in starts]
        self.starts: Indexes = np.array(starts)
        self.ends: Indexes = np.array([*starts[1:], lines.days]) - 1


class Rollup:
    """`figures` has a matrix for each column: a row for each id and a column for each period."""

    def __init__(self, run: Run, level: Level, bucket: Bucket) -> None:
        lines = run.lines
        self.run, self.level, self.bucket = run, level, bucket
        self.periods = periods = Periods(lines, bucket)
        self.figures: dict[str, Figures] = {}
        for name, daily in run.flows[level].items():
            self.figures[name] = np.add.reduceat(self._in_window(name), periods.starts, axis=1)
            self.figures[f"cum_{name}"] = daily.cumsum(axis=1)[:, periods.ends]
        self.figures["wip"] = self.figures["cum_input"] - self.figures["cum_output"]
        self.binding: Indexes = self._from_sites(run.binding, np.maximum)
        self.is_actual: Flags = self._from_sites(run.actuals.is_actual, np.logical_and)
        if level == "program" and bucket != "daily":
            self._set_against_demand()
        if level == "site" and bucket == "daily":
            self.figures["ctb_remaining"] = run.remaining

    @property
    def ids(self) -> list[str]:
        document = self.run.lines.document
        if self.level == "unit":
            return [unit.unit_id for unit in document.units]
        return self.run.lines.site_ids if self.level == "site" else [document.program.program_id]

    def _in_window(self, name: str) -> Figures:
        run = self.run
        left_out = sundays_left_out(run)
        if self.bucket != "weekly" or not left_out.any():
            return run.flows[self.level][name]
        if self.level == "unit":
            return np.where(left_out[run.lines.sites.of], 0, run.flows["unit"][name])
        by_site = np.where(left_out, 0, run.flows["site"][name])
        return by_site if self.level == "site" else by_site.sum(axis=0, keepdims=True)

    def _from_sites(self, by_site: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
        by_period = combine.reduceat(by_site, self.periods.starts, axis=1)
        if self.level == "unit":
            return by_period[self.run.lines.sites.of]
        return by_period if self.level == "site" else combine.reduce(by_period, 0, keepdims=True)

    def _set_against_demand(self) -> None:
        lines, figures = self.run.lines, self.figures
        name_of = week_id if self.bucket == "weekly" else fiscal_month
        wanted: defaultdict[str, float] = defaultdict(float)
        for row in lines.document.demand:
            if is_within(lines, row.week_id):
                wanted[name_of(saturday_of(row.week_id))] += row.demand_qty
        figures["demand"] = np.array([[wanted[name] for name in self.periods.names]])
        figures["cum_demand"] = figures["demand"].cumsum(axis=1)
        for form in ("", "cum_"):
            shipment, demand = figures[f"{form}shipment"], figures[f"{form}demand"]
            figures[f"{form}gap"] = shipment - demand
            met = np.divide(shipment, demand, out=np.ones_like(demand), where=demand > 0)
            figures[f"{form}attainment_pct"] = 100 * met


def is_within(lines: Lines, week: str) -> bool:
    """Whether the plan has any day of that week."""
    return lines.first <= saturday_of(week) < lines.first + lines.days + 6


def sundays_left_out(run: Run) -> Flags:
    """By site and day: the worked Sundays that a Monday-to-Saturday week does not count."""
    lines = run.lines
    sundays: Flags = (lines.first + np.arange(lines.days)) % 7 == 0
    worked = lines.is_open | run.actuals.reported
    return worked & sundays & (lines.document.program.weekly_window == "MON_SAT")
