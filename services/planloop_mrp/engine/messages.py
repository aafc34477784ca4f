"""Exception messages about shortages, late orders and safety stock."""

from collections.abc import Iterator, Sequence

from planloop import _limits
from planloop._events.plan import Alert, Proposal
from planloop._plant.fields import Day
from planloop_mrp.engine.dates import iso
from planloop_mrp.engine.netting import balances
from planloop_mrp.engine.passes import Pass
from planloop_mrp.engine.pegging import draw
from planloop_mrp.engine.records import DAY, KIND, TOLERANCE, Position, by_day


def amount(quantity: float) -> str:
    return f"{round(quantity, 6):.15g}"


def alert(
    position: Position,
    type: str,
    day: Day,
    quantity: float,
    message: str,
    reference: str | None = None,
    customer_id: str | None = None,
) -> Alert:
    item_id = position.item.item_id
    return Alert(type, item_id, None, customer_id, reference, day, round(quantity, 6), message)


def late_promises(position: Position) -> Iterator[Alert]:
    """An order whose promised day has passed is promising's to report."""
    for order, promise in position.orders:
        if promise is None or promise.status == "on_time" or order.open_quantity <= 0:
            continue
        due, name = order.due_date.toordinal(), order.order_id
        if promise.promised is None:
            type, state = "shortage", "cannot be promised"
        elif promise.promised >= position.today:
            type, state = "late", f"is promised for {iso(promise.promised)}"
        else:
            continue
        message = f"Order {name} is wanted on {iso(due)} and {state} ({promise.constraint})."
        yield alert(position, type, due, order.open_quantity, message, name, order.customer_id)


def late_proposals(
    position: Position, netted: Pass, proposals: Sequence[Proposal]
) -> Iterator[Alert]:
    """Those that are released in the past, or would have had to be."""
    item_id = position.item.item_id
    for name, quantity, release, due, _, _ in proposals:
        if release < position.today:
            day, state = release, f"should have been released on {iso(release)}"
        elif netted.first_need and netted.first_need < due <= netted.dates.floor:
            day = netted.first_need
            state = f"is needed on {iso(day)} and cannot come before {iso(due)}"
        else:
            return
        message = f"The order for {amount(quantity)} of {item_id} {state}."
        yield alert(position, "late", day, quantity, message, name)


def refused_needs(position: Position, netted: Pass) -> Iterator[Alert]:
    for due, need in netted.refused:
        message = (
            f"Nothing is planned for the {amount(need)} of {position.item.item_id} needed on "
            f"{iso(due)}: one need may take at most {_limits.LOTS_PER_NEED:,} lots and "
            f"{_limits.PLANNED_QUANTITY:,} units. Check the quantities and max_lot."
        )
        yield alert(position, "shortage", due, need, message)


def shortages(position: Position, netted: Pass) -> list[Alert]:
    """Demand that nothing serves in time, where MRP cannot simply order it for its day."""
    item = position.item
    if not position.is_ordered or item.mrp_type == "reorder_point" or position.has_ramp:
        demands = [demand for demand in netted.shared_demands if demand[KIND] != "safety_stock"]
    else:
        return []
    planned = [(due, "", quantity, None) for _, due, quantity, _ in netted.lots]
    arrivals = sorted(netted.shared_arrivals + planned, key=by_day)
    is_theirs = position.is_customer_material
    lacks: dict[tuple[Day, str | None], tuple[str, float]] = {}
    for day, _, name, _, quantity, customer_id in draw(arrivals, demands, position.today).unmet:
        key = max(day, position.today), customer_id if is_theirs else None
        first, before = lacks.get(key, (name, 0.0))
        lacks[key] = first, before + quantity

    alerts = []
    for (day, customer_id), (name, quantity) in lacks.items():
        lack = f"{amount(quantity)} of {item.item_id}"
        if is_theirs:
            type = "customer_material_short"
            message = f"{customer_id or 'The customer'} has to bring {lack} by {iso(day)}."
        else:
            type, message = "shortage", f"{lack} will be lacking on {iso(day)}."
        alerts.append(alert(position, type, day, quantity, message, name or None, customer_id))
    return alerts


def under_safety_stock(position: Position, netted: Pass) -> Iterator[Alert]:
    """The first day under safety stock: today, or one that no new order can reach."""
    if not (safety_stock := position.safety_stock):
        return
    today = position.today
    is_planned = position.is_ordered and position.item.mrp_type == "planned"
    until = netted.dates.soonest if is_planned else position.last_day + 1
    arrivals = netted.shared_arrivals
    if not is_planned:
        arrivals = arrivals + [(due, "", quantity, None) for _, due, quantity, _ in netted.lots]
    demands = [d for d in netted.shared_demands if d[DAY] < until and d[KIND] != "safety_stock"]
    for day, balance in balances(demands, (move for move in arrivals if move[DAY] <= until), today):
        if day > today and day >= until:
            return
        if balance < safety_stock - TOLERANCE:
            message = (
                f"{position.item.item_id} is {amount(safety_stock - balance)} under its safety "
                f"stock of {amount(safety_stock)} on {iso(day)}, with what can be there by then."
            )
            yield alert(position, "below_safety_stock", day, safety_stock - balance, message)
            return
