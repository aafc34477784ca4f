"""What the ledger is made of.

Days count from today. Quantities and hours are whole numbers of small units, so that booking and
undoing leave no rounding behind, and a restored ledger decides exactly as the one before it.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planloop import _limits
from planloop._events.plan import Source
from planloop._plant import lots
from planloop._plant.calendar import SiteDays
from planloop._plant.fields import Day
from planloop._plant.tables import Item, Routing

UNIT = 1_000_000
HOUR = 3_600_000
MINUTE = HOUR // 60
LARGEST_NEED = 9 * 10**15
"""Much above this a quantity no longer survives being written as a float."""
LARGEST_TOTAL = _limits.PLANNED_QUANTITY * UNIT
"""Of all that is taken of one part, so that no balance outgrows 64 bits."""
NOTABLE_NEED = 2**43
"""It takes a million smaller needs to fill 64 bits, so those are not added up."""

NEVER = 2**31
_running_total = np.add.accumulate


def units(quantity: float) -> int:
    return round(quantity * UNIT)


class Workdays:
    """One site's working days. Today has rank 0, worked or not; the next working day has 1."""

    def __init__(self, site: SiteDays, today: Day, horizon: int) -> None:
        self.by_rank = [0]
        self.rank: list[int] = []
        self.on_or_before: list[int] = []
        self._earlier: dict[int, list[int]] = {}
        last_open = -1
        for day in range(horizon + 1):
            if site.is_open(today + day):
                last_open = day
                if day:
                    self.by_rank.append(day)
            self.rank.append(len(self.by_rank) - 1)
            self.on_or_before.append(last_open)
        self.first_rank = 0 if self.on_or_before[0] == 0 or last_open < 0 else 1
        """That of the first day that is worked."""

    def earlier_by(self, count: int) -> list[int]:
        """For each day, the day that many working days before it; under zero if that is past."""
        if count not in self._earlier:
            ranks = (rank - count for rank in self.rank)
            self._earlier[count] = [self.by_rank[rank] if rank >= 0 else rank for rank in ranks]
        return self._earlier[count]


class Resource:
    """A work centre, tool or crew. `free` is under zero on a day that is overbooked."""

    def __init__(self, resource_id: str, constraint: str, hours: tuple[float, ...]) -> None:
        self.id = resource_id
        self.constraint = constraint
        self.capacity = self.free = [0] * len(hours)
        self.parts: list[Part] = []
        self.set_hours(hours)

    def set_hours(self, hours: tuple[float, ...]) -> None:
        capacity = [round(daily * HOUR) for daily in hours]
        days = zip(self.free, capacity, self.capacity, strict=True)
        self.capacity = capacity
        self.set_free([free + new - old for free, new, old in days])

    def set_free(self, free: list[int]) -> None:
        self.free = free
        # A search of bytes finds the next day with room without visiting the full ones.
        self.has_room = bytearray(left > 0 for left in free)


class Way:
    """One routing row: a way to do a step. `uses` has each resource and its hours per hour."""

    def __init__(self, row: Routing, resources: dict[str, Resource], cavities: int) -> None:
        self.row = row
        self.center = resources[row.work_center_id]
        self.uses: list[tuple[Resource, float]] = [(self.center, 1)]
        if row.tool_id:
            self.uses.append((resources[row.tool_id], 1))
        if row.crew_id and row.crew_size:
            self.uses.append((resources[row.crew_id], row.crew_size))
        self.is_plain = len(self.uses) == 1
        self.setup = round(row.setup_minutes * MINUTE)
        self.run = row.run_minutes * MINUTE
        self.cavities = cavities * UNIT

    def duration(self, quantity: int) -> int:
        return self.setup + round(-(-quantity // self.cavities) * self.run)

    def lasting(self, time: int) -> "Way":
        """The same way for work under way, which takes that long whatever its quantity."""
        rest = copy(self)
        rest.setup, rest.run = time, 0
        return rest


Slot = tuple[Way, int, int]
"""A way, a day and the time that it takes of that day."""


class Lot(NamedTuple):
    """An order for supply. `inputs` is what it has yet to take, on release, for each unit."""

    id: str
    source: Source
    part: "Part"
    quantity: int
    release: int
    due: int
    slots: tuple[Slot, ...] = ()
    inputs: Sequence[tuple["Part", float]] = ()
    assumed: bool = False

    @property
    def is_movable(self) -> bool:
        """Whether promising may resize, move or drop it."""
        return self.source in ("booked", "allotment") and not self.assumed

    @property
    def is_under_way(self) -> bool:
        """Whether its hours go before those of every planned order."""
        return self.assumed or self.source == "work_order"


def booked(
    name: str, part: "Part", quantity: int, release: int, due: int, slots: tuple[Slot, ...]
) -> Lot:
    # Quicker than Lot(...), which a large plan would call a million times.
    fields = (name, "booked", part, quantity, release, due, slots, part.components, False)
    return tuple.__new__(Lot, fields)


class Part:
    """An item's stock: the plant's own, or what only one customer's orders may use."""

    def __init__(self, item: Item, rank: int, workdays: Workdays, customer: str | None) -> None:
        self.item = item
        self.customer = customer
        self.place = (rank, customer or "", self)
        """Sorts every part after all that take from it."""
        self.pool = self
        """The plant's own stock of the item."""
        self.steps: list[list[Way]] = []
        self.most_ways = 1
        self.components: list[tuple[Part, float]] = []
        self.parents: list[Part] = []

        days, lead_time = len(workdays.rank), item.lead_time_days
        self.workdays = workdays
        self.due_for: Sequence[int] = range(days)
        """The due day for a need on each day; -1 if there is none from today on."""
        self.release_for: Sequence[int] = range(-lead_time, days - lead_time)
        """The lead time before each due day; under zero if that is past."""
        if item.procurement_type == "make":
            self.due_for, self.release_for = workdays.on_or_before, workdays.earlier_by(lead_time)
        self.first_due = 0
        """No new supply can be due before this day."""
        self.ramp_id: str | None = None
        self.buy_from = NEVER
        """From this day on any lack can be bought, and so decides no date."""

        rule = item.lot_sizing_rule
        self.period = max(item.period_days, 1) if rule == "period_order" else 1
        self.yearly_forecast = 0.0
        self.smallest_lot = units(lots.next_lot(item, 1 / UNIT))
        self.largest_lot = units(min(lots.largest_lot(item), LARGEST_NEED / UNIT))
        self.largest_need = min(self.largest_lot * _limits.LOTS_PER_NEED, LARGEST_NEED)
        self.notable_lot = LARGEST_NEED
        """A larger lot may be beyond measure."""
        self.granule = _granule(item)

        self.opening = 0
        self._flows = np.zeros(days, dtype=np.int64)
        self.flow = self._flows.data
        """Each day's change of stock. Changes outnumber looks, so balances are summed on demand."""
        self.lots: dict[int, list[Lot]] = {}
        """By due day, in no fixed order."""
        self.claims: dict[str, tuple[int, int]] = {}
        """Each sales order's day and quantity."""

    def balance(self, days: int | None = None) -> NDArray[np.int64]:
        return _running_total(self._flows[:days])

    def lot_size(self, need: int) -> int:
        if granule := self.granule:
            size = -(-need // granule) * granule
            if size <= self.smallest_lot:
                return self.smallest_lot
            return size if size < self.largest_lot else self.largest_lot
        return units(lots.next_lot(self.item, need / UNIT, self._yearly_demand()))

    def is_beyond_measure(self, quantity: int) -> bool:
        """Whether one more lot of that size takes more of a component than can be counted."""
        return quantity > self.notable_lot and any(
            quantity * each > min(LARGEST_NEED, LARGEST_TOTAL - component._taken())
            for component, each in self.components
        )

    def _taken(self) -> int:
        supply = self.opening + sum(lot.quantity for lot in self.all_lots())
        return supply - int(self._flows.sum())

    def all_lots(self) -> Iterator[Lot]:
        for same_day in self.lots.values():
            yield from same_day

    def _yearly_demand(self) -> float:
        supply = self.opening + sum(lot.quantity for lot in self.all_lots() if lot.due < 365)
        return max((supply - int(self._flows[:365].sum())) / UNIT, self.yearly_forecast)


def _granule(item: Item) -> int:
    """The step between lot sizes, which spares the lot rule its floats; 0 if there is none."""
    if item.lot_sizing_rule == "fixed":
        return 0 if item.whole_units and item.lot_size % 1 else max(units(item.lot_size), 1)
    if item.lot_sizing_rule == "eoq":
        return 0
    return UNIT if item.whole_units else 1
