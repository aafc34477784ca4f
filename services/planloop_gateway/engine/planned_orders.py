"""A planner's decisions on planned orders. Each fact carries item, quantity and dates."""

import datetime as dt
from collections.abc import Sequence

from planloop._events.facts import OrderReleased, OrdersFirmed, ProposalsRejected, TablesChanged
from planloop._events.materials import proposed_due
from planloop._events.plan import Supply
from planloop._events.questions import PlannedOrders
from planloop._plant.state import Plant
from planloop._plant.tables import FirmOrder, Rejection, Rows
from planloop._problems import Conflict, NotFound, Problem, Refused

_FIELD = "planned_order_ids"


def all_of(ids: Sequence[str], plan: PlannedOrders) -> list[Supply]:
    """The planned orders with these ids, each once."""
    if plan.unknown:
        raise NotFound(_no_such(name, _FIELD) for name in plan.unknown)
    found = {supply.supply_id: supply for supply in plan.found}
    if gone := [name for name in ids if name not in found]:
        raise Conflict(Problem(f"{name!r} is no longer in the plan", field=_FIELD) for name in gone)
    return [found[name] for name in dict.fromkeys(ids)]


def as_firm(plant: Plant, supply: Supply) -> FirmOrder:
    return plant.firm_orders.get(supply.supply_id) or FirmOrder(
        planned_order_id=supply.supply_id,
        item_id=supply.item_id,
        quantity=supply.quantity,
        due_date=dt.date.fromordinal(supply.due),
        release_date=dt.date.fromordinal(supply.release),
        customer_id=supply.customer_id,
    )


def firm(plant: Plant, orders: Sequence[FirmOrder]) -> OrdersFirmed | None:
    new = [order for order in orders if plant.firm_orders.get(order.planned_order_id) != order]
    return OrdersFirmed(orders=new) if new else None


def unfirm(plant: Plant, ids: Sequence[str]) -> TablesChanged:
    if unknown := [name for name in ids if name not in plant.firm_orders]:
        raise NotFound(Problem(f"{name!r} is not a firm order", field=_FIELD) for name in unknown)
    return TablesChanged(removed=Rows(firm_orders=[plant.firm_orders[name] for name in ids]))


def approve(plant: Plant, supplies: Sequence[Supply]) -> OrdersFirmed | None:
    _only_proposals([supply for supply in supplies if supply.source != "firm"])
    return firm(plant, [as_firm(plant, supply) for supply in supplies])


def reject(plant: Plant, ids: Sequence[str], plan: PlannedOrders) -> ProposalsRejected:
    """A rejection holds all that was turned down for its item and day."""
    supplies = all_of(ids, plan)
    _only_proposals(supplies)
    if needed := [name for name in ids if name not in plan.for_forecast]:
        why = "is not for forecast; change the safety stock, or the parent that needs it"
        raise Conflict(Problem(f"{name!r} {why}", field=_FIELD) for name in needed)
    totals: dict[tuple[str, dt.date], Rejection] = {}
    for supply in supplies:
        # MRP knows a proposal by the day that it wanted, not by the day that capacity gave it.
        key = item_id, due = supply.item_id, dt.date.fromordinal(proposed_due(supply.supply_id))
        earlier = totals.get(key) or plant.rejections.get(key)
        quantity = supply.quantity + (earlier.quantity if earlier else 0)
        totals[key] = Rejection(item_id=item_id, due_date=due, quantity=quantity)
    return ProposalsRejected(rejections=list(totals.values()))


def check_release(release: OrderReleased, plan: PlannedOrders) -> None:
    """One that has since left the plan is taken: the shop floor did release it."""
    for name in plan.unknown:
        raise Refused(_no_such(name, "planned_order_id"))
    for supply in plan.found:
        if supply.item_id != release.item_id:
            message = f"{supply.supply_id!r} is an order for {supply.item_id!r}"
            raise Refused(Problem(message, field="planned_order_id"))


def _only_proposals(supplies: Sequence[Supply]) -> None:
    if others := [supply for supply in supplies if supply.source != "proposed"]:
        raise Conflict(
            Problem(f"{supply.supply_id!r} is {supply.source}, not a proposal", field=_FIELD)
            for supply in others
        )


def _no_such(name: str, field: str) -> Problem:
    return Problem(f"there is no planned order {name!r}", field=field)
