"""What the event feed says: changes of promises, and exceptions that come and go."""

from collections.abc import Collection, Iterator
from typing import Any, Literal, get_args

from planloop._events.plan import Alert, PromiseGiven
from planloop._plant.fields import Day
from planloop._plant.tables import Order
from planloop_reporting.engine.cells import ISO
from planloop_reporting.engine.tables import COLUMNS, exception_row

Kind = Literal[
    "promise_given", "promise_moved", "promise_withdrawn", "exception_raised", "exception_cleared"
]
KINDS: tuple[Kind, ...] = get_args(Kind)

Notice = dict[str, Any]
"""One event of the feed. `event` says which kind."""


def promise_notice(order: Order, line: PromiseGiven) -> Notice:
    return {
        "event": "promise_given" if line.first else "promise_moved",
        **_about(order, line.seq),
        "old_date": ISO[line.old],
        "new_date": ISO[line.new],
        "status": line.status,
        "cause": line.cause or None,
        "trigger": line.trigger,
        "message": line.message,
    }


def withdrawal_notice(order: Order, promised: Day | None, seq: int) -> Notice:
    return {
        "event": "promise_withdrawn",
        **_about(order, seq),
        "old_date": ISO[promised],
        "new_date": None,
        "status": "cancelled",
        "cause": "cancelled",
    }


def exception_notices(old: Collection[Alert], new: Collection[Alert], seq: int) -> Iterator[Notice]:
    """An exception whose quantity or wording changes is still the same exception."""
    before, after = ({alert[:6]: alert for alert in alerts} for alerts in (old, new))
    for event, these, others in (
        ("exception_cleared", before, after),
        ("exception_raised", after, before),
    ):
        for identity, alert in these.items():
            if identity not in others:
                cells = zip(COLUMNS["exceptions"], exception_row(alert), strict=True)
                yield {"event": event, "seq": seq, **dict(cells)}


def _about(order: Order, seq: int) -> Notice:
    return {
        "seq": seq,
        "order_id": order.order_id,
        "item_id": order.item_id,
        "customer_id": order.customer_id,
        "due_date": order.due_date.isoformat(),
    }
