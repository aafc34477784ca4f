"""The entries of the public answers stream: one field, `data`, that holds one of these as JSON."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from planloop._events.plan import PromiseGiven, Status
from planloop._plant.fields import Day
from planloop._problems import Problem
from planloop_gateway.promises import PlacedOrder


class Promised(BaseModel):
    """An order's date, however the order came in."""

    type: Literal["promised", "promise_moved"]
    order_id: str
    promised_date: dt.date | None
    status: Status
    old_date: dt.date | None = None
    cause: str | None = Field(description="What limits the date, or what moved it")
    message: str
    seq: int


class _AboutEntry(BaseModel):
    entry_id: str = Field(description="The id that XADD gave the entry in the intake stream")
    order_id: str | None
    event_id: str | None


class Taken(_AboutEntry):
    """For all but a new order, which is answered with its promise."""

    type: Literal["accepted"] = "accepted"
    seq: int
    repeated: bool


class TurnedDown(_AboutEntry):
    type: Literal["refused"] = "refused"
    status: int = Field(description="What HTTP would have answered")
    detail: str
    problems: list[Problem]


Answer = Promised | Taken | TurnedDown


def as_fields(answer: Answer) -> dict[str, str]:
    return {"data": answer.model_dump_json()}


def from_history(line: PromiseGiven) -> Promised:
    return Promised(
        type="promised" if line.first else "promise_moved",
        order_id=line.order_id,
        promised_date=_date(line.new),
        status=line.status,
        old_date=_date(line.old),
        cause=line.cause or None,
        message=line.message,
        seq=line.seq,
    )


def from_order(order: PlacedOrder) -> Promised | None:
    if order.status == "pending":
        return None
    return Promised(
        type="promised",
        order_id=order.order_id,
        promised_date=order.promised_date,
        status=order.status,
        cause=order.constraint,
        message="; ".join(order.explanation),
        seq=order.seq,
    )


def _date(day: Day | None) -> dt.date | None:
    return None if day is None else dt.date.fromordinal(day)
