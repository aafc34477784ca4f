"""The facts of the capacity plan."""

from typing import Literal

from pydantic import JsonValue

from planloop._events.fact_base import BaseFact
from planloop._plant.fields import Amount, Date, Id
from planloop._plant.tables import Program, RampSupply


class RampPlanSaved(BaseFact):
    type: Literal["ramp_plan_saved"] = "ramp_plan_saved"
    program: Program
    document: dict[str, JsonValue]


class RampPlanDeleted(BaseFact):
    type: Literal["ramp_plan_deleted"] = "ramp_plan_deleted"
    program_id: Id


class LineActuals(BaseFact):
    type: Literal["line_actuals"] = "line_actuals"
    program_id: Id | None = None
    date: Date
    site_id: Id
    actual_input: Amount
    actual_output: Amount
    actual_shipment: Amount


class RampSupplyChanged(BaseFact):
    type: Literal["ramp_supply_changed"] = "ramp_supply_changed"
    program_id: Id
    supply: RampSupply | None
    stock_moves: dict[Id, float] = {}
    """What the line has shipped into stock, and drawn from it, since the last such fact."""


RampFact = RampPlanSaved | RampPlanDeleted | LineActuals | RampSupplyChanged
