"""The fact that applies a result: its runs and purchases as firm orders."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pydantic import ValidationError

from planloop._events.facts import OrdersFirmed
from planloop._events.shop_plan import ShopPlan
from planloop._plant.state import Plant
from planloop._plant.tables import FirmOrder
from planloop._problems import Conflict, Problem, Refused
from planloop_optimizer.engine.overtaking import Holdings, changed_holdings, changed_plan, holdings
from planloop_optimizer.engine.progress import Commitment

ID_PREFIXES = {"allocate": "ALLOC-", "materials": "MAT-"}
"""How the firm orders of each kind of result start, by which the next result finds them."""


def firm_schedule(then: ShopPlan, now: ShopPlan, orders: Sequence[Commitment]) -> OrdersFirmed:
    """Each firm order keeps the id of the planned order whose place it takes."""
    _refuse_if_overtaken(changed_plan(then, now, orders))
    first_day = dt.date.fromordinal(then.today)
    firm = [_firm(o, o.planned_order_id or "", first_day) for o in _with_lead_times(then, orders)]
    return OrdersFirmed(orders=firm, replaces=[order.planned_order_id for order in firm])


def _with_lead_times(plan: ShopPlan, orders: Sequence[Commitment]) -> Iterator[Commitment]:
    """In the plan an order lasts its lead time, and starts once its components are due.

    Firm orders that broke this would have the loop order their components a second time. It never
    makes an order later than both the plan and the schedule have it.
    """
    by_id = {order.planned_order_id: order for order in orders}
    sites, day_zero = {site.site_id: site for site in plan.sites}, plan.today - 1
    dues: list[int] = []
    for planned in plan.orders:
        supply, due = planned.supply, planned.supply.due
        if order := by_id.get(supply.supply_id):
            lead_time, site_id = plan.lead_times[supply.item_id]
            release = max([day_zero + order.release_day, *(dues[at] for at in planned.waits_for)])
            end = day_zero + order.due_day
            due = max(end, min(sites[site_id].add_workdays(release, lead_time), supply.due))
            yield replace(order, release_day=min(release, due) - day_zero, due_day=due - day_zero)
        dues.append(due)


def firm_new_orders(
    plant: Plant,
    then: Holdings,
    orders: Sequence[Commitment],
    first_day: dt.date,
    kind: str,
    job_id: str,
) -> OrdersFirmed:
    """They replace what earlier results of this kind made firm for the same items."""
    prefix = ID_PREFIXES[kind]
    wanted = {(order.item_id, order.kind) for order in orders}
    if lacking := [
        Problem(f"the plant has no item {item_id!r} to {procurement}", table="items")
        for item_id, procurement in sorted(wanted)
        if item_id not in plant.items or plant.items[item_id].procurement_type != procurement
    ]:
        raise Refused(lacking)
    firm = [_firm(o, f"{prefix}{job_id}-{n}", first_day) for n, o in enumerate(orders, 1)]
    reasons = list(changed_holdings(then, holdings(plant, prefix), orders))
    if (first := min(order.release_date or order.due_date for order in firm)) < plant.today:
        reasons.append(f"its first order starts on {first}, and today is {plant.today}")
    _refuse_if_overtaken(reasons)
    items = {item_id for item_id, _ in wanted}
    earlier = (key for key, row in plant.firm_orders.items() if row.item_id in items)
    return OrdersFirmed(orders=firm, replaces=sorted(k for k in earlier if k.startswith(prefix)))


def _refuse_if_overtaken(reasons: Iterable[str]) -> None:
    if problems := [Problem(reason) for reason in reasons]:
        raise Conflict([Problem("the plant has overtaken this result, so solve again"), *problems])


def _firm(order: Commitment, planned_order_id: str, first_day: dt.date) -> FirmOrder:
    try:
        return _firm_row(order, planned_order_id, first_day)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        message = f"no firm order can hold {order.item_id!r}: {error['msg']}"
        raise Refused(Problem(message, "firm_orders", column=str(error["loc"][0]))) from None


def _firm_row(order: Commitment, planned_order_id: str, first_day: dt.date) -> FirmOrder:
    return FirmOrder(
        planned_order_id=planned_order_id,
        item_id=order.item_id,
        quantity=order.quantity,
        release_date=first_day + dt.timedelta(order.release_day - 1),
        due_date=first_day + dt.timedelta(order.due_day - 1),
        work_center_id=order.work_center_id,
        tool_id=order.tool_id,
        customer_id=order.customer_id,
    )
