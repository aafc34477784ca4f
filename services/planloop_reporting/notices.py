"""The shapes of the feed's events. `engine/feed.py` writes them as plain dicts, for speed."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from planloop._events.plan import Status


class _AboutOrder(BaseModel):
    seq: int
    order_id: str
    item_id: str
    customer_id: str | None
    due_date: dt.date
    old_date: dt.date | None


class PromiseNotice(_AboutOrder):
    """An order has its first date, or another one."""

    event: Literal["promise_given", "promise_moved"]
    new_date: dt.date | None
    status: Status
    cause: str | None = Field(description="What limits the date, or what moved it")
    trigger: str = Field(description="The type of the fact that led to it")
    message: str


class WithdrawalNotice(_AboutOrder):
    """The order was cancelled."""

    event: Literal["promise_withdrawn"]
    new_date: None
    status: Literal["cancelled"]
    cause: Literal["cancelled"]


class ExceptionNotice(BaseModel):
    """A row has entered or left the table `exceptions`."""

    event: Literal["exception_raised", "exception_cleared"]
    seq: int
    type: str
    item_id: str | None
    resource_id: str | None
    customer_id: str | None
    reference: str | None
    date: dt.date | None
    quantity: float | None
    message: str


class MissedNotice(BaseModel):
    """Some events after the given id are no longer kept, so read the plan tables again."""

    event: Literal["events_missed"]


BY_KIND: dict[str, type[BaseModel]] = {
    "promise_given": PromiseNotice,
    "promise_moved": PromiseNotice,
    "promise_withdrawn": WithdrawalNotice,
    "exception_raised": ExceptionNotice,
    "exception_cleared": ExceptionNotice,
    "events_missed": MissedNotice,
}
