"""A stored order with its promise, as the order desk gets it."""

import asyncio
import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from planloop._events.plan import Status
from planloop._events.questions import ChainStep, MovedOrder, Quote, Quotes, ReadPromises
from planloop._http import Gateway
from planloop._plant.tables import Order
from planloop._problems import Unavailable
from planloop_gateway.grouping import Grouped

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


class _Wanted(NamedTuple):
    orders: Sequence[Order]
    seq: int


class Promises:
    """Asks crp for the promises of stored orders, with one question for all who are waiting."""

    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._questions: dict[str, Grouped[_Wanted, Quotes]] = {}

    async def of(self, plant: str, orders: Sequence[Order], seq: int) -> list[PlacedOrder]:
        """The orders are safe already, so a slow or absent crp leaves them pending, not failed."""
        if plant not in self._questions:
            self._questions[plant] = Grouped(partial(self._ask, plant))
        quotes: dict[str, Quote] = {}
        with suppress(Unavailable, TimeoutError):
            async with asyncio.timeout(PROMISE_SECONDS):
                quotes = (await self._questions[plant].add(_Wanted(orders, seq))).by_order
        return [
            PlacedOrder.model_validate(
                vars(order)
                | {"seq": seq, "promised_date": None}
                | (vars(quotes[order.order_id]) if order.order_id in quotes else {})
            )
            for order in orders
        ]

    async def _ask(self, plant: str, group: list[_Wanted]) -> list[Quotes]:
        question = ReadPromises(order_ids=[o.order_id for each in group for o in each.orders])
        as_of = max(each.seq for each in group)
        answer = await self._gateway.ask(plant, question, as_of=as_of, seconds=PROMISE_SECONDS)
        return [answer] * len(group)
