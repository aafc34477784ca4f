"""The ramp document: one program, its sites, line-shifts, demand, CTB and actuals."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from planloop import _limits
from planloop._plant import tables as t
from planloop._plant.fields import Amount, Date, Days, Hours, Id, Text
from planloop._plant.periods import saturday_of, week_id
from planloop._plant.public_holidays import public_holidays
from planloop._plant.weekly_pattern import parse_weekly_pattern
from planloop_capacity_plan.engine.changes import Scenario
from planloop_capacity_plan.engine.curves import Curve
from planloop_capacity_plan.engine.fields import (
    Fraction,
    InLowerCase,
    InUpperCase,
    Mode,
    Name,
    Part,
    ShiftHours,
    ShiftType,
    Uph,
    squashed,
)

OutputModel = Literal["three_day", "two_day_top_up", "two_day_curve", "two_day_half", "same_day"]
CURVES = ("uph_ramp_curve", "yield_ramp_curve")


class OutputFactors(Part):
    day1: Fraction = 0
    day2: Fraction = 0.5
    day3_plus: Fraction = 0.5


class ProgramConfig(Part):
    program_id: Name
    program_name: Text = ""
    item_id: Id | None = Field(None, description="The item whose supply the shipments are")
    default_shift_hours: dict[ShiftType, ShiftHours] = {}
    shipment_lag_workdays: Days = 2
    target_yield: Fraction | None = Field(None, description="By default, where a yield curve ends")
    output_model: Annotated[OutputModel, InLowerCase] = "three_day"
    output_shares: list[Fraction] | None = Field(
        None, min_length=1, max_length=30, description="Of a batch, on its day 2, day 3 and so on"
    )
    output_factors: OutputFactors = OutputFactors()
    overflow: Annotated[Literal["defer", "drop"], InLowerCase] = "defer"
    weekly_window: Annotated[Literal["SUN_SAT", "MON_SAT"], InUpperCase] = "SUN_SAT"
    ctb_source: Annotated[Literal["rows", "materials"], InLowerCase] = "rows"
    missing_ctb: Annotated[Literal["unconstrained", "zero"], InLowerCase] = "unconstrained"
    missing_actuals: Annotated[Literal["plan", "zero"], InLowerCase] = "plan"

    @field_validator("output_shares")
    @classmethod
    def _at_most_the_batch(cls, shares: list[float]) -> list[float]:
        if round(sum(shares), 9) > 1:
            raise ValueError("give shares that add up to at most 1")
        return shares


class Site(Part):
    site_id: Id
    site_name: Text = ""
    country: Id | None = None
    working_days: Text | None = None
    public_holidays: bool = False

    @field_validator("working_days")
    @classmethod
    def _readable(cls, text: str) -> str:
        parse_weekly_pattern(text)
        return text

    @model_validator(mode="after")
    def _country_has_holidays(self) -> Self:
        if self.public_holidays:
            public_holidays(self.country or "", 2000, 2000)
        return self


class Unit(Part):
    """One line on one shift."""

    unit_id: Id
    program_id: Id | None = None
    site_id: Id
    line_id: Id | None = None
    line_type: Text = ""
    shift_type: ShiftType = "DAY"
    base_uph: Uph
    shift_hours: ShiftHours | None = None
    shift_hours_from: dict[Date, ShiftHours] = Field({}, description="Other hours from a date on")
    ramp_start_date: Date
    uph_ramp_curve: Curve
    yield_ramp_curve: Curve
    target_yield: Fraction | None = None


class Demand(Part):
    week_id: Annotated[str, AfterValidator(lambda week: week_id(saturday_of(week)))]
    program_id: Id | None = None
    demand_qty: Amount


class Ctb(Part):
    date: Date
    program_id: Id | None = None
    site_id: Id
    ctb_qty: Amount
    short_component: Text = ""


class Holiday(Part):
    name: Text = ""
    start: Date
    end: Date

    @field_validator("end")
    @classmethod
    def _not_before_start(cls, end: dt.date, info: ValidationInfo) -> dt.date:
        if end < info.data.get("start", end):
            raise ValueError("the holiday ends before it starts: give an end on or after its start")
        return end


class Override(Part):
    date: Date
    is_working_day: bool
    shift_hours_override: dict[ShiftType, Hours] = Field({}, description="0 leaves a shift out")


class SiteOverrides(Part):
    site_id: Id
    overrides: list[Override] = []


class SiteActual(Part):
    date: Date
    program_id: Id | None = None
    site_id: Id
    actual_input: Amount
    actual_output: Amount
    actual_shipment: Amount


class Note(Part):
    """A planner's word on the run of the constraint log that holds any of these days."""

    site_id: Id
    start_date: Date
    end_date: Date
    constraint_type: Literal["CTB", "Capacity"] = "CTB"
    root_cause: Text = ""
    owner: Text = ""
    mitigation: Text = ""


class RampDocument(Part):
    """Field by field only: `checks.checked` is the way in, and also looks across the parts."""

    start_date: Date = Field(alias="startDate")
    end_date: Date = Field(alias="endDate")
    mode: Annotated[Mode, InLowerCase] = "combined"
    program: ProgramConfig = Field(alias="programConfig")
    sites: list[Site] = Field(min_length=1, max_length=_limits.RAMP_SITES)
    units: list[Unit] = Field(alias="capacityUnits", min_length=1, max_length=_limits.RAMP_UNITS)
    demand: list[Demand] = Field(alias="weeklyDemand", min_length=1)
    ctb: list[Ctb] = Field([], alias="ctbDaily")
    holidays: dict[Id, Annotated[list[Holiday], Field(max_length=_limits.RAMP_HOLIDAYS)]] = Field(
        {}, alias="countryHolidays"
    )
    overrides: list[SiteOverrides] = Field([], alias="siteOverrides")
    actuals: list[SiteActual] = []
    notes: list[Note] = Field([], max_length=_limits.RAMP_NOTES)
    scenarios: list[Scenario] = Field([], max_length=_limits.RAMP_SCENARIOS)

    @classmethod
    def tidy(cls, given: object) -> dict[str, Any]:
        """A setting counts whether it stands at the top or in `programConfig`."""
        fields = super().tidy(given)
        if isinstance(fields.get("programConfig"), dict):
            program = ProgramConfig.tidy(fields["programConfig"])
            settings = {squashed(name): name for name in ProgramConfig.model_fields}
            for key in [key for key in fields if squashed(key) in settings]:
                program[settings[squashed(key)]] = fields.pop(key)
            if "mode" in program:
                fields.setdefault("mode", program.pop("mode"))
            fields["programConfig"] = program
        return fields

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def program_row(self) -> t.Program:
        return t.Program(
            program_id=self.program.program_id,
            site_ids=tuple(site.site_id for site in self.sites),
            start_date=self.start_date,
            end_date=self.end_date,
            item_id=self.program.item_id,
        )

    def hours_of(self, unit: Unit) -> float:
        return unit.shift_hours or self.program.default_shift_hours[unit.shift_type]
