"""What really happened, from the shop floor, the stores and the dock."""

from typing import Annotated, Any

from fastapi import APIRouter, Body
from pydantic import WithJsonSchema

from planloop._events.facts import DayRolled, OrderShipped
from planloop._http import Accepted, AsOrderEntry, Role
from planloop_gateway.actuals import check_actual
from planloop_gateway.bodies import actual_schema, read_actual, read_event_id

router = APIRouter(tags=["Actuals"])

# The day can never be rolled back.
_ROLES: dict[type, Role] = {OrderShipped: Role.ORDER_ENTRY, DayRolled: Role.ADMIN}


@router.post("/v1/actuals")
async def record_actual(
    sent: Annotated[dict[str, Any], WithJsonSchema(actual_schema()), Body()], desk: AsOrderEntry
) -> Accepted:
    """Log an actual, and replan. A repeated `event_id` counts once."""
    actual = read_actual(sent)
    event_id = read_event_id(sent)
    desk.caller.demand(_ROLES.get(type(actual), Role.PLANNER))
    await check_actual(desk, actual)
    return await desk.submit(actual, event_id=event_id)
