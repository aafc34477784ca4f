"""One netting of one item: its demand against its supply, and the orders that close the gap."""

from collections import defaultdict
from typing import NamedTuple

from planloop._events.materials import DemandKind
from planloop._events.plan import Supply
from planloop._plant.fields import Day
from planloop_mrp.engine.dates import Dates
from planloop_mrp.engine.lot_sizing import LotSizer
from planloop_mrp.engine.netting import net_needs
from planloop_mrp.engine.pegging import draw, draw_own, plants_own
from planloop_mrp.engine.records import CUSTOMER, Demand, Lot, Move, Position, by_day
from planloop_mrp.engine.reorder_point import reorder


class Pass(NamedTuple):
    dates: Dates
    committed: list[Demand]
    """What promises rest on. Booked supply covers it."""
    other: list[Demand]
    forecast: list[Demand]
    """Part of `other`."""
    arrivals: list[Move]
    shared_demands: list[Demand]
    """What is left for the plant's supply, `shared_arrivals`, once customers used theirs."""
    shared_arrivals: list[Move]
    lots: list[Lot]
    refused: list[tuple[Day, float]]
    first_need: Day | None


def finite_pass(position: Position, forecast: list[Demand]) -> Pass:
    """Promises and the supply behind them are given. Nothing is released before today."""
    today = position.today
    committed: list[Demand] = [
        (max(promise.promised, today), "order", order.order_id, None, quantity, order.customer_id)
        for order, promise in position.orders
        if promise and promise.promised and (quantity := order.open_quantity) > 0
    ]
    committed += position.ramp_claims
    other = _safety_stock(position) + forecast
    for parent_id, each, takes in position.parents:
        committed += _dependent(parent_id, each, takes.committed)
        other += _dependent(parent_id, each, takes.proposed)
    committed.sort(key=by_day)
    other.sort(key=by_day)
    netted = _net(position, position.finite_dates, committed, other, forecast, position.supplies)
    if netted.lots and netted.lots[-1][1] > position.last_day:
        # The calendar has no hours beyond the horizon. These come back as the days roll.
        netted.lots[:] = [lot for lot in netted.lots if lot[1] <= position.last_day]
    return netted


def infinite_pass(position: Position, forecast: list[Demand]) -> Pass:
    """Textbook MRP: orders on their requested dates, as if nothing were booked."""
    demands = _safety_stock(position)
    demands += [
        (order.due_date.toordinal(), "order", order.order_id, None, quantity, order.customer_id)
        for order, _ in position.orders
        if (quantity := order.open_quantity) > 0
    ]
    demands += position.ramp_claims
    for parent_id, each, takes in position.parents:
        demands += _dependent(parent_id, each, takes.requested)
    demands += forecast
    demands.sort(key=by_day)
    supplies = [supply for supply in position.supplies if is_fixed(supply)]
    return _net(position, position.infinite_dates, [], demands, forecast, supplies)


def is_fixed(supply: Supply) -> bool:
    """Whether it would be there without promising."""
    return supply.source != "booked" or supply.assumed


def _safety_stock(position: Position) -> list[Demand]:
    if not (quantity := position.safety_stock):
        return []
    name = f"safety_stock:{position.item.item_id}"
    return [(position.today, "safety_stock", name, None, quantity, None)]


def _dependent(parent_id: str, each: float, starts: list[Move]) -> list[Demand]:
    kind: DemandKind = "parent"
    return [
        (day, kind, name, parent_id, quantity * each, customer_id)
        for day, name, quantity, customer_id in starts
    ]


def _net(
    position: Position,
    dates: Dates,
    committed: list[Demand],
    other: list[Demand],
    forecast: list[Demand],
    supplies: list[Supply],
) -> Pass:
    item, today = position.item, position.today
    arrivals = position.stock + [
        (due, supply_id, quantity, customer_id)
        for _, supply_id, _, quantity, _, due, _, customer_id, _ in supplies
    ]
    demands = sorted(committed + other, key=by_day) if committed and other else committed or other
    shared = arrivals
    if any(move[CUSTOMER] for move in arrivals):
        demands, shared = draw_own(arrivals, demands, today).unmet, plants_own(arrivals)

    by_customer = position.is_dedicated and not dates.is_finite
    sizer = LotSizer(item, dates, demands, today)
    first_need = None
    if position.is_ordered and item.mrp_type == "reorder_point":
        reorder(position, dates, demands, shared, sizer)
    elif position.is_ordered:
        opening = max(dates.floor, today)
        for_anyone, spare = demands, shared
        if by_customer:
            for_anyone = [demand for demand in demands if not demand[CUSTOMER]]
            _, unmet, spare = draw(
                shared, [demand for demand in demands if demand[CUSTOMER]], today
            )
            for customer_id, theirs in _by_customer(unmet).items():
                sizer.cover(net_needs(theirs, (), opening), customer_id)
        if needs := net_needs(for_anyone, spare, opening):
            first_need = next(iter(needs))
            sizer.cover(needs, None)
        if by_customer:
            sizer.lots.sort(key=lambda lot: lot[1])
    lots, refused = sizer.lots, sizer.refused
    return Pass(
        dates, committed, other, forecast, arrivals, demands, shared, lots, refused, first_need
    )


def _by_customer(demands: list[Demand]) -> dict[str | None, list[Demand]]:
    grouped: defaultdict[str | None, list[Demand]] = defaultdict(list)
    for demand in demands:
        grouped[demand[CUSTOMER]].append(demand)
    return grouped
