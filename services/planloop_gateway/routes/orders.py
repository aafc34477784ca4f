"""The order desk: quote, place, change and cancel."""

import secrets
import time
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import AliasChoices, BaseModel, Field, model_validator

from planloop import _limits
from planloop._delivery.metrics import QUOTE_SECONDS
from planloop._events.facts import OrderChanged
from planloop._events.questions import Quote, QuoteOrders
from planloop._http import Accepted, AsOrderEntry, AsReader, Desk
from planloop._plant.fields import Id
from planloop._plant.state import Plant
from planloop._plant.tables import Order
from planloop._problems import Problem, Refused
from planloop_gateway.bodies import Body, OrderChange, OrderLine, QuoteLine
from planloop_gateway.engine import orders as rules
from planloop_gateway.engine.admission import check_quoted
from planloop_gateway.promises import PlacedOrder, Promises

router = APIRouter(tags=["Orders"])

_LINES = Field(
    min_length=1, max_length=_limits.BATCH_LINES, validation_alias=AliasChoices("orders", "lines")
)
_PENDING = "The promise took over 5 s. The order is safe, and will be promised"


class Batch(Body):
    ship_complete: bool = Field(False, description="Every line gets the date of the latest")
    shipment_id: Id | None = Field(
        None, description="Implies ship_complete. By default it is the first line's order_id"
    )

    @model_validator(mode="before")
    @classmethod
    def _lines_alone(cls, sent: object) -> object:
        return {"orders": sent} if isinstance(sent, list) else sent

    def shipped_together(self, orders: list[Order]) -> list[Order]:
        counts = Counter(order.order_id for order in orders)
        if repeated := [order_id for order_id, count in counts.items() if count > 1]:
            raise Refused(Problem(f"{name!r} is repeated", field="order_id") for name in repeated)
        if not (self.ship_complete or self.shipment_id):
            return orders
        named = [order.shipment_id for order in orders if order.shipment_id]
        shipment_id = self.shipment_id or (named[0] if named else orders[0].order_id)
        if any(name != shipment_id for name in named):
            raise Refused(Problem("lines that ship complete have one", field="shipment_id"))
        return [order.but(shipment_id=shipment_id) for order in orders]


class QuoteBatch(Batch):
    orders: Annotated[list[QuoteLine], _LINES]


class OrderBatch(Batch):
    orders: Annotated[list[OrderLine], _LINES]


class QuotedBatch(BaseModel):
    quotes: list[Quote] = Field(description="In the order of the lines")


class PlacedBatch(BaseModel):
    orders: list[PlacedOrder]
    seq: int


def _also(model: type[BaseModel]) -> dict[int | str, dict[str, Any]]:
    return {
        200: {"model": model, "description": "This was placed before"},
        202: {"model": model, "description": _PENDING},
    }


@router.post("/v1/quotes")
async def quote(line: QuoteLine, desk: AsReader) -> Quote:
    """The date that this line would get if it were ordered now. Nothing is booked."""
    return (await _quote(desk, _as_orders([line])))[0]


@router.post("/v1/quotes/batch")
async def quote_batch(batch: QuoteBatch, desk: AsReader) -> QuotedBatch:
    """The dates that these lines would get if they were ordered together."""
    return QuotedBatch(quotes=await _quote(desk, batch.shipped_together(_as_orders(batch.orders))))


@router.post("/v1/orders", status_code=201, responses=_also(PlacedOrder))
async def place_order(
    line: OrderLine, desk: AsOrderEntry, request: Request, response: Response
) -> PlacedOrder:
    """Store an order and promise it. Safe to send again; another body under its id is 409."""
    return (await _place(desk, [line.as_order()], request, response)).orders[0]


@router.post("/v1/orders/batch", status_code=201, responses=_also(PlacedBatch))
async def place_batch(
    batch: OrderBatch, desk: AsOrderEntry, request: Request, response: Response
) -> PlacedBatch:
    """Several lines as one fact: all are taken, or none."""
    orders = batch.shipped_together([line.as_order() for line in batch.orders])
    return await _place(desk, orders, request, response)


@router.patch(
    "/v1/orders/{order_id:path}", responses={202: {"model": PlacedOrder, "description": _PENDING}}
)
async def change_order(
    order_id: str, change: OrderChange, desk: AsOrderEntry, request: Request, response: Response
) -> PlacedOrder:
    """Change an order and promise it again. It does not count against itself."""
    columns = change.columns(order_id)
    decided: list[Order] = []

    def decide(plant: Plant) -> OrderChanged:
        fact = rules.change(plant, order_id, columns)
        decided[:] = [fact.order]
        return fact

    accepted = await desk.submit(decide)
    return (await _answer(desk, decided, accepted, request, response)).orders[0]


@router.delete("/v1/orders/{order_id:path}")
async def cancel_order(order_id: str, desk: AsOrderEntry) -> Accepted:
    """Cancel what is still open, and free all that only this order needed."""
    return await desk.submit(lambda plant: rules.cancel(plant, order_id))


def _as_orders(lines: Sequence[QuoteLine]) -> list[Order]:
    # Random, so that a line without an id is never taken for a change to a placed order.
    prefix = f"quote-{secrets.token_hex(6)}"
    return [line.as_order(f"{prefix}-{number:04}") for number, line in enumerate(lines, 1)]


async def _quote(desk: Desk, orders: list[Order]) -> list[Quote]:
    started = time.perf_counter()
    _, head = await desk.gateway.read(desk.plant, lambda plant: check_quoted(plant, orders))
    answer = await desk.ask(QuoteOrders(orders=orders), as_of=head)
    QUOTE_SECONDS.labels(desk.plant).observe(time.perf_counter() - started)
    return [answer.by_order[order.order_id] for order in orders]


async def _place(
    desk: Desk, orders: list[Order], request: Request, response: Response
) -> PlacedBatch:
    accepted = await desk.submit(lambda plant: rules.place(plant, orders))
    if accepted.repeated:
        response.status_code = 200
    return await _answer(desk, orders, accepted, request, response)


async def _answer(
    desk: Desk, orders: list[Order], accepted: Accepted, request: Request, response: Response
) -> PlacedBatch:
    promises: Promises = request.app.state.promises
    placed = await promises.of(desk.plant, orders, accepted.seq)
    if any(order.status == "pending" for order in placed):
        response.status_code = 202
    return PlacedBatch(orders=placed, seq=accepted.seq)
