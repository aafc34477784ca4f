"""What the gateway asks of reporting, and the answers."""

import datetime as dt
from typing import Any, Literal

from pydantic import BaseModel, Field

from planloop._events.base import Question
from planloop._events.questions import ChainStep
from planloop._events.shop_plan import ReadShopPlan
from planloop_reporting.engine.cells import Columns
from planloop_reporting.engine.query import Selection
from planloop_reporting.engine.views import Options

OrderStatus = Literal["on_time", "late", "unpromisable", "pending", "shipped", "cancelled"]
FileFormat = Literal["csv", "xlsx"]


class View(BaseModel):
    """A table, how to work it out, and which of its rows to give."""

    table: str
    selection: Selection = Selection()
    options: Options = Options()


class TableRows(BaseModel):
    columns: Columns
    rows: list[Any]
    total: int
    as_of: int
    cursor: int


class ReadTable(Question[TableRows]):
    service = "reporting"

    view: View
    offset: int
    limit: int


class ExportTable(Question[Any]):
    """Answered with the bytes of a file."""

    service = "reporting"

    view: View
    format: FileFormat


class PastPromise(BaseModel):
    seq: int = Field(description="The fact behind it")
    at: dt.datetime | None = Field(description="When that fact was accepted")
    first: bool = Field(description="The order's first promise, as opposed to a move")
    old_date: dt.date | None
    new_date: dt.date | None
    status: str
    cause: str | None = Field(description="Such as capacity:WC, material:ITEM or ramp:PROGRAM")
    trigger: str = Field(description="The type of the fact")
    message: str


class OrderDetails(BaseModel):
    order_id: str
    item_id: str
    quantity: float
    shipped: float
    due_date: dt.date
    customer_id: str | None
    priority: int
    rush: bool
    shipment_id: str | None
    status: OrderStatus
    promised_date: dt.date | None = None
    constraint: str | None = None
    quantity_by_due_date: float | None = None
    explanation: list[str] = Field([], description="The chain in words, from the item downward")
    chain: list[ChainStep] = []
    history: list[PastPromise] = Field([], description="Oldest first; the last is today's promise")
    as_of: int


class ReadOrder(Question[OrderDetails]):
    service = "reporting"

    order_id: str


class PlanStatus(BaseModel):
    settled: bool = Field(description="Whether every accepted fact shows in the plan tables")
    today: dt.date | None
    head: int = Field(description="The newest accepted fact")
    as_of: int = Field(description="The newest fact that every table reflects")
    waiting_for: list[str] = Field(description="Of promises, materials, capacity and ramps")
    items: int
    orders: dict[str, int] = Field(description="By status")
    exceptions: dict[str, int] = Field(description="By type")
    overloaded_resources: int


class ReadStatus(Question[PlanStatus]):
    service = "reporting"

    head: int


class FeedPage(BaseModel):
    """Each notice is its id, its kind and its JSON. `read_to` is the last id that was looked at."""

    notices: list[tuple[int, str, str]]
    read_to: int
    more: bool
    missed: bool
    status: PlanStatus


class ReadFeed(Question[FeedPage]):
    """The notices of these kinds after the id `after`; with None, only where the feed now ends."""

    service = "reporting"

    after: int | None
    kinds: list[str]
    head: int


QUESTIONS = (ReadTable, ExportTable, ReadOrder, ReadStatus, ReadFeed, ReadShopPlan)
