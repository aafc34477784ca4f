"""Giving back the booked supply that nothing needs any more."""

from heapq import heapify, heappop, heappush

import numpy as np

from planloop_crp.engine.ledger import Ledger, take_hours
from planloop_crp.engine.model import NEVER, Lot, Part, booked
from planloop_crp.engine.placing import place_somehow, release_of

WORTH_POSTPONING_DAYS = 3

Loose = dict[Part, int]
"""Parts that may have supply to spare, each with a day on which demand went, or -1."""


def loosen(loose: Loose, lot: Lot) -> None:
    """Note that a lot no longer takes what it did."""
    for component, _ in lot.inputs:
        loose[component] = lot.release


def overshot(part: Part) -> bool:
    """Whether rounding a lot up has left a later one with nothing to do."""
    if not part.lots:
        return False
    last = max(part.lots)
    spare = part.balance()[last:].min()
    return any(lot.is_movable and lot.quantity <= spare for lot in part.lots[last])


def trim(ledger: Ledger, loose: Loose) -> None:
    """Shrink, drop or postpone lots, then their components'. Empties `loose`.

    Purchases hold no hours or components, and are left to `purchasing`.
    """
    queue = [part.place for part in loose]
    heapify(queue)
    while queue:
        part = heappop(queue)[2]
        day = loose.pop(part)
        if not part.lots:
            continue
        if part.buy_from < NEVER:
            if day > ledger.loose_purchases.get(part, -2):
                ledger.assign(ledger.loose_purchases, part, day)
            continue
        for lot in trim_part(ledger, part, day):
            for component, _ in lot.inputs:
                if component not in loose:
                    heappush(queue, component.place)
            loosen(loose, lot)


def trim_part(ledger: Ledger, part: Part, day: int) -> list[Lot]:
    """Gives the lots that it changed, as they were."""
    changed = _shrink(ledger, part)
    return changed + _postpone(ledger, part, day) if day >= 0 else changed


def _shrink(ledger: Ledger, part: Part) -> list[Lot]:
    """Earliest first, since early hours and material are the ones that others can use."""
    balance = part.balance(ledger.reach)
    least = 1 if part.customer else part.granule or 1
    if balance.item(-1) < least:
        return []
    lowest_ahead = np.minimum.accumulate(balance[::-1])[::-1]
    first = int(lowest_ahead.searchsorted(least))
    changed, cut = [], 0
    for due in sorted([day for day in part.lots if day >= first]):
        spare = lowest_ahead.item(due) - cut
        if spare < least:
            continue
        same_day = part.lots[due]
        for lot in same_day[:] if len(same_day) == 1 else sorted(same_day, reverse=True):
            size = lot.quantity - spare
            if size > 0 and lot.source == "booked":
                if lot.quantity == part.smallest_lot:
                    continue
                size = part.lot_size(size)
            if size < lot.quantity and lot.is_movable and _refit(ledger, lot, max(size, 0), due):
                freed = lot.quantity - max(size, 0)
                cut, spare = cut + freed, spare - freed
                changed.append(lot)
    return changed


def _postpone(ledger: Ledger, part: Part, day: int) -> list[Lot]:
    """A lot that was due for the demand that went may now be needed only much later."""
    due, changed = part.due_for[day], []
    for lot in sorted(part.lots.get(due, ()), reverse=True):
        if lot.is_movable:
            needed = due + int((part.balance(ledger.reach)[due:] < lot.quantity).argmax())
            later = needed - part.item.safety_days
            if later - due >= WORTH_POSTPONING_DAYS and _refit(
                ledger, lot, lot.quantity, part.due_for[later]
            ):
                changed.append(lot)
    return changed


def _refit(ledger: Ledger, lot: Lot, size: int, due: int) -> bool:
    """Never starts earlier than before, so it needs nothing new of its components."""
    part = lot.part
    if not size:
        ledger.swap(lot, None)
    elif lot.source == "allotment":
        ledger.swap(lot, lot._replace(quantity=size, release=due, due=due))
    elif part.release_for[due] < lot.release:
        return False
    else:
        take_hours(lot.slots, -1)
        slots = place_somehow(part.steps, size, due, lot.release)
        if slots is None:
            take_hours(lot.slots)
            return False
        release = release_of(part, due, slots)
        ledger.record(lot, booked(lot.id, part, size, release, due, slots))
    return True
