"""The facts of the capacity plan."""

from typing import Literal

from pydantic import JsonValue

from planloop._events.fact_base import BaseFact
from planloop._plant.fields import Amount, Date, Id
from planloop._plant.tables import Program, RampSupply


class RampPlanSaved(BaseFact):
    """`document` has passed the capacity plan's checks."""

    type: Literal["ramp_plan_saved"] = "ramp_plan_saved"
    program: Program
    document: dict[str, JsonValue]


class RampPlanDeleted(BaseFact):
    type: Literal["ramp_plan_deleted"] = "ramp_plan_deleted"
    program_id: Id


class LineDay(BaseFact):
    """What a site's lines did on one day. It replaces an earlier row for that site and date."""

    date: Date
    site_id: Id
    actual_input: Amount
    actual_output: Amount
    actual_shipment: Amount


class LineActuals(LineDay):
    """`program_id` is needed only where several programs run at the site."""

    type: Literal["line_actuals"] = "line_actuals"
    program_id: Id | None = None


class LineActualsImported(BaseFact):
    """Several rows, taken all or none."""

    type: Literal["line_actuals_imported"] = "line_actuals_imported"
    program_id: Id
    rows: list[LineDay]


class LineActualsRemoved(BaseFact):
    type: Literal["line_actuals_removed"] = "line_actuals_removed"
    program_id: Id
    site_id: Id
    date: Date


class RampSupplyChanged(BaseFact):
    type: Literal["ramp_supply_changed"] = "ramp_supply_changed"
    supply: RampSupply
    stock_moves: dict[Id, float] = {}
    """What the line has shipped into stock, and drawn from it, since the last such fact."""

    @property
    def program_id(self) -> str:
        return self.supply.program_id


RampFact = (
    RampPlanSaved
    | RampPlanDeleted
    | LineActuals
    | LineActualsImported
    | LineActualsRemoved
    | RampSupplyChanged
)
