"""Placing, changing and cancelling orders."""

from collections.abc import Mapping, Sequence

from planloop._events.facts import OrderCancelled, OrderChanged, OrdersPlaced
from planloop._plant.state import Plant
from planloop._plant.tables import Order
from planloop._problems import Conflict, NotFound, Problem


def place(plant: Plant, orders: Sequence[Order]) -> OrdersPlaced | None:
    """The lines that are new. One sent again is left out; another under a used id is refused."""
    new, clashes = [], []
    for order in orders:
        held = plant.orders.get(order.order_id)
        if held is None:
            new.append(order)
        elif differing := _differences(held, order):
            message = f"{order.order_id!r} is already an order with another {', '.join(differing)}"
            clashes.append(Problem(message, field="order_id"))
    if clashes:
        raise Conflict(clashes)
    return OrdersPlaced(orders=new) if new else None


def change(plant: Plant, order_id: str, columns: Mapping[str, object]) -> OrderChanged:
    return OrderChanged(order=_held(plant, order_id).but(**columns))


def cancel(plant: Plant, order_id: str) -> OrderCancelled:
    return OrderCancelled(order_id=_held(plant, order_id).order_id)


def _held(plant: Plant, order_id: str) -> Order:
    if order_id not in plant.orders:
        raise NotFound(Problem(f"there is no order {order_id!r}", field="order_id"))
    return plant.orders[order_id]


def _differences(held: Order, sent: Order) -> list[str]:
    return [c for c, value in sent if c not in Order.kept_columns and getattr(held, c) != value]
