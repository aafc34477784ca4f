"""The changes that a scenario is made of."""

from typing import Annotated, Literal

from pydantic import Field

from planloop import _limits
from planloop._plant.fields import Amount, Date, Days, Id
from planloop_capacity_plan.engine.curves import Curve
from planloop_capacity_plan.engine.fields import Fraction, Name, Part, ShiftHours, ShiftType, Uph


class AddShift(Part):
    """A new shift on the line of `unit_id`. It has that unit's rate, and ramps up from `date`."""

    type: Literal["add_shift"] = "add_shift"
    unit_id: Id
    shift_type: ShiftType
    date: Date
    shift_hours: ShiftHours | None = None


class SetHours(Part):
    type: Literal["set_hours"] = "set_hours"
    unit_ids: list[Id] = Field(min_length=1)
    date: Date
    shift_hours: ShiftHours


class ChangeUnit(Part):
    """Fields left out stay as they are."""

    type: Literal["change_unit"] = "change_unit"
    unit_id: Id
    base_uph: Uph | None = None
    ramp_start_date: Date | None = None
    uph_ramp_curve: Curve | None = None
    yield_ramp_curve: Curve | None = None
    target_yield: Fraction | None = None


class RemoveUnit(Part):
    type: Literal["remove_unit"] = "remove_unit"
    unit_id: Id


class BringCtbForward(Part):
    """Of the CTB that comes on or after `date`, the first `quantity` comes `days` earlier."""

    type: Literal["bring_ctb_forward"] = "bring_ctb_forward"
    site_id: Id
    date: Date
    quantity: Amount
    days: Days


class AddCtb(Part):
    type: Literal["add_ctb"] = "add_ctb"
    site_id: Id
    date: Date
    quantity: Amount


CtbChange = BringCtbForward | AddCtb
Change = Annotated[
    AddShift | SetHours | ChangeUnit | RemoveUnit | CtbChange, Field(discriminator="type")
]


class Variant(Part):
    changes: list[Change] = Field(min_length=1, max_length=_limits.RAMP_SCENARIO_CHANGES)


class Scenario(Variant):
    name: Name


BASE = "base"
"""The name under which the plan itself stands beside its scenarios."""
