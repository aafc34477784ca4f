"""The order book: each sales order, its promise, and its claim on the ledger."""

from collections.abc import Iterable
from typing import NamedTuple

from planloop._events.plan import Promise
from planloop._plant.tables import Order
from planloop_crp.engine.covering import Cover, Miss, attempt
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.model import Part, units
from planloop_crp.engine.trimming import Loose


class Line(NamedTuple):
    order: Order
    promise: Promise

    @property
    def imported(self) -> int | None:
        """The day promised elsewhere, unless a new due date has since brought an earlier one."""
        day = self.order.promised_date.toordinal() if self.order.promised_date else None
        return day if day and (self.promise.promised or day) >= day else None


Shipment = list[Line]
"""The open lines that ship complete, and so share a date. Most orders are one alone."""


def importance(shipment: Shipment) -> tuple[int, int]:
    """The lower, the more important: by priority, and among equals the older."""
    return min((line.order.priority, line.promise.arrival) for line in shipment)


class OrderBook:
    """Its changes are undone with the ledger's."""

    def __init__(self, ledger: Ledger, lines: Iterable[Line] = ()) -> None:
        self.ledger = ledger
        self.shop = ledger.shop
        self.lines: dict[str, Line] = {}
        self.waiting: dict[str, Line] = {}
        """Open lines that are late or unpromisable."""
        self._shipments: dict[str, frozenset[str]] = {}
        for line in lines:
            self.put(line)
            if (day := self.promised_day(line)) is not None and day <= self.shop.horizon:
                self.claim(line, day)
        ledger.commit()

    def put(self, line: Line) -> None:
        order, assign = line.order, self.ledger.assign
        self.remove(order.order_id)
        assign(self.lines, order.order_id, line)
        if order.open_quantity <= 0:
            return
        if line.promise.status != "on_time":
            assign(self.waiting, order.order_id, line)
        if order.shipment_id:
            others = self._shipments.get(order.shipment_id, frozenset())
            assign(self._shipments, order.shipment_id, others | {order.order_id})

    def remove(self, order_id: str) -> None:
        if (line := self.lines.get(order_id)) is None:
            return
        self.ledger.assign(self.lines, order_id, None)
        self.ledger.assign(self.waiting, order_id, None)
        if (shipment_id := line.order.shipment_id) in self._shipments:
            others = self._shipments[shipment_id] - {order_id}
            self.ledger.assign(self._shipments, shipment_id, others or None)

    def shipment(self, shipment_id: str | None) -> Shipment:
        return [self.lines[name] for name in sorted(self._shipments.get(shipment_id or "", ()))]

    def shipment_of(self, order_id: str) -> Shipment:
        line = self.lines[order_id]
        return self.shipment(line.order.shipment_id) or [line]

    def part_of(self, order: Order) -> Part:
        return self.shop.part(order.item_id, order.customer_id)

    def wanted_day(self, shipment: Shipment) -> int:
        due = max(line.order.due_date for line in shipment)
        return max(due.toordinal() - self.shop.today, 0)

    def promised_day(self, line: Line) -> int | None:
        """An overdue order keeps its claim, on today."""
        promised = line.promise.promised
        return None if promised is None else max(promised - self.shop.today, 0)

    def is_claimed(self, line: Line) -> bool:
        """False for a line that is lifted, to be booked again."""
        order = line.order
        return order.item_id in self.shop.pools and order.order_id in self.part_of(order).claims

    def claim(self, line: Line, day: int) -> None:
        """Take the open quantity from that day on, without asking whether it is there."""
        order = line.order
        if order.open_quantity > 0 and order.item_id in self.shop.pools:
            part, quantity = self.part_of(order), units(order.open_quantity)
            self.ledger.assign(part.claims, order.order_id, (day, quantity))
            self.ledger.move(part, day, -quantity)

    def lift(self, lines: Iterable[Line], loose: Loose) -> None:
        """Give up the claims. The promises stand until the lines are booked again."""
        for line in filter(self.is_claimed, lines):
            part = self.part_of(line.order)
            day, quantity = part.claims[line.order.order_id]
            self.ledger.assign(part.claims, line.order.order_id, None)
            self.ledger.move(part, day, quantity)
            loose[part] = day

    def book(self, shipment: Shipment, day: int) -> Miss | None:
        """Claim the lines on that day and book the supply behind them, or change nothing."""
        if day > self.shop.horizon:
            return Miss(self.part_of(shipment[0].order), day, 0, "horizon", [])

        def begin(cover: Cover) -> None:
            for line in shipment:
                self.claim(line, day)
                cover.check(self.part_of(line.order), day)

        return attempt(self.ledger, begin)

    def trial(self, shipment: Shipment, day: int) -> Miss | None:
        mark = self.ledger.mark()
        miss = self.book(shipment, day)
        self.ledger.undo(mark)
        return miss
