"""Every stream, with who writes it, who reads it and the models of its messages."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field, create_model

from planloop._delivery import keys
from planloop._delivery.mail import Kind
from planloop._events import derived, facts
from planloop._events.base import Event
from planloop._plant.fields import Id
from planloop_cli import wiring
from planloop_gateway import answers, bodies
from planloop_reporting import notices
from planloop_reporting.questions import PlanStatus

Messages = Mapping[str, type[BaseModel]]


class Channel(NamedTuple):
    name: str
    address: str
    description: str
    messages: Messages
    senders: Sequence[str] = ()
    receivers: Sequence[str] = ()
    is_public: bool = False
    server: str = "redis"


class OrderEntry(bodies.OrderLine):
    """A new order."""

    type: Literal["order"] = "order"
    event_id: Id | None = None


class ChangeEntry(bodies.OrderChange):
    """Fields that are left out stay as they are."""

    type: Literal["order_changed"]
    order_id: Id
    event_id: Id | None = None


class CancelEntry(bodies.Body):
    type: Literal["order_cancelled"]
    order_id: Id
    event_id: Id | None = None


class DeadLetterEntry(BaseModel):
    letter_id: str = Field(description="For `planloop dead-letters resend` and `discard`")
    service: str
    plant: str
    stream: str
    reason: str
    body: str = Field(description="The start of the message")


class MailEntry(BaseModel):
    head: str = Field(description=f"A JSON list that begins with one of {', '.join(Kind)}")
    body: str


def channels() -> Iterator[Channel]:
    yield from _public()
    kinds = [kind for module in (facts, derived) for kind in vars(module).values()]
    events = {
        kind.stream: kind
        for kind in kinds
        if isinstance(kind, type) and issubclass(kind, Event) and hasattr(kind, "stream")
    }
    for name, readers in wiring.READERS.items():
        yield Channel(
            name,
            _address(name),
            "An entry has `number`, which counts from 1 with no gaps, `seq`, `more` and `json`. "
            "A large event is cut into several entries: join `json` until `more` is 0.",
            _by_name(events[name]),
            [wiring.WRITERS[name]],
            readers,
        )
    yield Channel(
        "mailbox",
        keys.mailbox("{process}"),
        "Questions to one process, their answers, and wake-ups. Mail is not kept.",
        _by_name(MailEntry),
        wiring.SERVICES,
        wiring.SERVICES,
    )


def _public() -> Iterator[Channel]:
    yield Channel(
        keys.INTAKE,
        _address(keys.INTAKE),
        "Orders and actuals from any client. An entry has one field, of any name, that holds the "
        "message as JSON; or it has the message's fields as its own.",
        _by_name(OrderEntry, ChangeEntry, CancelEntry, *map(_entry_of, bodies.ACTUALS)),
        receivers=[wiring.GATEWAY],
        is_public=True,
    )
    yield Channel(
        keys.ANSWERS,
        _address(keys.ANSWERS),
        "Promises, and what became of each intake entry, as JSON in the field `data`. After a "
        "crash an answer may come twice.",
        _by_name(answers.Promised, answers.Taken, answers.TurnedDown),
        senders=[wiring.GATEWAY],
        is_public=True,
    )
    yield Channel(
        keys.DEAD_LETTERS,
        _address(keys.DEAD_LETTERS),
        "The latest messages that were set aside. An entry has the message's fields as its own.",
        _by_name(DeadLetterEntry),
        senders=wiring.SERVICES,
        is_public=True,
    )
    yield Channel(
        "feed",
        "/v1/events",
        "Server-sent events, resumable by `Last-Event-ID`. Each has its message's name.",
        {**notices.BY_KIND, "plan_status": PlanStatus},
        senders=[wiring.GATEWAY],
        is_public=True,
        server="http",
    )


def _entry_of(kind: str) -> type[BaseModel]:
    actual = bodies.ACTUALS[kind]
    # In the log the type goes without saying. On the intake, an entry with none is an order.
    required: Any = actual.model_fields["type"].annotation
    return create_model(
        f"{actual.__name__}Entry",
        __base__=actual,
        __doc__=actual.__doc__,
        type=(required, ...),
        event_id=(Id | None, Field(None, description="Sent again, the actual counts once")),
    )


def _by_name(*models: type[BaseModel]) -> Messages:
    return {model.__name__: model for model in models}


def _address(name: str) -> str:
    return keys.stream("plant", name)
