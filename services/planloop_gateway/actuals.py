"""Recording an actual, from HTTP or the intake stream."""

from contextlib import suppress

from planloop._events.facts import Actual, OrderReleased
from planloop._events.questions import FindPlannedOrders
from planloop._http import Desk
from planloop._problems import Unavailable
from planloop_gateway.engine.planned_orders import check_release
from planloop_gateway.promises import PROMISE_SECONDS


async def check_against_plan(desk: Desk, actual: Actual) -> None:
    """The log knows the plant's tables; only crp knows the planned orders."""
    if isinstance(actual, OrderReleased) and actual.planned_order_id:
        question = FindPlannedOrders(planned_order_ids=[actual.planned_order_id])
        # The release carries its own item, quantity and date, so it need not wait for a busy crp.
        with suppress(Unavailable):
            check_release(actual, await desk.ask(question, seconds=PROMISE_SECONDS))
