"""Reading orders. What a client has just placed or changed is in the answer."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from planloop._events.base import Answer, Question
from planloop._http import AsReader, Desk
from planloop._problems import NotFound, Unavailable
from planloop_reporting.engine.views import Options
from planloop_reporting.questions import OrderDetails, OrderStatus, ReadOrder, View
from planloop_reporting.routes.listing import OR_A_FILE, Listed, TablePage, export

router = APIRouter(tags=["Orders"])

CATCH_UP_SECONDS = 5.0
_ORDER_FIELDS = set(OrderDetails.model_fields) - {"promised_date"}
_REPEATED = Query(description="Repeat it to allow several values")


class OrderPage(TablePage):
    cursor: int = Field(description="Pass it as changed_since to get what comes after this page")


@router.get("/v1/orders", response_model=OrderPage, responses=OR_A_FILE)
async def list_orders(
    desk: AsReader,
    listing: Listed,
    status: Annotated[list[OrderStatus] | None, _REPEATED] = None,
    customer_id: Annotated[list[str] | None, _REPEATED] = None,
    item_id: Annotated[list[str] | None, _REPEATED] = None,
    changed_since: Annotated[
        int | None,
        Query(ge=0, lt=2**63, description="An earlier answer's cursor; oldest change first"),
    ] = None,
) -> OrderPage | Response:
    """Any column filters. Cancelled orders come with `status=cancelled` or `changed_since`."""
    selection, options = listing.selection({"changed_since"}), Options(changed_since=changed_since)
    view = View(table="orders", selection=selection, options=options)
    if listing.format != "json":
        return await export(desk, view, listing.format, as_of=None)
    found = await _caught_up(desk, listing.question(view))
    return OrderPage(**dict(listing.page(found)), cursor=found.cursor)


@router.get("/v1/orders/{order_id:path}")
async def read_order(order_id: str, desk: AsReader) -> OrderDetails:
    """The order with its promise, every earlier promise and why it moved."""
    order_id = order_id.strip()
    try:
        return await _caught_up(desk, ReadOrder(order_id=order_id))
    except NotFound:
        # An accepted order exists, however far behind its promise may be.
        order = await desk.read(lambda plant: plant.orders.get(order_id))
        if order is None:
            raise
        fields = order.model_dump(include=_ORDER_FIELDS)
        return OrderDetails(**fields, status="pending", as_of=0)


async def _caught_up(desk: Desk, question: Question[Answer]) -> Answer:
    """During a long replan, an older answer that says its `as_of` is better than none."""
    try:
        return await desk.ask(question, seconds=CATCH_UP_SECONDS)
    except Unavailable:
        return await desk.ask(question, as_of=0)
