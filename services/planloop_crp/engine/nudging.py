"""Making room on a busy day by starting other booked work earlier. No promise moves."""

from planloop_crp.engine.covering import Miss, attempt
from planloop_crp.engine.explaining import path_to, stretch
from planloop_crp.engine.ledger import Ledger, take_hours
from planloop_crp.engine.model import Lot, Resource, Slot
from planloop_crp.engine.orders import OrderBook, Shipment
from planloop_crp.engine.placing import scarcest
from planloop_crp.engine.trimming import Loose, loosen, trim

LONGEST_QUEUE_DAYS = 14
"""Behind a longer queue than this the resource is simply full."""
ROUNDS = 3
REFUSALS = 4
"""A round ends when this many orders could not start earlier."""


def book_by_nudging(book: OrderBook, shipment: Shipment, day: int, miss: Miss | None) -> bool:
    """For an order that waiting for hours would start before its material can be there.

    Other work on those hours may well have its material already. Books the order, or changes
    nothing.
    """
    ledger = book.ledger
    mark = ledger.mark()
    for _ in range(ROUNDS):
        if miss is None or miss.reason != "lead_time":
            break
        lot = max(path_to(miss), key=stretch, default=None)
        if lot is None or not 0 < stretch(lot) <= LONGEST_QUEUE_DAYS or not _clear(ledger, lot):
            break
        miss = book.book(shipment, day)
    if miss:
        ledger.undo(mark)
    return miss is None


def _clear(ledger: Ledger, wanted: Lot) -> bool:
    """Free the hours that the lot needs of its scarcest resource, after the day it started on."""
    resource = scarcest(wanted.part, wanted.quantity, wanted.due)
    assert resource is not None
    days = range(wanted.release + 1, wanted.due + 1)
    lacking = sum(time for _, _, time in _on(resource, range(wanted.due + 1), wanted))
    others = [
        lot
        for part in resource.parts
        if part is not wanted.part
        for lot in part.all_lots()
        if lot.release <= wanted.due and lot.due in range(days[0], wanted.due + LONGEST_QUEUE_DAYS)
        if lot.is_movable and _on(resource, days, lot)
    ]
    others.sort(key=lambda lot: (-_on(resource, days, lot)[0][1], lot.quantity, lot.id))
    held: list[Slot] = []
    loose: Loose = {}
    refusals = 0
    for lot in others:
        if lacking <= 0 or refusals == REFUSALS:
            break
        if lot not in lot.part.lots.get(lot.due, ()):
            continue
        hours = _on(resource, days, lot)
        if _start_earlier(ledger, lot, hours):
            held += hours
            lacking -= sum(time for _, _, time in hours)
            loosen(loose, lot)
        else:
            refusals += 1
    trim(ledger, loose)
    take_hours(held, -1)
    return bool(held)


def _start_earlier(ledger: Ledger, lot: Lot, hours: list[Slot]) -> bool:
    """On success, `hours` are left taken, so that the next one does not move into them."""
    mark = ledger.mark()
    ledger.swap(lot, None)
    take_hours(hours)
    if attempt(ledger, lambda cover: cover.supply(lot.part, lot.due, lot.quantity)) is None:
        return True
    take_hours(hours, -1)
    ledger.undo(mark)
    return False


def _on(resource: Resource, days: range, lot: Lot) -> list[Slot]:
    return [
        slot
        for slot in lot.slots
        if slot[1] in days and any(used is resource for used, _ in slot[0].uses)
    ]
