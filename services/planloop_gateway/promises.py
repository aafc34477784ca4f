"""A stored order with its promise, as the order desk gets it."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from pydantic import BaseModel, Field

from planloop._events.plan import Status
from planloop._events.questions import ChainStep, MovedOrder, Quote, ReadPromises
from planloop._http import Desk
from planloop._plant.tables import Order
from planloop._problems import Unavailable

PROMISE_SECONDS = 5.0


class PlacedOrder(BaseModel):
    """An order that is safe in the log, with its promise unless the status is `pending`."""

    order_id: str
    item_id: str
    quantity: float
    due_date: dt.date
    customer_id: str | None
    priority: int
    rush: bool
    shipment_id: str | None
    seq: int = Field(description="The plant's newest fact when the order was taken")
    promised_date: dt.date | None = None
    status: Status | Literal["pending"] = "pending"
    constraint: str | None = None
    quantity_by_due_date: float | None = None
    explanation: list[str] = []
    chain: list[ChainStep] = []
    would_move: list[MovedOrder] = []
    as_of: int | None = None
    provisional: bool = True


async def promised(desk: Desk, orders: Sequence[Order], seq: int) -> list[PlacedOrder]:
    """The orders are already stored, so a slow or absent crp leaves them pending, never failed."""
    quotes: dict[str, Quote] = {}
    with suppress(Unavailable):
        question = ReadPromises(order_ids=[order.order_id for order in orders])
        quotes = (await desk.ask(question, as_of=seq, seconds=PROMISE_SECONDS)).by_order
    return [
        PlacedOrder.model_validate(
            vars(order)
            | {"seq": seq, "promised_date": None}
            | (vars(quotes[order.order_id]) if order.order_id in quotes else {})
        )
        for order in orders
    ]
