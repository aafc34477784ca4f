"""Stock claims and hours, with an undo list. Every change to them goes through here."""

import re
from collections.abc import Callable, Iterable, MutableMapping
from typing import Any, TypeVar

from planloop._events.plan import Source, SupplyKey
from planloop_crp.engine.model import Lot, Part, Slot
from planloop_crp.engine.shop import Shop

K = TypeVar("K")
V = TypeVar("V")

Mark = tuple[int, int, int]
BOOKED_PREFIX = "PL-"
_BOOKED_ID = re.compile(rf"{BOOKED_PREFIX}([0-9]{{1,15}})")


def booked_number(planned_order_id: str) -> int:
    """0 for an id that is not of the kind that booking gives out."""
    found = _BOOKED_ID.fullmatch(planned_order_id)
    return int(found[1]) if found else 0


def take_hours(slots: Iterable[Slot], sign: int = 1) -> None:
    """With a sign of -1, give them back."""
    for way, day, time in slots:
        for resource, share in way.uses:
            free = resource.free
            left = free[day] = free[day] - sign * (time if share == 1 else int(time * share))
            resource.has_room[day] = left > 0


class Ledger:
    def __init__(self, shop: Shop, serial: int = 0) -> None:
        self.shop = shop
        self.serial = serial
        """The number of the newest booked order. Undoing gives numbers back."""
        self.lots: dict[SupplyKey, Lot] = {}
        """As of the last commit."""
        self.changed: dict[SupplyKey, Lot | None] = {}
        """What each lot was before the commits that nobody has collected yet."""
        self.touched: set[Part] = set()
        """The parts whose stock, claims or lots this fact has changed."""
        self.loose_purchases: dict[Part, int] = {}
        """The bought parts that this fact has yet to trim."""
        self.reach = 1
        """No balance changes after this many days, which is mostly far short of the horizon."""
        self.effort = 0
        """Counts changes made, so that a search can be bounded without a clock."""
        self._log: list[tuple[Callable[..., None], Any, Any, Any]] = []

    def new_id(self) -> str:
        self.serial += 1
        return f"{BOOKED_PREFIX}{self.serial}"

    def mark(self) -> Mark:
        return len(self._log), self.serial, self.reach

    def undo(self, mark: Mark) -> None:
        length, self.serial, self.reach = mark
        log = self._log
        while len(log) > length:
            reverse, first, second, third = log.pop()
            reverse(first, second, third)

    def commit(self) -> None:
        """Make all changes final. No mark survives it."""
        changed, lots, touched = self.changed, self.lots, self.touched
        for reverse, old, new, _ in self._log:
            if reverse is _unmove:
                touched.add(old)
            elif reverse is _unswap:
                if old:
                    changed.setdefault(key := (old.source, old.id), old)
                    del lots[key]
                    touched.add(old.part)
                if new:
                    changed.setdefault(key := (new.source, new.id), None)
                    lots[key] = new
                    touched.add(new.part)
        self._log.clear()

    def find(self, source: Source, lot_id: str) -> Lot | None:
        """Commits, so that the answer is up to date."""
        self.commit()
        return self.lots.get((source, lot_id))

    def restore(self, lot: Lot) -> None:
        """Add a lot that is no change."""
        take_hours(lot.slots)
        self.reach = max(self.reach, lot.due + 1)
        _exchange(None, lot)
        self.lots[lot.source, lot.id] = lot

    def swap(self, old: Lot | None, new: Lot | None) -> None:
        """Add, replace or drop a lot."""
        take_hours(old.slots if old else (), -1)
        take_hours(new.slots if new else ())
        self.record(old, new)

    def record(self, old: Lot | None, new: Lot | None) -> None:
        """Like `swap`, when placing has already moved the hours."""
        self.effort += 1
        if new and new.due >= self.reach:
            self.reach = new.due + 1
        _exchange(old, new)
        self._log.append((_unswap, old, new, None))

    def move(self, part: Part, day: int, quantity: int) -> None:
        """Change the balance from that day on."""
        self.effort += 1
        self.reach = max(self.reach, day + 1)
        part.flow[day] += quantity
        self._log.append((_unmove, part, day, quantity))

    def assign(self, mapping: MutableMapping[K, V], key: K, value: V | None) -> None:
        """Set a key, or with None remove it."""
        self._log.append((_set, mapping, key, mapping.get(key)))
        _set(mapping, key, value)


def _set(mapping: MutableMapping[K, V], key: K, value: V | None) -> None:
    if value is None:
        mapping.pop(key, None)
    else:
        mapping[key] = value


def _unmove(part: Part, day: int, quantity: int) -> None:
    part.flow[day] -= quantity


def _unswap(old: Lot | None, new: Lot | None, _: None) -> None:
    if new and new.slots:
        take_hours(new.slots, -1)
    if old and old.slots:
        take_hours(old.slots)
    _exchange(new, old)


def _exchange(old: Lot | None, new: Lot | None) -> None:
    if old:
        _, _, part, quantity, release, due, _, inputs, _ = old
        if len(part.lots[due]) == 1:
            del part.lots[due]
        elif part.lots[due][-1] is old:
            part.lots[due].pop()
        else:
            part.lots[due].remove(old)
        part.flow[due] -= quantity
        for component, each in inputs:
            component.flow[release] += round(quantity * each)
    if new:
        _, _, part, quantity, release, due, _, inputs, _ = new
        part.lots.setdefault(due, []).append(new)
        part.flow[due] += quantity
        for component, each in inputs:
            component.flow[release] -= round(quantity * each)
