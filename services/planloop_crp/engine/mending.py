"""Making the ledger whole after supply has gone: order again, or take back what waits for it."""

from heapq import heapify, heappop, heappush
from operator import gt

import numpy as np
from numpy.typing import NDArray

from planloop_crp.engine.covering import attempt
from planloop_crp.engine.model import Lot, Part, Resource
from planloop_crp.engine.orders import OrderBook, Shipment, importance
from planloop_crp.engine.trimming import Loose, loosen, trim

SHORT_ATTEMPT = 200
FAILED_EFFORT = 100_000
"""Once longer attempts have failed at this cost, the orders above are booked again instead.

Else every level of a very deep BOM would try all the levels under it.
"""


class Mender:
    """Collects what one fact disturbs. Whoever owns it books `lifted` and `unplaced` again."""

    def __init__(self, book: OrderBook) -> None:
        self.book = book
        self.ledger = book.ledger
        self.loose: Loose = {}
        self.lifted: list[Shipment] = []
        self.unplaced: set[str] = set()
        """Firm orders that are out of the ledger."""
        self._effort_left = FAILED_EFFORT
        self._suspect: set[Part] = set()
        self._before: dict[Part, NDArray[np.int64]] = {}
        self._free_before: dict[Resource, list[int]] = {}

    def watch(self, part: Part) -> None:
        """Call before changing the part's balance, either way."""
        if part not in self._before:
            self._before[part] = part.balance()
        self._suspect.add(part)
        self.loose.setdefault(part, -1)

    def gained(self) -> set[str]:
        """The watched items, and the resources of withdrawn work, that have more on some day."""
        parts, resources = self._before.items(), self._free_before.items()
        return {part.item.item_id for part, old in parts if (part.balance() > old).any()} | {
            resource.id for resource, old in resources if any(map(gt, resource.free, old))
        }

    def withdraw(self, lot: Lot) -> None:
        for part in (lot.part, *(component for component, _ in lot.inputs)):
            self.watch(part)
        for way, _, _ in lot.slots:
            for resource, _ in way.uses:
                if resource not in self._free_before:
                    self._free_before[resource] = resource.free.copy()
        self.evict(lot)

    def evict(self, lot: Lot) -> None:
        self.ledger.swap(lot, None)
        self._suspect.add(lot.part)
        loosen(self.loose, lot)

    def suspect(self, parts: list[Part]) -> None:
        self._suspect.update(parts)

    def trim(self) -> None:
        trim(self.ledger, self.loose)

    def mend(self) -> None:
        """Components first, so that ordering a parent again meets no lack but its own."""
        queued = self._suspect
        queue = [(-part.place[0], part.place[1], part) for part in queued]
        heapify(queue)
        while queue:
            part = heappop(queue)[2]
            self._suspect = set()
            self._mend(part)
            for parent in self._suspect - queued:
                queued.add(parent)
                heappush(queue, (-parent.place[0], parent.place[1], parent))
        self._suspect = set()
        self.trim()

    def _mend(self, part: Part) -> None:
        """A lack before anything takes from the part is a debt in the books, and harms nobody."""
        if part.balance(part.buy_from).min(initial=0) >= 0:
            return
        takers = [
            lot
            for parent in part.parents
            for lot in parent.all_lots()
            if any(component is part for component, _ in lot.inputs)
        ]
        while days := [lot.release for lot in takers] + [day for day, _ in part.claims.values()]:
            first = min(days)
            ahead = part.balance(part.buy_from)[first:]
            if ahead.min(initial=0) >= 0:
                return
            short_in = int((ahead < 0).argmax())
            if not self._order_again(part, first + short_in, -ahead.item(short_in)):
                self._take_back(part, first + short_in, takers)

    def _order_again(self, part: Part, day: int, lack: int) -> bool:
        if self._effort_left <= 0:
            return False
        start = self.ledger.effort
        miss = attempt(self.ledger, lambda cover: cover.supply(part, day, lack))
        if miss:
            self._effort_left -= max(self.ledger.effort - start - SHORT_ATTEMPT, 0)
        return miss is None

    def _take_back(self, part: Part, day: int, takers: list[Lot]) -> None:
        """One taker: booked work if there is any, else a sales order, else a firm order."""
        lots = [lot for lot in takers if lot.release <= day]
        order_ids = [name for name, (claimed, _) in part.claims.items() if claimed <= day]
        if order_ids and not any(lot.is_movable for lot in lots):
            shipment = max(map(self.book.shipment_of, sorted(order_ids)), key=importance)
            self.book.lift(shipment, self.loose)
            self.lifted.append(shipment)
            return
        lot = max(lots, key=lambda lot: (lot.is_movable, lot.release, lot.id))
        takers.remove(lot)
        self.evict(lot)
        if lot.source == "firm":
            self.unplaced.add(lot.id)
