"""The document as a workbook that reads back as the same plan."""

from collections.abc import Iterator
from typing import Any

from planloop._export import Sheet, xlsx_bytes
from planloop_capacity_plan.engine.document import CURVES, RampDocument
from planloop_capacity_plan.files import sheets as s

Cells = dict[str, Any]


def input_workbook(document: RampDocument) -> bytes:
    """Notes and scenarios are left out: a stored plan keeps them when this is sent again."""
    return xlsx_bytes(input_sheets(document))


def input_sheets(document: RampDocument) -> Iterator[Sheet]:
    units, curves = _units_and_curves(document)
    dates = [(site.site_id, day) for site in document.overrides for day in site.overrides]
    rows: dict[str, list[Cells]] = {
        "program": [_program(document)],
        "sites": [dict(site) for site in document.sites],
        "capacity_units": units,
        "curves": curves,
        "weekly_demand": [dict(week) for week in document.demand],
        "ctb_daily": [dict(row) for row in document.ctb],
        "holidays": [
            {"country": country, "start_date": day.start, "end_date": day.end, "name": day.name}
            for country, listed in document.holidays.items()
            for day in listed
        ],
        "calendar_overrides": [
            {"site_id": site_id, **dict(day), **_by_shift(day.shift_hours_override)}
            for site_id, day in dates
        ],
        "actuals": [dict(row) for row in document.actuals],
        "unit_hours": [
            {"unit_id": unit.unit_id, "date": date, "shift_hours": hours}
            for unit in document.units
            for date, hours in unit.shift_hours_from.items()
        ],
        "other_shifts": [
            {"site_id": site_id, "date": day.date, "shift_type": shift, "shift_hours": hours}
            for site_id, day in dates
            for shift, hours in day.shift_hours_override.items()
            if shift not in s.SHIFT_COLUMNS
        ],
        "output_shares": [
            {"day": day, "share": share}
            for day, share in enumerate(document.program.output_shares or (), 2)
        ],
    }
    for name, model in s.SHEETS.items():
        columns = list(model.model_fields)
        yield Sheet(name, columns, [[row.get(column) for column in columns] for row in rows[name]])


def _program(document: RampDocument) -> Cells:
    program = document.program
    factors = {s.FACTOR_COLUMNS[name]: factor for name, factor in program.output_factors}
    plan = {"start_date": document.start_date, "end_date": document.end_date, "mode": document.mode}
    return dict(program) | plan | factors | _by_shift(program.default_shift_hours)


def _by_shift(hours: dict[str, float]) -> Cells:
    return {column: hours.get(shift) for shift, column in s.SHIFT_COLUMNS.items()}


def _units_and_curves(document: RampDocument) -> tuple[list[Cells], list[Cells]]:
    """Units that have the same curve share its rows."""
    units, rows = [], []
    names: dict[object, str] = {}
    for unit in document.units:
        cells = dict(unit)
        if unit.shift_type not in s.SHIFT_COLUMNS:
            cells["shift_hours"] = document.hours_of(unit)
        for column in CURVES:
            curve = getattr(unit, column)
            key = (column, curve.preset, *curve.corners().items())
            if key not in names:
                names[key] = f"{column.partition('_')[0]}_{len(names) + 1}"
                rows += [
                    {"curve_id": names[key], "workday": day, "factor": f, "preset": curve.preset}
                    for day, f in curve.corners().items()
                ]
            cells[column] = names[key]
        units.append(cells)
    return units, rows
