"""The ramp document as tables: a row model for each sheet, or each CSV file of a folder."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from planloop._plant.fields import Amount, Date, Days, Hours, Id, Text
from planloop_capacity_plan.engine.document import OutputModel
from planloop_capacity_plan.engine.fields import Fraction, Mode, ShiftHours, Uph, Workday

_Curve = Annotated[Id, Field(description="A curve_id of the sheet curves")]


class Row(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    def given(self, *left_out: str) -> dict[str, Any]:
        return self.model_dump(exclude=set(left_out), exclude_none=True)


class ProgramRow(Row):
    """An empty cell leaves the setting at the document's default."""

    key_columns: ClassVar[tuple[str, ...]] = ()

    program_id: Id
    program_name: Text | None = None
    start_date: Date
    end_date: Date
    mode: Mode | None = None
    item_id: Id | None = None
    day_hours: ShiftHours | None = None
    night_hours: ShiftHours | None = None
    shipment_lag_workdays: Days | None = None
    target_yield: Fraction | None = None
    output_model: OutputModel | None = None
    day1_factor: Fraction | None = None
    day2_factor: Fraction | None = None
    day3_plus_factor: Fraction | None = None
    overflow: Literal["defer", "drop"] | None = None
    weekly_window: Literal["SUN_SAT", "MON_SAT"] | None = None
    ctb_source: Literal["rows", "materials"] | None = None
    missing_ctb: Literal["unconstrained", "zero"] | None = None
    missing_actuals: Literal["plan", "zero"] | None = None


class SiteRow(Row):
    site_id: Id
    site_name: Text | None = None
    country: Id | None = None
    working_days: Text | None = None
    public_holidays: bool | None = None


class UnitRow(Row):
    unit_id: Id
    site_id: Id
    line_id: Id | None = None
    line_type: Text | None = None
    shift_type: Id | None = None
    base_uph: Uph
    shift_hours: ShiftHours | None = None
    ramp_start_date: Date
    uph_ramp_curve: _Curve
    yield_ramp_curve: _Curve
    target_yield: Fraction | None = None


class CurveRow(Row):
    """Workdays between two rows of a curve lie on a straight line, or on an S."""

    key_columns: ClassVar[tuple[str, ...]] = ("curve_id", "workday")

    curve_id: Id
    workday: Workday
    factor: Fraction
    preset: Literal["linear", "s_curve", "table"] | None = None


class DemandRow(Row):
    week_id: Id
    demand_qty: Amount


class CtbRow(Row):
    date: Date
    site_id: Id
    ctb_qty: Amount
    short_component: Text | None = None


class HolidayRow(Row):
    country: Id
    start_date: Date
    end_date: Date
    name: Text | None = None


class OverrideRow(Row):
    site_id: Id
    date: Date
    is_working_day: bool
    day_hours: Hours | None = None
    night_hours: Hours | None = None


class ActualRow(Row):
    date: Date
    site_id: Id
    actual_input: Amount
    actual_output: Amount
    actual_shipment: Amount
    program_id: Id | None = None


class UnitHoursRow(Row):
    """A unit's hours from a date on."""

    key_columns: ClassVar[tuple[str, ...]] = ("unit_id", "date")

    unit_id: Id
    date: Date
    shift_hours: ShiftHours


class OtherShiftRow(Row):
    """The hours on an overridden date of a shift that is neither DAY nor NIGHT."""

    key_columns: ClassVar[tuple[str, ...]] = ("site_id", "date", "shift_type")

    site_id: Id
    date: Date
    shift_type: Id
    shift_hours: Hours


class ShareRow(Row):
    key_columns: ClassVar[tuple[str, ...]] = ("day",)

    day: Annotated[int, Field(ge=2, le=31)]
    share: Fraction


SHEETS: dict[str, type[Row]] = {
    "program": ProgramRow,
    "sites": SiteRow,
    "capacity_units": UnitRow,
    "curves": CurveRow,
    "weekly_demand": DemandRow,
    "ctb_daily": CtbRow,
    "holidays": HolidayRow,
    "calendar_overrides": OverrideRow,
    "actuals": ActualRow,
    "unit_hours": UnitHoursRow,
    "other_shifts": OtherShiftRow,
    "output_shares": ShareRow,
}
REQUIRED = ("program", "sites", "capacity_units", "curves", "weekly_demand")
SHIFT_COLUMNS = {"DAY": "day_hours", "NIGHT": "night_hours"}
FACTOR_COLUMNS = {name: f"{name}_factor" for name in ("day1", "day2", "day3_plus")}
