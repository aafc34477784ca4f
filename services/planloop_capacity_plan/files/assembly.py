"""From tables to the document, and from a place in the document back to its row."""

from typing import Any

from planloop._intake import Tables
from planloop._problems import Problem
from planloop_capacity_plan.engine.document import CURVES
from planloop_capacity_plan.engine.messages import Location
from planloop_capacity_plan.files import sheets as s

_SHEET_OF = {
    "sites": "sites",
    "capacityUnits": "capacity_units",
    "weeklyDemand": "weekly_demand",
    "ctbDaily": "ctb_daily",
    "siteOverrides": "calendar_overrides",
    "actuals": "actuals",
}
_COLUMN_OF = {
    "startDate": "start_date",
    "endDate": "end_date",
    "start": "start_date",
    "end": "end_date",
}
_STAND_IN = {"factors": [1]}


class Assembly:
    """`problems` are those that only tables can have. The document's own checks come next."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._holiday_rows: dict[str, list[int]] = {}
        self.problems: list[Problem] = []
        self.document = self._program() | {
            "sites": [row.given() for row in tables.rows(s.SiteRow)],
            "capacityUnits": self._units(),
            "weeklyDemand": [row.given() for row in tables.rows(s.DemandRow)],
            "ctbDaily": [row.given() for row in tables.rows(s.CtbRow)],
            "countryHolidays": self._holidays(),
            "siteOverrides": self._overrides(),
            "actuals": [row.given() for row in tables.rows(s.ActualRow)],
        }

    def locate(self, place: Location, message: str) -> Problem:
        part, *rest = place
        names = [step for step in rest if isinstance(step, str)]
        numbers = [step for step in rest if isinstance(step, int)]
        if part == "countryHolidays":
            row = self._holiday_rows[names[0]][numbers[0]]
            return self._tables.problem("holidays", row, message, _column(names[-1]))
        if part not in _SHEET_OF:
            column = _column(names[0] if names else str(part))
            if column == "output_shares":
                return Problem(message, column, column="share")
            if not self._tables["program"]:
                return Problem(message, "program")
            return self._tables.problem("program", 0, message, column)
        sheet = _SHEET_OF[str(part)]
        if not numbers:
            return Problem(message, sheet)
        names = [name for name in names if name != "overrides"]
        return self._tables.problem(sheet, numbers[0], message, names[0] if names else None)

    def _program(self) -> dict[str, Any]:
        if not (rows := self._tables.rows(s.ProgramRow)):
            return {}
        settings = rows[0].given()
        plan = {key: settings.pop(key, None) for key in ("start_date", "end_date", "mode")}
        settings["default_shift_hours"] = _taken_out(settings, s.SHIFT_COLUMNS)
        settings["output_factors"] = _taken_out(settings, s.FACTOR_COLUMNS)
        if shares := {row.day: row.share for row in self._tables.rows(s.ShareRow)}:
            settings["output_shares"] = [shares.get(day, 0) for day in range(2, max(shares) + 1)]
        return plan | {"programConfig": settings}

    def _curves(self) -> dict[str, dict[str, Any]]:
        curves: dict[str, dict[str, Any]] = {}
        first_rows: dict[str, int] = {}
        for at, row in enumerate(self._tables.rows(s.CurveRow)):
            first_rows.setdefault(row.curve_id, at)
            curve = curves.setdefault(row.curve_id, {"points": {}})
            curve["points"][row.workday] = row.factor
            if row.preset and curve.setdefault("preset", row.preset) != row.preset:
                self._refuse("curves", at, "give one preset for the whole curve", "preset")
        for curve_id, curve in curves.items():
            if 1 not in curve["points"]:
                message = f"{curve_id!r} has no row for workday 1: give one"
                self._refuse("curves", first_rows[curve_id], message, "workday")
                curves[curve_id] = _STAND_IN
        return curves

    def _units(self) -> list[dict[str, Any]]:
        curves, units = self._curves(), [row.given() for row in self._tables.rows(s.UnitRow)]
        for at, unit in enumerate(units):
            for column in CURVES:
                if unit[column] not in curves:
                    message = f"unknown curve {unit[column]!r}: give a curve_id of curves"
                    self._refuse("capacity_units", at, message, column)
                unit[column] = curves.get(unit[column], _STAND_IN)
        by_id = {unit["unit_id"]: unit for unit in units}
        for at, row in enumerate(self._tables.rows(s.UnitHoursRow)):
            if row.unit_id in by_id:
                by_id[row.unit_id].setdefault("shift_hours_from", {})[row.date] = row.shift_hours
            else:
                message = f"unknown unit {row.unit_id!r}: give one listed in capacity_units"
                self._refuse("unit_hours", at, message, "unit_id")
        return units

    def _holidays(self) -> dict[str, list[dict[str, Any]]]:
        holidays: dict[str, list[dict[str, Any]]] = {}
        for at, row in enumerate(self._tables.rows(s.HolidayRow)):
            holiday = {"name": row.name, "start": row.start_date, "end": row.end_date}
            holidays.setdefault(row.country, []).append(holiday)
            self._holiday_rows.setdefault(row.country, []).append(at)
        return holidays

    def _overrides(self) -> list[dict[str, Any]]:
        """One entry for each row, so that their numbers agree."""
        entries, hours = [], {}
        for row in self._tables.rows(s.OverrideRow):
            override = row.given("site_id")
            hours[row.site_id, row.date] = _taken_out(override, s.SHIFT_COLUMNS)
            override["shift_hours_override"] = hours[row.site_id, row.date]
            entries.append({"site_id": row.site_id, "overrides": [override]})
        for at, other in enumerate(self._tables.rows(s.OtherShiftRow)):
            if (other.site_id, other.date) in hours:
                hours[other.site_id, other.date][other.shift_type] = other.shift_hours
            else:
                message = "give this site and date a row in calendar_overrides too"
                self._refuse("other_shifts", at, message, "date")
        return entries

    def _refuse(self, sheet: str, index: int, message: str, column: str) -> None:
        self.problems.append(self._tables.problem(sheet, index, message, column))


def _column(field: str) -> str:
    return _COLUMN_OF.get(field, field)


def _taken_out(cells: dict[str, Any], columns: dict[str, str]) -> dict[str, Any]:
    return {name: cells.pop(column) for name, column in columns.items() if column in cells}
