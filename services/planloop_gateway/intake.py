"""Reading an entry of the public intake stream: an order, a change, a cancellation or an actual."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic_core import from_json

from planloop import _limits
from planloop._events.facts import Actual
from planloop._http.desk import Decide
from planloop._plant.fields import Id
from planloop._plant.tables import Order
from planloop._problems import Problem, Refused
from planloop_gateway.bodies import (
    ACTUALS,
    Body,
    OrderChange,
    OrderLine,
    read,
    read_actual,
    read_event_id,
)
from planloop_gateway.engine import orders

_PLACE = ("order", "order_placed", "place_order")
_CHANGE = ("order_changed", "change_order")
_CANCEL = ("order_cancelled", "cancel_order")


class Unreadable(Refused):
    """The entry is not a JSON object, so not even its sender can be told by an id."""

    status = 400


class Message(NamedTuple):
    fact: Actual | Decide
    event_id: str | None
    placed: Order | None = None


class _OrderId(Body):
    order_id: Id


def decode(fields: Mapping[bytes, bytes]) -> dict[str, Any]:
    """One field of any name holds a JSON object; or the entry's fields are the message's own."""
    if sum(len(name) + len(value) for name, value in fields.items()) > _limits.INTAKE_ENTRY_BYTES:
        raise Unreadable(f"the entry is over the limit of {_limits.INTAKE_ENTRY_BYTES >> 10} kB")
    try:
        texts = {name.decode(): value.decode("utf-8-sig") for name, value in fields.items()}
        if len(texts) > 1 and not texts.keys() & {"data", "json", "payload", "body"}:
            return texts
        sent = from_json(max(texts.values(), key=lambda text: text.lstrip().startswith("{")))
    except ValueError as error:
        raise Unreadable(f"this is not JSON in UTF-8: {error}") from None
    if not isinstance(sent, dict):
        raise Unreadable("this is JSON, but not an object")
    return {name: texts[name] for name in ("type", "event_id") if name in texts} | sent


def read_message(sent: Mapping[str, Any]) -> Message:
    """With no `type`, it is an order."""
    kind = sent.get("type") or _PLACE[0]
    event_id = None if sent.get("event_id") in (None, "") else read_event_id(sent)
    fields = {name: value for name, value in sent.items() if name not in ("type", "event_id")}
    if kind in _PLACE:
        order = read(OrderLine, fields).as_order()
        return Message(lambda plant: orders.place(plant, [order]), event_id, order)
    if kind in _CHANGE:
        order_id = read(_OrderId, {"order_id": fields.get("order_id")}).order_id
        columns = read(OrderChange, fields).columns(order_id)
        return Message(lambda plant: orders.change(plant, order_id, columns), event_id)
    if kind in _CANCEL:
        order_id = read(_OrderId, fields).order_id
        return Message(lambda plant: orders.cancel(plant, order_id), event_id)
    if not isinstance(kind, str) or kind not in ACTUALS:
        kinds = ", ".join((_PLACE[0], _CHANGE[0], _CANCEL[0], *ACTUALS))
        raise Refused(Problem(f"must be one of {kinds}", field="type"))
    return Message(read_actual(sent), event_id)
