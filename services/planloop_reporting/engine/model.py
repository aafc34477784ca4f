"""The plan as the other services have reported it, and what has changed since it was stored."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import get_args

from planloop._events.derived import CapacityLoaded, MaterialsPlanned, PlanBooked, RampsPlanned
from planloop._events.materials import ItemMaterials
from planloop._events.plan import Alert, ResourceLoad, Source, Supply, SupplyKey
from planloop._plant.calendar import Calendar
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Order
from planloop_reporting.engine.cells import Row
from planloop_reporting.engine.feed import Notice, exception_notices
from planloop_reporting.engine.items import PackedMaterials
from planloop_reporting.engine.orders import OrderBook
from planloop_reporting.engine.tables import planned_order_rows


@dataclass
class Progress:
    """The last fact that each service has answered."""

    facts: int = 0
    booked: int = 0
    materials: int = 0
    loaded: int = 0
    ramps: int = 0
    ramps_owe: bool = False

    def waiting_for(self, newest: int) -> list[str]:
        behind = {
            "promises": self.booked < newest,
            "materials": self.materials < newest,
            "capacity": self.loaded < newest,
            "ramps": self.ramps < newest or self.ramps_owe,
        }
        return [stage for stage, is_behind in behind.items() if is_behind]

    @property
    def answered(self) -> int:
        return min(self.booked, self.materials, self.loaded, self.ramps)


@dataclass
class Touched:
    """Keys of what must be stored again, and the notices for the feed."""

    supplies: set[str] = field(default_factory=set)
    materials: set[str] = field(default_factory=set)
    loads: set[str] = field(default_factory=set)
    alerts: set[str] = field(default_factory=set)
    calendar: bool = False
    notices: list[Notice] = field(default_factory=list)


class PlanModel:
    """An item's dict of supplies is replaced, never changed, so an export can go on reading it."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.calendar = Calendar()
        self.progress = Progress()
        self.orders = OrderBook()
        self.supplies: dict[str, dict[SupplyKey, Supply]] = {}
        self.materials: dict[str, PackedMaterials] = {}
        self.loads: dict[str, ResourceLoad] = {}
        self.alerts: dict[str, tuple[Alert, ...]] = {}
        """crp's, by the resource or item that they are about."""
        self.exception_counts: Counter[str] = Counter()
        self.touched = Touched()
        self.last_notice = 0
        """The feed's id of the last notice that `take_touched` has given out."""
        self._item_of: dict[SupplyKey, str] = {}
        self._planned_rows: dict[str, list[Row]] = {}

    def note_fact(self, seq: int, accepted_at: str, changes: Iterable[Change]) -> None:
        """The plant has taken these changes."""
        self.progress.facts = seq
        self.orders.unanswered.accepted_at[seq] = accepted_at
        for table, key, _, new in changes:
            if isinstance(new, Order):
                self.orders.place(new, seq)
            elif table == "orders":
                self.orders.cancel(key, seq)
            elif table == "items":
                self._planned_rows.pop(key, None)

    def note_booked(self, event: PlanBooked) -> None:
        self.progress.booked = event.seq
        self.touched.notices += self.orders.note(event)
        self.put_supplies(event.supplies, event.dropped_supplies)

    def note_materials(self, events: Iterable[MaterialsPlanned]) -> None:
        """Only the last word on each item is looked at."""
        latest: dict[str, ItemMaterials | None] = {}
        for event in events:
            self.progress.materials = event.seq
            latest |= dict.fromkeys(event.dropped_items)
            latest |= {plan.item_id: plan for plan in event.items}
        for item_id, plan in latest.items():
            old = self.materials.pop(item_id, None)
            new = PackedMaterials.of(plan) if plan else None
            if new:
                self.materials[item_id] = new
            if new != old:
                self.touched.materials.add(item_id)
                self._planned_rows.pop(item_id, None)
                alerts = old.plan.alerts if old else (), new.plan.alerts if new else ()
                self._exchange_alerts(*alerts, self.progress.materials)

    def note_loaded(self, event: CapacityLoaded) -> None:
        self.progress.loaded = event.seq
        self.put_supplies(event.proposals, [("proposed", name) for name in event.dropped_proposals])
        for resource_id in event.dropped_loads:
            self.loads.pop(resource_id, None)
        self.loads.update((load.resource_id, load) for load in event.loads)
        self.touched.loads.update(event.dropped_loads, (load.resource_id for load in event.loads))

        added: dict[str, list[Alert]] = {_subject(alert): [] for alert in event.dropped_alerts}
        for alert in event.alerts:
            added.setdefault(_subject(alert), []).append(alert)
        dropped = set(event.dropped_alerts)
        for subject, more in added.items():
            old = self.alerts.pop(subject, ())
            new = tuple(dict.fromkeys([*(a for a in old if a not in dropped), *more]))
            if new:
                self.alerts[subject] = new
            self.touched.alerts.add(subject)
            self._exchange_alerts(old, new, event.seq)

    def note_ramps(self, event: RampsPlanned) -> None:
        self.progress.ramps, self.progress.ramps_owe = event.seq, event.owes

    def put_supplies(self, supplies: Iterable[Supply], dropped: Iterable[SupplyKey] = ()) -> None:
        edited: dict[str, dict[SupplyKey, Supply]] = {}

        def of_item(item_id: str) -> dict[SupplyKey, Supply]:
            if item_id not in edited:
                edited[item_id] = dict(self.supplies.get(item_id, ()))
            return edited[item_id]

        for key in dropped:
            if item_id := self._item_of.pop(key, None):
                del of_item(item_id)[key]
        for supply in supplies:
            key = supply.key
            if self._item_of.get(key, supply.item_id) != supply.item_id:
                del of_item(self._item_of[key])[key]
            self._item_of[key] = supply.item_id
            of_item(supply.item_id)[key] = supply
        for item_id, by_key in edited.items():
            self._planned_rows.pop(item_id, None)
            if by_key:
                self.supplies[item_id] = by_key
            else:
                self.supplies.pop(item_id, None)
        self.touched.supplies.update(edited)

    def named(self, supply_id: str) -> list[Supply]:
        """Each source gives out its own ids, so a receipt and a work order may share one."""
        keys = [(source, supply_id) for source in _SOURCES]
        return [self.supplies[self._item_of[key]][key] for key in keys if key in self._item_of]

    def planned_rows(self, item_id: str) -> list[Row]:
        """Kept until the item changes, since views sort and filter all items' rows together."""
        if item_id not in self._planned_rows:
            packed = self.materials.get(item_id)
            proposals = {p.supply_id: p for p in packed.plan.proposals} if packed else {}
            supplies = by_due_date(self.supplies.get(item_id, {}))
            rows = planned_order_rows(self.plant.items, supplies, proposals)
            self._planned_rows[item_id] = list(rows)
        return self._planned_rows[item_id]

    def prepare_rows(self) -> None:
        """Spares the first reader after a large change the wait for `planned_rows`."""
        for item_id in self.supplies.keys() - self._planned_rows.keys():
            if item_id in self.plant.items:
                self.planned_rows(item_id)

    def all_alerts(self) -> list[Alert]:
        groups = [*self.alerts.values(), *(item.plan.alerts for item in self.materials.values())]
        return [alert for group in groups for alert in group]

    def overloaded_resources(self) -> int:
        groups = self.alerts.values()
        return sum(any(alert.type == "overload" for alert in group) for group in groups)

    def take_touched(self) -> Touched:
        touched, self.touched = self.touched, Touched()
        self.last_notice += len(touched.notices)
        return touched

    def _exchange_alerts(self, old: tuple[Alert, ...], new: tuple[Alert, ...], seq: int) -> None:
        if old != new:
            self.exception_counts.subtract(alert.type for alert in old)
            self.exception_counts.update(alert.type for alert in new)
            self.touched.notices += exception_notices(old, new, seq)


_SOURCES: tuple[Source, ...] = get_args(Source)[::-1]


def by_due_date(supplies: Mapping[SupplyKey, Supply]) -> list[Supply]:
    return sorted(supplies.values(), key=lambda supply: (supply.due, supply.supply_id))


def _subject(alert: Alert) -> str:
    return alert.resource_id or alert.item_id or ""
