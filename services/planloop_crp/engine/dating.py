"""Finding a shipment's date, and giving it as a promise."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from planloop._events.plan import Link, Promise, PromiseGiven, Status
from planloop_crp.engine.covering import Miss
from planloop_crp.engine.explaining import Limit, explain
from planloop_crp.engine.model import UNIT, units
from planloop_crp.engine.orders import Line, OrderBook, Shipment
from planloop_crp.engine.placing import earliest


@dataclass
class Journal:
    """What one fact did to promises."""

    seq: int
    trigger: str
    history: list[PromiseGiven] = field(default_factory=list)
    touched: set[str] = field(default_factory=set)
    _moves: dict[str, tuple[Line, PromiseGiven]] = field(default_factory=dict)

    def note(self, before: Line | None, promise: Promise, cause: str | None) -> None:
        """A promise that moves again within the fact has moved once, or not at all."""
        if earlier := self._moves.pop(promise.order_id, None):
            before = earlier[0]
            self.history.remove(earlier[1])
        if before is None or before.promise.promised != promise.promised:
            self.history.append(entry := _entry(self, before, promise, cause))
            if before:
                self._moves[promise.order_id] = before, entry


class Dated(NamedTuple):
    """No `day` is unpromisable. No `limit` means that the first day tried would do."""

    day: int | None
    limit: Limit | None


def search(
    book: OrderBook,
    shipment: Shipment,
    failed: tuple[int, Miss],
    likely: int | None = None,
    trial: Callable[[Shipment, int], Miss | None] | None = None,
) -> Dated:
    """The earliest day after one that has failed. It is no later than `likely`, if that fits."""
    after, horizon = failed[0], book.shop.horizon
    misses = dict([failed])

    def fits(day: int) -> bool:
        if miss := (trial or book.trial)(shipment, day):
            misses[day] = miss
        return miss is None

    day = None
    if failed[1].reason != "too_large":
        if likely is not None and after < likely <= horizon:
            day, after = earliest(fits, after, likely), likely
        day = day or earliest(fits, after, horizon)
    last_failed = max(misses) if day is None else day - 1
    days_late = last_failed + 1 - book.wanted_day(shipment)
    return Dated(day, explain(misses[last_failed], days_late, book.shop.today))


def possible_on_due_date(book: OrderBook, line: Line) -> float:
    """The most of a late line that could ship when it is wanted."""
    order = line.order
    day = order.due_date.toordinal() - book.shop.today
    step = UNIT if book.part_of(order).item.whole_units else UNIT // 1000
    fits, fails = 0, units(order.open_quantity) // step + 1
    while day >= 0 and fails - fits > 1:
        middle = (fits + fails) // 2
        smaller = line._replace(order=order.but(quantity=middle * step / UNIT, shipped=0))
        if book.trial([smaller], day):
            fails = middle
        else:
            fits = middle
    return fits * step / UNIT


def give(
    book: OrderBook, journal: Journal, shipment: Shipment, dated: Dated, cause: str | None
) -> None:
    """Record the date as each line's promise. A move's cause is by default its new constraint."""
    today = book.shop.today
    promised = None if dated.day is None else today + dated.day
    for line in shipment:
        order = line.order
        status: Status = "unpromisable" if promised is None else "late"
        if promised == order.due_date.toordinal():
            status = "on_time"
        constraint, chain = ("", ()) if status == "on_time" else _why(book, shipment, line, dated)
        possible = order.open_quantity if status == "on_time" else line.promise.quantity_by_due_date
        promise = Promise(
            order.order_id, promised, status, constraint, chain, possible, line.promise.arrival
        )
        before = book.lines.get(order.order_id)
        book.put(Line(order, promise))
        journal.touched.add(order.order_id)
        if before is None or before.promise.promised != promised:
            journal.note(before, promise, cause)


def _why(
    book: OrderBook, shipment: Shipment, line: Line, dated: Dated
) -> tuple[str, tuple[Link, ...]]:
    order, limit, due = line.order, dated.limit, line.order.due_date.toordinal()

    def link(constraint: str, message: str) -> tuple[Link, ...]:
        return (Link(order.item_id, order.open_quantity, due, constraint, message),)

    if limit and (len(shipment) == 1 or limit.part is book.part_of(order)):
        return limit.constraint, limit.chain
    day = book.shop.today + (dated.day or 0)
    if not limit and order.promised_date and order.promised_date.toordinal() == day:
        return "imported", link("imported", f"{order.promised_date} was promised elsewhere")
    if not limit and not dated.day:
        return "past_due", link("past_due", f"{order.due_date} is in the past")
    together = f"shipment:{order.shipment_id}"
    waits = link(together, f"It ships complete with the other lines of {order.shipment_id}")
    return together, waits + (limit.chain if limit else ())


def _entry(
    journal: Journal, before: Line | None, promise: Promise, cause: str | None
) -> PromiseGiven:
    old, new = before.promise.promised if before else None, promise.promised
    if new is None:
        message = "Can no longer be promised" if before else "Cannot be promised"
    elif old is None:
        message = f"Promised for {dt.date.fromordinal(new)}"
    else:
        message = f"Moved from {dt.date.fromordinal(old)} to {dt.date.fromordinal(new)}"
    if promise.chain and (old is None or new is None or new > old):
        message += f". {promise.chain[-1].message}"
    cause = cause if before and cause else promise.constraint
    return PromiseGiven(
        journal.seq,
        promise.order_id,
        before is None,
        old,
        new,
        promise.status,
        cause,
        journal.trigger,
        message,
    )


def without_figures(shipment: Shipment) -> Shipment:
    """What could ship on the due date was true of the old plan only."""
    return [Line(order, promise._replace(quantity_by_due_date=None)) for order, promise in shipment]
