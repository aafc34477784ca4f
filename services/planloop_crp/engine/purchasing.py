"""Booking the purchases that there is time for, once at the end of each fact.

They decide no date, so trials and quotes need not book them, and that halves their work.
"""

from collections.abc import Iterator

import numpy as np

from planloop_crp.engine.covering import Cover, Miss, Style
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.model import NEVER, Part
from planloop_crp.engine.trimming import overshot, trim_part


def purchase(ledger: Ledger) -> Iterator[None]:
    parts = {*ledger.touched, *ledger.loose_purchases}
    for part in ledger.touched:
        parts.add(part.pool)
        parts.update(component for component, _ in part.components)
    for _, _, part in sorted(part.place for part in parts if part.buy_from < NEVER):
        if (day := ledger.loose_purchases.pop(part, None)) is not None and part.lots:
            trim_part(ledger, part, day)
        # A debt in the books that no order waits for is MRP's to make up.
        is_wanted = part.claims or any(parent.lots for parent in part.parents)
        if is_wanted and _buy(ledger, part) and overshot(part):
            trim_part(ledger, part, -1)
        yield


def _buy(ledger: Ledger, part: Part) -> bool:
    """Gives whether a lot rule rounded anything up."""
    ahead = part.balance(max(ledger.reach, part.buy_from + 1))[part.buy_from :]
    short = np.flatnonzero(ahead < 0)
    cover, added, is_rounded = Cover(ledger, Style()), 0, False
    for short_in, balance in zip(short.tolist(), ahead[short].tolist(), strict=True):
        while (lack := min(-balance - added, part.largest_need)) > 0:
            bought = cover.supply(part, part.buy_from + short_in, lack)
            if isinstance(bought, Miss):
                break
            added += bought
            is_rounded |= bought > lack
    return is_rounded
