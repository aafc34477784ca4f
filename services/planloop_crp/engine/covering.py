"""Covering a lack with new supply, through every BOM level."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Literal, NamedTuple

from planloop import _limits
from planloop_crp.engine.ledger import Ledger, take_hours
from planloop_crp.engine.model import Lot, Part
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
        since = self._since.get(part)
        if since is None:
            heappush(self._queue, part.place)
        if since is None or day < since:
            self._since[part] = day

    def finish(self) -> Miss | None:
        while self._queue:
            part = heappop(self._queue)[2]
            since = self._since.pop(part)
            ahead = part.balance(self.ledger.reach)[since:]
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
            if len(self.lots) > _limits.LOTS_PER_ORDER:
                return Miss(part, day, quantity, "too_large", self.lots)
            size = part.lot_size(quantity - added)
            slots = place(part.steps, size, due, 0, self.style.ways) if part.steps else ()
            if slots is None:
                return Miss(part, day, quantity - added, "capacity", self.lots)
            release, name = release_of(part, due, slots), self.ledger.new_id()
            self.book(None, Lot(name, "booked", part, size, release, due, slots, part.components))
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
        if not old.quantity < size <= part.largest_need:
            return 0
        slots, release, due = old.slots, old.release, old.due
        if part.steps:
            take_hours(slots, -1)
            first_day = release if self.style.thrifty else 0
            placed = place(part.steps, size, due, first_day, self.style.ways)
            if placed is None or not _can_start(old, release_of(part, due, placed)):
                take_hours(placed or (), -1)
                take_hours(slots)
                return 0
            slots, release = placed, release_of(part, due, placed)
            self._was_generous |= release < old.release
        self.book(old, Lot(old.id, "booked", part, size, release, due, slots, part.components))
        return size - old.quantity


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
    """Whether the lot's components would be there by then, with nothing ordered again."""
    return release >= lot.release or all(
        component.balance()[release : lot.release].min() >= lot.quantity * each
        for component, each in lot.inputs
    )
