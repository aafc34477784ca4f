"""The order book: each order with its promise and the promises it had before."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from planloop._events.derived import PlanBooked
from planloop._events.plan import Promise, PromiseGiven
from planloop._plant.tables import Order
from planloop_reporting.engine.cells import ISO, Row, columns, figure
from planloop_reporting.engine.feed import Notice, promise_notice, withdrawal_notice
from planloop_reporting.engine.tables import days_late

ORDERS = columns(
    order_id="text",
    customer_id="text",
    item_id="text",
    quantity="number",
    shipped="number",
    due_date="date",
    promised_date="date",
    status="text",
    constraint="text",
    days_late="number",
    priority="number",
    rush="flag",
    shipment_id="text",
    times_moved="number",
    cursor="number",
)

PROMISE_MOVES = columns(
    order_id="text",
    customer_id="text",
    item_id="text",
    due_date="date",
    old_date="date",
    new_date="date",
    days_moved="number",
    status="text",
    cause="text",
    trigger="text",
    message="text",
    moved_at="text",
    seq="number",
)


class Entry(NamedTuple):
    """A line of an order's history, and when the fact behind it was logged."""

    line: PromiseGiven
    at: str | None


class OrderRecord(NamedTuple):
    """A shipped or cancelled order keeps its last promise."""

    order: Order
    placed_seq: int
    promise: Promise | None = None
    history: tuple[Entry, ...] = ()
    cancelled: bool = False
    cursor: int = 0
    """Counts changes across the whole book, so that a client can ask for what is new."""

    @property
    def status(self) -> str:
        if self.cancelled:
            return "cancelled"
        if self.order.open_quantity <= 0:
            return "shipped"
        return self.promise.status if self.promise else "pending"

    @property
    def moves(self) -> list[Entry]:
        return [entry for entry in self.history if not entry.line.first]

    def row(self) -> Row:
        order, promise = self.order, self.promise
        return (
            order.order_id,
            order.customer_id,
            order.item_id,
            figure(order.quantity),
            figure(order.shipped),
            ISO[order.due_date.toordinal()],
            ISO[promise.promised] if promise else None,
            self.status,
            (promise.constraint or None) if promise else None,
            days_late(order, promise) if promise else None,
            order.priority,
            order.rush,
            order.shipment_id,
            len(self.moves),
            self.cursor,
        )

    def move_rows(self) -> list[Row]:
        order = self.order
        return [
            (
                order.order_id,
                order.customer_id,
                order.item_id,
                ISO[order.due_date.toordinal()],
                ISO[line.old],
                ISO[line.new],
                line.new - line.old if line.new and line.old else None,
                line.status,
                line.cause,
                line.trigger,
                line.message,
                at,
                line.seq,
            )
            for line, at in self.moves
        ]


@dataclass
class Unanswered:
    """What the book must remember of facts until crp has answered them."""

    accepted_at: dict[int, str] = field(default_factory=dict)
    cancelled: list[tuple[int, OrderRecord]] = field(default_factory=list)


class OrderBook:
    """Holds the orders that the plant has. A cancelled one leaves with the next `take_changed`."""

    def __init__(self, records: Iterable[OrderRecord] = (), cursor: int = 0) -> None:
        self.records = {record.order.order_id: record for record in records}
        self.rows = {order_id: record.row() for order_id, record in self.records.items()}
        self.statuses = Counter(record.status for record in self.records.values())
        self.cursor = cursor
        self.unanswered = Unanswered()
        self._changed: dict[str, OrderRecord] = {}

    def place(self, order: Order, seq: int) -> None:
        """A new order, or a new state of one that the book has."""
        record = self.records.get(order.order_id)
        self._put(record._replace(order=order) if record else OrderRecord(order, seq))

    def cancel(self, order_id: str, seq: int) -> None:
        record = self._put(self.records[order_id]._replace(cancelled=True))
        self.unanswered.cancelled.append((seq, record))

    def note(self, booked: PlanBooked) -> list[Notice]:
        """Take crp's answer to the facts that `place` and `cancel` have been told of."""
        unanswered, self.unanswered = self.unanswered, Unanswered()
        lines: dict[str, list[Entry]] = {}
        for line in booked.history:
            entry = Entry(line, unanswered.accepted_at.get(line.seq))
            lines.setdefault(line.order_id, []).append(entry)

        notices: list[Notice] = []
        for seq, record in unanswered.cancelled:
            # Lines after the cancellation belong to a new order that has the same id.
            order_id, entries = record.order.order_id, lines.get(record.order.order_id, [])
            own = [entry for entry in entries if entry.line.seq < seq]
            lines[order_id] = entries[len(own) :]
            record = record._replace(history=(*record.history, *own))
            if own and order_id not in self.records:
                self._put(record)
            notices += (promise_notice(record.order, entry.line) for entry in own)
            last = record.history[-1].line.new if record.history else None
            notices.append(withdrawal_notice(record.order, last, seq))

        promises = {promise.order_id: promise for promise in booked.promises}
        for order_id in promises | lines:
            if old := self.records.get(order_id):
                own = lines.get(order_id, [])
                promise = promises.get(order_id, old.promise)
                if own or promise != old.promise:
                    self._put(old._replace(promise=promise, history=(*old.history, *own)))
                notices += (promise_notice(old.order, entry.line) for entry in own)
        return sorted(notices, key=itemgetter("seq"))

    def take_changed(self) -> list[OrderRecord]:
        changed, self._changed = self._changed, {}
        return list(changed.values())

    def _put(self, record: OrderRecord) -> OrderRecord:
        order_id = record.order.order_id
        self.cursor += 1
        record = self._changed[order_id] = record._replace(cursor=self.cursor)
        if old := self.records.get(order_id):
            self.statuses[old.status] -= 1
        if not record.cancelled:
            self.records[order_id], self.rows[order_id] = record, record.row()
            self.statuses[record.status] += 1
        elif old:
            del self.records[order_id], self.rows[order_id]
        return record
