"""Covering a lack with new supply, through every BOM level.

Purchases that there is time for cannot fail, and are left to `purchasing`.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Literal, NamedTuple

from planloop import _limits
from planloop_crp.engine.ledger import Ledger, take_hours
from planloop_crp.engine.model import Lot, Part, Slot, booked
from planloop_crp.engine.placing import place, release_of

Reason = Literal["capacity", "lead_time", "no_supply", "too_large", "horizon"]


class Miss(NamedTuple):
    """Where an attempt failed. `lots` are those that it had booked on the way down."""

    part: Part
    day: int
    quantity: int
    reason: Reason
    lots: list[Lot]


class Style(NamedTuple):
    """The liberties that an attempt takes. Each is given up, or taken, only to help the date."""

    safety_days: bool = True
    ways: int = 1
    thrifty: bool = False
    """Order each day's lack alone, and never start a booked order earlier to join it."""


def attempt(ledger: Ledger, begin: Callable[["Cover"], object]) -> Miss | None:
    """Make a change and cover all that it lacks, or leave the ledger as it was."""
    mark = ledger.mark()
    style = Style()
    while True:
        cover = Cover(ledger, style)
        begun = begin(cover)
        miss = begun if isinstance(begun, Miss) else cover.finish()
        if miss is None:
            return None
        ledger.undo(mark)
        if miss.reason == "too_large" or (bolder := cover.bolder()) is None:
            return miss
        style = bolder


class Cover:
    """One attempt. It visits each part once, after all that take from it."""

    def __init__(self, ledger: Ledger, style: Style) -> None:
        self.ledger = ledger
        self.style = style
        self.lots: list[Lot] = []
        self._since: dict[Part, int] = {}
        self._queue: list[tuple[int, str, Part]] = []
        self._aimed_early = False
        self._was_generous = False
        self._most_ways = 1

    def bolder(self) -> Style | None:
        """The next style that could end otherwise than this one."""
        if self._aimed_early:
            return self.style._replace(safety_days=False)
        if self._was_generous:
            return self.style._replace(thrifty=True)
        if self._most_ways > self.style.ways:
            return self.style._replace(ways=self.style.ways + 1)
        return None

    def check(self, part: Part, day: int) -> None:
        """Something was taken from the part on that day."""
        if day >= part.buy_from:
            return
        since = self._since.get(part)
        if since is None:
            heappush(self._queue, part.place)
        if since is None or day < since:
            self._since[part] = day

    def finish(self) -> Miss | None:
        while self._queue:
            part = heappop(self._queue)[2]
            since = self._since.pop(part)
            ahead = part.balance(min(self.ledger.reach, part.buy_from))[since:]
            lack = -ahead.item(ahead.argmin())
            added = 0
            while added < lack:
                short_in = 0 if ahead.item(0) < -added else int((ahead < -added).argmax())
                quantity = -ahead.item(short_in) - added
                if not self.style.thrifty and quantity < lack - added:
                    quantity, self._was_generous = lack - added, True
                outcome = self.supply(part, since + short_in, quantity)
                if isinstance(outcome, Miss):
                    return outcome
                added += outcome
        return None

    def supply(self, part: Part, day: int, quantity: int) -> int | Miss:
        """Have at least that much more of the part by that day, and give how much it is."""
        added = 0 if part.customer is None else self._allot(part, day, quantity)
        if added >= quantity:
            return added
        due = part.due_for[day]
        if due < part.first_due or part.release_for[due] < 0:
            reason: Reason = "no_supply" if max(due, 0) < part.first_due else "lead_time"
            return Miss(part, day, quantity - added, reason, self.lots)
        if quantity > part.largest_need:
            return Miss(part, day, quantity, "too_large", self.lots)
        if part.item.safety_days and self.style.safety_days:
            due = self._aim_early(part, day, due)
        if part.most_ways > self._most_ways:
            self._most_ways = part.most_ways

        if due in part.lots or part.period > 1:
            added += self._join(part, due, quantity - added)
        while added < quantity:
            size = part.lot_size(quantity - added)
            if len(self.lots) > _limits.LOTS_PER_ORDER or (
                size > part.notable_lot and part.is_beyond_measure(size)
            ):
                return Miss(part, day, quantity, "too_large", self.lots)
            slots = place(part.steps, size, due, 0, self.style.ways) if part.steps else ()
            if slots is None:
                return Miss(part, day, quantity - added, "capacity", self.lots)
            release, name = release_of(part, due, slots), self.ledger.new_id()
            self.book(None, booked(name, part, size, release, due, slots))
            added += size
        return added

    def book(self, old: Lot | None, new: Lot) -> None:
        """Record a lot whose hours are taken, and look at its components in their turn."""
        self.ledger.record(old, new)
        self.lots.append(new)
        for component, _ in new.inputs:
            self.check(component, new.release)

    def _aim_early(self, part: Part, day: int, due: int) -> int:
        for early in range(max(day - part.item.safety_days, 0), due):
            aim = part.due_for[early]
            if aim >= part.first_due and part.release_for[aim] >= 0:
                self._aimed_early = True
                return aim
        return due

    def _allot(self, part: Part, day: int, quantity: int) -> int:
        """Set the plant's stock aside for a customer. Toll work takes only what is spare."""
        if part.item.item_id in self.ledger.shop.tolled:
            quantity = max(min(quantity, int(part.pool.balance()[day:].min())), 0)
        if quantity:
            name, inputs = self.ledger.new_id(), [(part.pool, 1.0)]
            self.book(None, Lot(name, "allotment", part, quantity, day, day, (), inputs))
        return quantity

    def _join(self, part: Part, due: int, quantity: int) -> int:
        """Add the need to a booked lot if the larger lot still fits, and give what was added."""
        old = _joinable(part, due)
        if old is None:
            return 0
        size = part.lot_size(old.quantity + quantity)
        if not old.quantity < size <= part.largest_need or part.is_beyond_measure(size):
            return 0
        slots: tuple[Slot, ...] | None = ()
        if part.steps and (slots := self._larger(old, size, quantity)) is None:
            return 0
        release = release_of(part, old.due, slots or ())
        self.book(old, booked(old.id, part, size, release, old.due, slots or ()))
        return size - old.quantity

    def _larger(self, lot: Lot, size: int, quantity: int) -> tuple[Slot, ...] | None:
        """Swap the lot's hours for those of a larger one, or leave them.

        It may start earlier, but no earlier than a separate lot for the new need would have to.
        """
        part, ways = lot.part, self.style.ways
        take_hours(lot.slots, -1)
        slots = place(part.steps, size, lot.due, lot.release, ways)
        if slots is not None:
            return slots
        take_hours(lot.slots)
        apart = (
            None
            if self.style.thrifty
            else place(part.steps, part.lot_size(quantity), lot.due, 0, ways)
        )
        if not apart:
            return None
        take_hours(apart, -1)
        first_day = apart[-1][1]
        if first_day >= lot.release or not _can_start(lot, first_day):
            return None
        take_hours(lot.slots, -1)
        slots = place(part.steps, size, lot.due, first_day, ways)
        if slots is None:
            take_hours(lot.slots)
        self._was_generous |= slots is not None
        return slots


def _joinable(part: Part, due: int) -> Lot | None:
    """The smallest booked lot of that day; for `period_order`, of the latest day in the period."""
    for day in range(due, due - part.period, -1):
        found = None
        for lot in part.lots.get(day, ()):
            if lot.source != "booked" or lot.assumed:
                continue
            if found is None or (lot.quantity, lot.id) < (found.quantity, found.id):
                found = lot
        if found:
            return found
    return None


def _can_start(lot: Lot, release: int) -> bool:
    """Whether the lot could start then with nothing made again, and no more scarce stock."""
    return all(
        lot.release < component.buy_from
        and component.balance(lot.release)[release:].min() >= lot.quantity * each
        for component, each in lot.inputs
        if release < component.buy_from
    )
