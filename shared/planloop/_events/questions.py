"""What the gateway asks of crp, and the answers as the order desk sees them."""

import datetime as dt

from pydantic import BaseModel, Field

from planloop._events.base import Question
from planloop._events.plan import Status, Supply
from planloop._plant.tables import Order


class ChainStep(BaseModel):
    item_id: str
    quantity: float
    needed_date: dt.date
    constraint: str
    message: str


class MovedOrder(BaseModel):
    order_id: str
    customer_id: str | None
    priority: int
    old_date: dt.date | None
    new_date: dt.date | None


class Quote(BaseModel):
    promised_date: dt.date | None
    status: Status
    constraint: str | None
    quantity_by_due_date: float | None
    explanation: list[str] = Field(description="The chain in words, from the item downward")
    chain: list[ChainStep]
    would_move: list[MovedOrder] = Field([], description="For a rush order")
    as_of: int
    provisional: bool


class Quotes(BaseModel):
    """By order id. An order that crp does not hold is left out."""

    by_order: dict[str, Quote]


class QuoteOrders(Question[Quotes]):
    """What these lines would get if placed now. One that has an existing id is a change."""

    service = "crp"
    hurried = True

    orders: list[Order]


class ReadPromises(Question[Quotes]):
    service = "crp"

    order_ids: list[str]


class PlannedOrders(BaseModel):
    found: list[Supply]
    unknown: list[str] = Field(description="Ids that the plan never gave out")
    for_forecast: list[str] = Field([], description="Those found that are proposed for forecast")


class FindPlannedOrders(Question[PlannedOrders]):
    """Proposed, booked or firm orders by id. One that has since gone is in neither list."""

    service = "crp"

    planned_order_ids: list[str]
