"""Pulling late orders toward their requested dates when room appears."""

from collections.abc import Iterable, Iterator

from planloop_crp.engine.dating import Dated, Journal, search, without_figures
from planloop_crp.engine.orders import OrderBook, Shipment, importance
from planloop_crp.engine.rebooking import settle
from planloop_crp.engine.trimming import Loose, trim


def pull_in(
    book: OrderBook, journal: Journal, order_ids: Iterable[str], freed: set[str], effort: int
) -> Iterator[None]:
    """Those that wait for a freed item or resource go first, each group by importance.

    It stops once `effort` has gone into tries that gained nothing.
    """
    queue = {}
    for shipment in map(book.shipment_of, order_ids):
        related = any(
            link.item_id in freed or link.constraint.partition(":")[2] in freed
            for line in shipment
            for link in line.promise.chain
        )
        queue[not related, importance(shipment), shipment[0].order.order_id] = shipment
    for key in sorted(queue):
        if effort <= 0:
            return
        start = book.ledger.effort
        if not pull(book, journal, queue[key], "room_freed"):
            effort -= book.ledger.effort - start
        yield


def pull(book: OrderBook, journal: Journal, shipment: Shipment, cause: str) -> bool:
    """Give the shipment an earlier date, or change nothing. An imported promise stays."""
    ledger = book.ledger
    promised, wanted = book.promised_day(shipment[0]), book.wanted_day(shipment)
    if imported := [line.imported for line in shipment if line.imported]:
        if promised is not None:
            return False
        wanted = max(wanted, max(imported) - book.shop.today)
    sooner = book.shop.horizon if promised is None else promised - 1
    if sooner < wanted:
        return False
    mark = ledger.mark()
    loose: Loose = {}
    book.lift(shipment, loose)
    trim(ledger, loose)
    if book.trial(shipment, sooner):
        ledger.undo(mark)
        return False
    miss = book.trial(shipment, wanted)
    dated = search(book, shipment, (wanted, miss), sooner) if miss else Dated(wanted, None)
    settle(book, journal, without_figures(shipment), dated, cause)
    return True
