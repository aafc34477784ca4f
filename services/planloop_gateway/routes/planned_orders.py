"""A planner's decisions: firm or unfirm a planned order, approve or reject a proposal."""

from typing import Annotated, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from planloop import _limits
from planloop._events.facts import OrdersFirmed
from planloop._events.plan import Supply
from planloop._events.questions import FindPlannedOrders
from planloop._http import Accepted, AsPlanner, Desk
from planloop._plant.state import Plant
from planloop._plant.tables import FirmOrder
from planloop_gateway.bodies import Body
from planloop_gateway.engine import planned_orders as rules

router = APIRouter(tags=["Planned orders"])

PlannedOrderId = Annotated[str, Field(min_length=1, max_length=2 * _limits.ID_CHARACTERS)]


class Chosen(Body):
    planned_order_ids: list[PlannedOrderId] = Field(min_length=1, max_length=_limits.BATCH_LINES)


class Firming(Body):
    planned_order_ids: list[PlannedOrderId] = Field(
        [], max_length=_limits.BATCH_LINES, description="To firm as they are planned"
    )
    orders: list[FirmOrder] = Field(
        [],
        max_length=_limits.BATCH_LINES,
        description="To firm with these quantities and dates, under a planned or a new id",
    )

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if not (self.planned_order_ids or self.orders):
            raise ValueError("give planned_order_ids or orders")
        return self


@router.post("/v1/planned-orders/firm")
async def firm(body: Firming, desk: AsPlanner) -> Accepted:
    """From now on only a planner moves these, or the loop when they no longer fit."""
    supplies = await _find(desk, body.planned_order_ids) if body.planned_order_ids else []

    def decide(plant: Plant) -> OrdersFirmed | None:
        orders = [*(rules.as_firm(plant, supply) for supply in supplies), *body.orders]
        return rules.firm(plant, list({order.key: order for order in orders}.values()))

    return await desk.submit(decide)


@router.post("/v1/planned-orders/unfirm")
async def unfirm(body: Chosen, desk: AsPlanner) -> Accepted:
    """Drop firm orders. What is still needed is planned afresh."""
    return await desk.submit(lambda plant: rules.unfirm(plant, body.planned_order_ids))


@router.post("/v1/proposals/approve")
async def approve(body: Chosen, desk: AsPlanner) -> Accepted:
    """An approved proposal becomes a firm order with the same id."""
    supplies = await _find(desk, body.planned_order_ids)
    return await desk.submit(lambda plant: rules.approve(plant, supplies))


@router.post("/v1/proposals/reject")
async def reject(body: Chosen, desk: AsPlanner) -> Accepted:
    """MRP stops proposing this much for the forecast of that item and day."""
    plan = await desk.ask(FindPlannedOrders(planned_order_ids=body.planned_order_ids))
    return await desk.submit(lambda plant: rules.reject(plant, body.planned_order_ids, plan))


async def _find(desk: Desk, ids: list[str]) -> list[Supply]:
    return rules.all_of(ids, await desk.ask(FindPlannedOrders(planned_order_ids=ids)))
