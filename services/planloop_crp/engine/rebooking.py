"""Booking lifted orders again: for their old dates if at all possible, else for later ones."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from planloop_crp.engine.covering import Miss
from planloop_crp.engine.dating import Dated, Journal, give, search, without_figures
from planloop_crp.engine.displacing import Displacer
from planloop_crp.engine.orders import OrderBook, Shipment, importance

EFFORT_PER_ORDER = 8_000


def rebook(
    book: OrderBook,
    journal: Journal,
    lifted: Iterable[Shipment],
    cause: str | None,
    displacer: Displacer | None = None,
) -> Iterator[None]:
    """The most important go first, and with a displacer may lift less important ones in turn."""
    queue: list[tuple[tuple[int, int], str]] = []

    def enqueue(shipments: Iterable[Shipment]) -> None:
        for shipment in shipments:
            heappush(queue, (importance(shipment), shipment[0].order.order_id))

    enqueue(lifted)
    failed = []
    while queue:
        rank, order_id = heappop(queue)
        shipment = book.shipment_of(order_id)
        day = _old_day(book, shipment)
        outcome: list[Shipment] | Miss
        if displacer:

            def is_lesser(other: Shipment, rank: tuple[int, int] = rank) -> bool:
                return importance(other) > rank

            outcome = displacer.clear_way(shipment, day, is_lesser, EFFORT_PER_ORDER)
        else:
            outcome = book.book(shipment, day) or []
        if isinstance(outcome, Miss):
            failed.append(shipment)
        else:
            enqueue(outcome)
        yield

    # Only now, so that a later date never takes the room of a promise that could be kept.
    for shipment in failed:
        day = _old_day(book, shipment)
        if miss := book.book(shipment, day):
            dated = search(book, shipment, (day, miss))
            settle(book, journal, without_figures(shipment), dated, cause)
        yield


def settle(
    book: OrderBook, journal: Journal, shipment: Shipment, dated: Dated, cause: str | None
) -> None:
    """Book and promise a date that a search has found."""
    if dated.day is not None:
        miss = book.book(shipment, dated.day)
        assert miss is None, "the ledger is as the search left it"
    give(book, journal, shipment, dated, cause)


def _old_day(book: OrderBook, shipment: Shipment) -> int:
    return max(book.promised_day(line) or 0 for line in shipment)
