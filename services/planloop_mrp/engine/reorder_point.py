"""Reorder points: order a lot on the day when stock plus open orders falls to the point."""

from collections.abc import Iterable

from planloop._plant.lots import round_up
from planloop_mrp.engine.dates import Dates
from planloop_mrp.engine.lot_sizing import LotSizer
from planloop_mrp.engine.netting import balances
from planloop_mrp.engine.records import KIND, TOLERANCE, Demand, Move, Position


def reorder(
    position: Position,
    dates: Dates,
    demands: Iterable[Demand],
    arrivals: Iterable[Move],
    sizer: LotSizer,
) -> None:
    """The lot follows the item's rule. An exact one is `lot_size`, or just clears the point."""
    item, today = position.item, position.today
    # A released order is open now; a planned one will be from its release.
    opens = {
        (supply.due, supply.supply_id): supply.release
        for supply in position.supplies
        if supply.source in ("booked", "firm")
    }
    opened = [(opens.get(move[:2], today), *move[1:]) for move in arrivals]
    taken = [demand for demand in demands if demand[KIND] != "safety_stock"]
    usual_lot = item.lot_size if item.lot_sizing_rule == "exact" else 0.0
    ordered = 0.0
    for day, balance in balances(taken, opened, today):
        cover = balance + ordered
        to_point = item.reorder_point - cover + TOLERANCE
        need = max(to_point, position.safety_stock - cover - TOLERANCE)
        if need > 0:
            if usual_lot:
                need = round_up(item, -(-need // usual_lot) * usual_lot) - TOLERANCE
            due = max(dates.due_if_released(day), dates.floor)
            ordered += sizer.order(max(day, dates.release_for(due)), due, need, None)
