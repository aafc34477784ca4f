"""The forecast that counts: what orders, rejections and the demand fence leave of it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from planloop._plant.fields import Day
from planloop._plant.tables import Item
from planloop_mrp.engine.dates import Dates, iso
from planloop_mrp.engine.records import DAY, TOLERANCE, Demand, Move, Position, by_day

_ONLY_BUCKET_DAYS = 7


def unconsumed(
    item: Item,
    days: Sequence[Day],
    quantities: Iterable[float],
    orders: Iterable[tuple[Day, float]],
) -> list[float]:
    """What the orders leave of each bucket. One is within the window if any of its days is."""
    left = list(quantities)
    last_length = days[-1] - days[-2] if len(days) > 1 else _ONLY_BUCKET_DAYS
    ends = [*days[1:], days[-1] + last_length]
    method, window = item.forecast_consumption_method, item.consumption_window_days
    for due, quantity in sorted(orders):
        ended, begun = bisect_right(ends, due), bisect_right(days, due)
        buckets = list(range(ended, begun))
        if method in ("backward", "both"):
            buckets += reversed(range(bisect_right(ends, due - window), ended))
        if method in ("forward", "both"):
            buckets += range(begun, bisect_right(days, due + window))
        for bucket in buckets:
            used = min(quantity, left[bucket])
            left[bucket] -= used
            quantity -= used
    return left


def forecast_demand(position: Position) -> list[Demand]:
    """The item's own if it is made to stock, and that of its assemble-to-order parents."""
    demands: list[Demand] = [
        (day, "forecast", name, parent_id, quantity * each, None)
        for parent_id, each, takes in position.parents
        for day, name, quantity, _ in takes.forecast
    ]
    own: list[Demand] = []
    if position.item.production_type == "make_to_stock":
        own = [(day, "forecast", name, None, left, None) for day, name, left, _ in _own(position)]
    if not own and not demands:
        return []
    # A parent's forecast has passed the parent's fence; the item's own has yet to pass this one.
    fence = position.today + position.item.demand_fence_days
    left = _less_rejections(position, sorted(demands + own, key=by_day), fence)
    return [
        (day, kind, name, parent_id, quantity, None)
        for day, kind, name, parent_id, quantity, _ in left
        if quantity > TOLERANCE and (parent_id or day >= fence)
    ]


def forecast_for_components(position: Position, dates: Dates) -> list[Move]:
    """An assemble-to-order item's forecast, on the days when assembly would start."""
    if position.item.production_type != "assemble_to_order":
        return []
    fence = position.today + position.item.demand_fence_days
    return [
        (dates[day][0], name, left, None) for day, name, left, _ in _own(position) if day >= fence
    ]


def _own(position: Position) -> list[Move]:
    if not position.forecast:
        return []
    days = [row.date.toordinal() for row in position.forecast]
    quantities = [row.quantity for row in position.forecast]
    orders = [(order.due_date.toordinal(), order.quantity) for order, _ in position.orders]
    return [
        (day, f"forecast:{position.item.item_id}:{iso(day)}", left, None)
        for day, left in zip(days, unconsumed(position.item, days, quantities, orders), strict=True)
        if left > TOLERANCE and position.today <= day <= position.last_day
    ]


def _less_rejections(position: Position, demands: list[Demand], fence: Day) -> list[Demand]:
    """A rejection strikes out the forecast that its proposal was for, so it does not come back."""
    dates = position.finite_dates
    for rejection in position.rejections:
        due, quantity = rejection.due_date.toordinal(), rejection.quantity
        aims = [dates.aim(demand[DAY]) for demand in demands]
        first, end = bisect_left(aims, due), bisect_right(aims, due)
        if due <= dates.soonest:
            # A proposal that could not come sooner stood for earlier forecast too.
            first = min(first, bisect_left(demands, fence, key=by_day))
        reach = list(reversed(range(first, end)))
        if position.item.lot_sizing_rule != "exact":
            # A lot that is larger than its need stood for later forecast too.
            reach += range(end, len(demands))
        for at in reach:
            day, kind, name, parent_id, left, customer_id = demands[at]
            struck = min(quantity, left)
            demands[at] = day, kind, name, parent_id, left - struck, customer_id
            quantity -= struck
    return demands
