"""What the client's calls return."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, ConfigDict

from planloop._problems import Problem


class _Answer(BaseModel):
    """Fields that a newer server adds are kept."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)


class Accepted(_Answer):
    """A fact is safe in the plant's log as number `seq`. If `repeated`, it was there already."""

    seq: int
    repeated: bool


class Imported(Accepted):
    rows: dict[str, int]
    warnings: list[Problem]
    dry_run: bool


class ChainStep(_Answer):
    """One level of what makes a date late, from the ordered item downward."""

    item_id: str
    quantity: float
    needed_date: dt.date
    constraint: str
    message: str


class MovedOrder(_Answer):
    """An order that a rush order would move."""

    order_id: str
    customer_id: str | None
    priority: int
    old_date: dt.date | None
    new_date: dt.date | None


class Quote(_Answer):
    promised_date: dt.date | None
    status: Literal["on_time", "late", "unpromisable"]
    constraint: str | None
    quantity_by_due_date: float | None
    explanation: list[str]
    chain: list[ChainStep]
    would_move: list[MovedOrder]
    as_of: int
    provisional: bool


class PastPromise(_Answer):
    seq: int
    at: dt.datetime | None
    first: bool
    old_date: dt.date | None
    new_date: dt.date | None
    status: str
    cause: str | None
    trigger: str
    message: str


class Order(_Answer):
    """An order with its promise. A `pending` one is safe, and will be promised.

    Only `Client.order` fills in the history.
    """

    order_id: str
    item_id: str
    quantity: float
    due_date: dt.date
    customer_id: str | None
    priority: int
    rush: bool
    shipment_id: str | None
    promised_date: dt.date | None
    status: Literal["on_time", "late", "unpromisable", "pending", "shipped", "cancelled"]
    constraint: str | None
    quantity_by_due_date: float | None = None
    explanation: list[str] = []
    chain: list[ChainStep] = []
    history: list[PastPromise] = []


class PlanStatus(_Answer):
    settled: bool
    today: dt.date | None
    head: int
    as_of: int
    waiting_for: list[str]
    items: int
    orders: dict[str, int]
    exceptions: dict[str, int]
    overloaded_resources: int


class Event(_Answer):
    """A change of a promise, or an exception that came or went. Resume after its `id`."""

    id: int
    event: str
    order_id: str | None = None
    item_id: str | None = None
    old_date: dt.date | None = None
    new_date: dt.date | None = None
    cause: str | None = None
    message: str | None = None
