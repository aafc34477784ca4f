"""What is checked of an actual before it goes to the log, from HTTP or the intake stream."""

from contextlib import suppress

from planloop import _limits
from planloop._events.facts import Actual, DayRolled, OrderReleased
from planloop._events.questions import FindPlannedOrders
from planloop._http import Desk
from planloop._problems import Problem, Refused, Unavailable
from planloop_gateway.engine.planned_orders import check_release
from planloop_gateway.promises import PROMISE_SECONDS


async def check_actual(desk: Desk, actual: Actual) -> None:
    if isinstance(actual, DayRolled):
        # A slip in the year could never be taken back.
        days = await desk.read(lambda plant: (actual.date - plant.today).days)
        if days > _limits.HORIZON_DAYS:
            message = f"is {days:,} days from today; the limit is {_limits.HORIZON_DAYS:,}"
            raise Refused(Problem(message, field="date"))
    if isinstance(actual, OrderReleased) and actual.planned_order_id:
        question = FindPlannedOrders(planned_order_ids=[actual.planned_order_id])
        # The release carries its own item, quantity and date, so it need not wait for a busy crp.
        with suppress(Unavailable):
            check_release(actual, await desk.ask(question, seconds=PROMISE_SECONDS))
