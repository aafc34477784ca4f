"""What MRP knows of a plant, arranged by item, and which items each change reaches."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

from planloop._events.derived import PlanBooked
from planloop._events.materials import proposal_prefix
from planloop._events.plan import Promise, Supply, SupplyKey
from planloop._plant import tables as t
from planloop._plant.calendar import Calendar, SiteDays
from planloop._plant.fields import Day
from planloop._plant.state import Change, Plant
from planloop_mrp.engine.dates import Dates
from planloop_mrp.engine.records import Demand, Move, Position, Takes

_ITEM_TABLES = (
    *("stock", "receipts", "work_orders", "forecast"),
    *("orders", "rejections", "ramp_supply"),
)
_by_due_date = itemgetter(*map(Supply._fields.index, ("due", "source", "supply_id")))
_NONE: Mapping[Any, Any] = {}


class Book:
    """Holds references to the plant and the calendar, which their owner changes in place."""

    def __init__(self, plant: Plant, calendar: Calendar) -> None:
        self.plant, self.calendar = plant, calendar
        self.promises: dict[str, Promise] = {}
        self.supplies: dict[str, dict[SupplyKey, Supply]] = {}
        self.assumed_stock: dict[str, dict[str | None, float]] = {}
        self._item_of: dict[SupplyKey, str] = {}
        self._rows: dict[str, dict[str, dict[t.Key, Any]]] = {name: {} for name in _ITEM_TABLES}
        self._dedicated: set[str] = set()
        self._claims: dict[str, list[Demand]] = {}
        self._dates: dict[tuple[object, ...], tuple[Dates, Dates]] = {}
        self._days: tuple[Day, int, dict[str | None, SiteDays]] | None = None
        self._reached: set[str] = set()
        self._no_longer_made: set[str] = set()
        self._firm_ids: set[str] = set()
        """Those that have been taken or given up."""
        self._is_structure_new = True
        self.note_changes(
            Change(table, key, None, row)
            for table in _ITEM_TABLES
            for key, row in plant.tables[table].items()
        )

    def note_changes(self, changes: Iterable[Change]) -> None:
        """The plant has taken these."""
        for table, key, old, new in changes:
            if table in self._rows:
                self._refile(table, key, old, new)
            elif table == "items":
                self._is_structure_new = True
                self._reached.add(key)
                if _is_made(old) and not _is_made(new):
                    self._no_longer_made.add(key)
            elif table == "bom":
                self._is_structure_new = True
                self._reached.update(key)
            elif table == "firm_orders" and not (old and new):
                self._firm_ids.add(key)
            elif table == "sites":
                # A second site changes whose calendar an item with none follows.
                self._days = None

    def note_booked(self, booked: PlanBooked) -> set[str]:
        """Return the items whose supply or assumed stock it changes."""
        for order_id in booked.dropped_promises:
            self.promises.pop(order_id, None)
        self.promises.update((promise.order_id, promise) for promise in booked.promises)
        for order_id in (*booked.dropped_promises, *(p.order_id for p in booked.promises)):
            if order := self.plant.orders.get(order_id):
                self._reached.add(order.item_id)

        changed = set()
        for key in booked.dropped_supplies:
            if item_id := self._item_of.pop(key, None):
                _remove(self.supplies, item_id, key)
                changed.add(item_id)
        for supply in booked.supplies:
            key, item_id = supply[:2], supply.item_id
            if (before := self._item_of.setdefault(key, item_id)) != item_id:
                _remove(self.supplies, before, key)
                changed.add(before)
                self._item_of[key] = item_id
            held = self.supplies.setdefault(item_id, {})
            if held.get(key) != supply:
                held[key] = supply
                changed.add(item_id)
        for item_id, owner, quantity in booked.assumed_stock:
            self.assumed_stock.setdefault(item_id, {})[owner] = quantity
            if not quantity:
                _remove(self.assumed_stock, item_id, owner)
            changed.add(item_id)
        self._reached |= changed
        return changed

    def take_reached(self) -> set[str]:
        """The items whose own position has changed since the last call. Some may be gone."""
        calendar = self.calendar
        days = calendar.today, calendar.horizon_days, dict(calendar.sites)
        if days != self._days:
            self._days, self._dates = days, {}
            self._reached.update(self.plant.items)
        if self._is_structure_new:
            self._is_structure_new = False
            dedicated = _dedicated_items(self.plant)
            self._reached |= dedicated ^ self._dedicated
            self._dedicated = dedicated
            # Their BOMs no longer count, so the plant's indexes no longer lead to the parts.
            gone, self._no_longer_made = self._no_longer_made, set()
            self._reached.update(part for parent, part in self.plant.bom if parent in gone)
        if self._firm_ids:
            self._reached.update(_items_named_by(self._firm_ids, self.plant.items))
            self._firm_ids = set()
        self._claims = _ramp_claims(self.plant.ramp_supply, calendar.today)
        reached, self._reached = self._reached, set()
        return reached

    def position(self, item_id: str, takes: Mapping[str, Takes]) -> Position:
        """`takes` must be up to date for the item's parents."""
        plant, today = self.plant, self.calendar.today
        item = plant.items[item_id]
        ramps = self._sorted("ramp_supply", item_id)
        ramp_end = max((row.end_date.toordinal() for row in ramps), default=0)
        finite_dates, infinite_dates = self._dates_of(item, ramp_end)
        return Position(
            item=item,
            today=today,
            last_day=self.calendar.last_day,
            finite_dates=finite_dates,
            infinite_dates=infinite_dates,
            stock=self._stock(item_id),
            supplies=sorted(self.supplies.get(item_id, _NONE).values(), key=_by_due_date),
            firm_ids=plant.firm_orders,
            overdue=[
                (row.key, row)
                for table in ("receipts", "work_orders")
                for row in self._sorted(table, item_id)
                if row.due_date.toordinal() < today and row.quantity
            ],
            orders=[
                (order, self.promises.get(order.order_id))
                for order in self._sorted("orders", item_id)
            ],
            forecast=self._sorted("forecast", item_id),
            rejections=self._sorted("rejections", item_id),
            ramp_claims=self._claims.get(item_id, []),
            has_ramp=ramp_end >= today,
            parents=[
                (line.parent_id, line.gross_quantity, takes[line.parent_id])
                for line in plant.parents.get(item_id, ())
            ],
            is_dedicated=item_id in self._dedicated,
        )

    def _refile(self, table: str, key: t.Key, old: Any, new: Any) -> None:
        if old:
            _remove(self._rows[table], old.item_id, key)
        if new:
            self._rows[table].setdefault(new.item_id, {})[key] = new
        for row in filter(None, (old, new)):
            self._reached.add(row.item_id)
            if table == "ramp_supply":
                self._reached.update(claim[0] for claim in row.claims)

    def _sorted(self, table: str, item_id: str) -> list[Any]:
        rows = self._rows[table].get(item_id)
        return [rows[key] for key in sorted(rows)] if rows else []

    def _stock(self, item_id: str) -> list[Move]:
        free = dict(self.assumed_stock.get(item_id, _NONE))
        for row in self._rows["stock"].get(item_id, _NONE).values():
            free[row.customer_id] = free.get(row.customer_id, 0.0) + row.on_hand - row.reserved
        return [
            (0, f"stock:{item_id}:{owner}" if owner else f"stock:{item_id}", free[owner], owner)
            for owner in sorted(free, key=lambda owner: owner or "")
        ]

    def _dates_of(self, item: t.Item, ramp_end: Day) -> tuple[Dates, Dates]:
        is_made, site_id = item.procurement_type == "make", self.plant.site_of(item)
        terms = item.lead_time_days, item.safety_days, ramp_end, self.calendar.today
        key = is_made, site_id, *terms
        if key not in self._dates:
            site = self.calendar.sites[site_id] if is_made else None
            self._dates[key] = Dates(site, *terms, True), Dates(site, *terms, False)
        return self._dates[key]


def _is_made(row: t.Row | None) -> bool:
    return isinstance(row, t.Item) and row.procurement_type == "make"


def _items_named_by(planned_order_ids: set[str], item_ids: Iterable[str]) -> list[str]:
    """The items whose proposals could have one of these ids."""
    prefixes = {name.rsplit("-", 2)[0] for name in planned_order_ids}
    return [item_id for item_id in item_ids if proposal_prefix(item_id) in prefixes]


def _remove(by_item: dict[str, dict[Any, Any]], item_id: str, key: object) -> None:
    del by_item[item_id][key]
    if not by_item[item_id]:
        del by_item[item_id]


def _dedicated_items(plant: Plant) -> set[str]:
    """Toll items, customers' material, and all that is made of either."""
    found = [
        item.item_id
        for item in plant.items.values()
        if item.material_ownership == "customer" or item.production_type == "toll"
    ]
    dedicated = set(found)
    for item_id in found:
        for line in plant.parents.get(item_id, ()):
            if line.parent_id not in dedicated:
                dedicated.add(line.parent_id)
                found.append(line.parent_id)
    return dedicated


def _ramp_claims(ramps: Mapping[str, t.RampSupply], today: Day) -> dict[str, list[Demand]]:
    claims: defaultdict[str, list[Demand]] = defaultdict(list)
    for program_id, ramp in sorted(ramps.items()):
        for item_id, date, quantity in ramp.claims:
            day = max(date.toordinal(), today)
            claims[item_id].append((day, "ramp", f"ramp:{program_id}", None, quantity, None))
    return claims
