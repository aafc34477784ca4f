"""Answers for the order desk."""

import datetime as dt
from collections.abc import Iterable

from planloop._events.plan import Promise
from planloop._events.questions import ChainStep, MovedOrder, Quote, Quotes
from planloop._plant.tables import Order
from planloop._problems import Problem, Refused
from planloop_crp.engine.dating import Journal
from planloop_crp.engine.orders import OrderBook
from planloop_crp.engine.promising import Promiser


def quote(book: OrderBook, orders: list[Order], as_of: int, *, provisional: bool) -> Quotes:
    """Promise the orders as the next fact would, and undo it."""
    for order in orders:
        if order.item_id not in book.shop.pools:
            raise Refused(Problem(f"there is no item {order.item_id!r}", field="item_id"))
    journal = Journal(as_of + 1, "quote")
    own = {order.order_id for order in orders}
    mark = book.ledger.mark()
    try:
        for _ in Promiser(book, journal, thorough=True).take(orders):
            pass
        quotes = read_promises(book, sorted(own), as_of, provisional=provisional)
        moved = [
            MovedOrder(
                order_id=entry.order_id,
                customer_id=book.lines[entry.order_id].order.customer_id,
                priority=book.lines[entry.order_id].order.priority,
                old_date=_date(entry.old),
                new_date=_date(entry.new),
            )
            for entry in journal.history
            if entry.order_id not in own
        ]
    finally:
        book.ledger.undo(mark)
    for answer in quotes.by_order.values():
        answer.would_move = moved
    return quotes


def read_promises(
    book: OrderBook, order_ids: Iterable[str], as_of: int, *, provisional: bool = False
) -> Quotes:
    lines = (book.lines[order_id] for order_id in order_ids if order_id in book.lines)
    return Quotes(by_order={p.order_id: _answer(p, as_of, provisional) for _, p in lines})


def _answer(promise: Promise, as_of: int, provisional: bool) -> Quote:
    return Quote(
        promised_date=_date(promise.promised),
        status=promise.status,
        constraint=promise.constraint or None,
        quantity_by_due_date=promise.quantity_by_due_date,
        explanation=[link.message for link in promise.chain],
        chain=[
            ChainStep(
                item_id=link.item_id,
                quantity=link.quantity,
                needed_date=dt.date.fromordinal(link.needed),
                constraint=link.constraint,
                message=link.message,
            )
            for link in promise.chain
        ],
        as_of=as_of,
        provisional=provisional,
    )


def _date(day: int | None) -> dt.date | None:
    return None if day is None else dt.date.fromordinal(day)
