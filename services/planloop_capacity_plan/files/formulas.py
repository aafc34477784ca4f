"""Which cells of the exported tables are formulas, and of what.

Daily figures of sites and units are the engine's values. All else follows from them.
"""

from typing import NamedTuple

from planloop_capacity_plan.engine.fields import Bucket, Level, PlanMode
from planloop_capacity_plan.engine.plan import FLOWS
from planloop_capacity_plan.engine.rollup import Periods, Rollup, sundays_left_out
from planloop_capacity_plan.engine.tables import COLUMNS, DIFFERENCES, Series, Table

FIRST_ROW = 2


def _letters(at: int) -> str:
    return ("" if at < 26 else _letters(at // 26 - 1)) + chr(ord("A") + at % 26)


LETTER = {column: _letters(at) for at, column in enumerate(COLUMNS)}


class Layout(NamedTuple):
    """A sheet's series follow each other, each with a row for every period."""

    table: Table
    periods: Periods
    tops: dict[tuple[PlanMode, Level, str], int]

    @classmethod
    def of(cls, table: Table) -> "Layout":
        tops = {
            (series.rollup.run.mode, series.rollup.level, series.id): FIRST_ROW
            + at * table.period_count
            for at, series in enumerate(table.series)
        }
        return cls(table, table.series[0].rollup.periods, tops)

    def top(self, series: Series) -> int:
        return self.tops[series.rollup.run.mode, series.rollup.level, series.id]


class Formulas:
    def __init__(self, layouts: dict[Bucket, Layout]) -> None:
        self._layouts = layouts

    def of(self, series: Series, period: int) -> dict[str, str]:
        """By column, for one row."""
        rollup = series.rollup
        layout = self._layouts[rollup.bucket]
        row = layout.top(series) + period
        if rollup.bucket == "daily":
            formulas = self._daily(series, period, row)
        else:
            formulas = self._summed(series, period)
        formulas["wip"] = f"={_cell('cum_input', row)}-{_cell('cum_output', row)}"
        if "demand" in rollup.figures:
            formulas |= self._against_demand(series, period, row)
        if DIFFERENCES.keys() <= rollup.figures.keys():
            free = layout.tops["unconstrained", rollup.level, series.id] + period
            for column, name in DIFFERENCES.items():
                formulas[column] = f"={_cell(name, row)}-{_cell(name, free)}"
        return formulas

    def _daily(self, series: Series, day: int, row: int) -> dict[str, str]:
        formulas = {f"cum_{name}": _running(name, day, row) for name in FLOWS}
        if series.rollup.level == "program":
            rows = [top + day for top in self._site_tops(series.rollup)]
            formulas |= {name: f"=SUM({','.join(_cell(name, r) for r in rows)})" for name in FLOWS}
        return formulas

    def _summed(self, series: Series, period: int) -> dict[str, str]:
        rollup, top = series.rollup, self._layouts["daily"].top(series)
        first, last = top + rollup.periods.starts[period], top + rollup.periods.ends[period]
        sundays = self._sundays_left_out(series, period) if rollup.bucket == "weekly" else []
        formulas = {}
        for name in FLOWS:
            left_out = "".join(f"-daily!{_cell(name, row)}" for row in sundays)
            formulas[name] = f"=SUM(daily!{_cell(name, first)}:{_cell(name, last)}){left_out}"
            formulas[f"cum_{name}"] = f"=daily!{_cell(f'cum_{name}', last)}"
        return formulas

    def _sundays_left_out(self, series: Series, week: int) -> list[int]:
        rollup, lines = series.rollup, series.rollup.run.lines
        day = rollup.periods.starts[week]
        left_out = sundays_left_out(rollup.run)[:, day]
        if series.site_id is None:
            tops = zip(self._site_tops(rollup), left_out, strict=True)
            return [top + day for top, is_left_out in tops if is_left_out]
        is_left_out = left_out[lines.site_at[series.site_id]]
        return [self._layouts["daily"].top(series) + day] if is_left_out else []

    def _site_tops(self, rollup: Rollup) -> list[int]:
        tops = self._layouts["daily"].tops
        return [tops[rollup.run.mode, "site", site_id] for site_id in rollup.run.lines.site_ids]

    def _against_demand(self, series: Series, period: int, row: int) -> dict[str, str]:
        formulas = {"cum_demand": _running("demand", period, row)}
        for form in ("", "cum_"):
            shipment, demand = _cell(f"{form}shipment", row), _cell(f"{form}demand", row)
            formulas[f"{form}gap"] = f"={shipment}-{demand}"
            formulas[f"{form}attainment_pct"] = f"=IF({demand}>0,100*{shipment}/{demand},100)"

        # Demand is typed once, in the first mode's weeks.
        weekly, periods = self._layouts["weekly"], series.rollup.periods
        first, last = (
            FIRST_ROW
            + weekly.periods.starts.searchsorted([periods.starts[period], periods.ends[period] + 1])
            - (0, 1)
        )
        if series.rollup.bucket == "monthly":
            formulas["demand"] = f"=SUM(weekly!{_cell('demand', first)}:{_cell('demand', last)})"
        elif row != first:
            formulas["demand"] = f"={_cell('demand', first)}"
        return formulas


def _cell(column: str, row: int) -> str:
    return f"{LETTER[column]}{row}"


def _running(name: str, period: int, row: int) -> str:
    before = f"{_cell(f'cum_{name}', row - 1)}+" if period else ""
    return f"={before}{_cell(name, row)}"
