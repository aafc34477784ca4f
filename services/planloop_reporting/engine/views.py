"""Every table that the running service offers, cut from the plan as it now stands."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from operator import itemgetter

from planloop._events.plan import Supply, SupplyKey
from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop._plant.tables import Item
from planloop._problems import NotFound, Problem
from planloop_reporting.engine import load, mps, pegging, tables
from planloop_reporting.engine.cells import ISO, Columns, Row, columns, figure
from planloop_reporting.engine.items import PackedMaterials
from planloop_reporting.engine.model import PlanModel, by_due_date
from planloop_reporting.engine.orders import ORDERS, PROMISE_MOVES, OrderRecord
from planloop_reporting.engine.periods import Bucket
from planloop_reporting.engine.query import Part, Selection


@dataclass(frozen=True)
class Options:
    """How a table is worked out, as opposed to which of its rows are wanted."""

    bucket: Bucket = "day"
    atp_mode: mps.AtpMode = "look_ahead"
    level: load.Level = "detailed"
    start: Day | None = None
    end: Day | None = None
    changed_since: int | None = None
    root: str = ""
    """The order that a pegging tree starts from."""


ITEMS = columns(
    item_id="text",
    name="text",
    kind="text",
    production_type="text",
    master_scheduled="flag",
    on_hand="number",
    safety_stock="number",
    lead_time_days="number",
    lot_sizing_rule="text",
    demand_fence_days="number",
    planning_fence_days="number",
    exceptions="number",
)
RESOURCES = columns(
    resource_id="text",
    name="text",
    kind="text",
    critical="flag",
    peak_utilization_pct="number",
    peak_week="date",
    overloaded_weeks="number",
    excess_hours="number",
)
RESOURCE_ORDERS = columns(
    resource_id="text",
    planned_order_id="text",
    item_id="text",
    state="text",
    quantity="number",
    due_date="date",
    first_date="date",
    last_date="date",
    hours="number",
)
PROPOSALS = columns(
    planned_order_id="text",
    item_id="text",
    kind="text",
    quantity="number",
    release_date="date",
    due_date="date",
    wanted_date="date",
    reason="text",
    awaits_approval="flag",
)

COLUMNS: dict[str, Columns] = tables.COLUMNS | {
    "item_grid": mps.MPS,
    "items": ITEMS,
    "resources": RESOURCES,
    "resource_orders": RESOURCE_ORDERS,
    "proposals": PROPOSALS,
    "promise_moves": PROMISE_MOVES,
    "orders": ORDERS,
}
FROM_PROMISES = frozenset({"orders", "promises", "promise_moves"})
"""The tables that need not wait for MRP."""
_TREES = {"pegging_down": pegging.TREE, "pegging_up": pegging.TREE}

CancelledOrders = Callable[[int], Iterable[OrderRecord]]
"""Those cancelled after a cursor. They are stored, but not held in memory."""


def cut(
    model: PlanModel, table: str, selection: Selection, options: Options, cancelled: CancelledOrders
) -> tuple[Columns, list[Part]]:
    """The parts hold on to what they need, so the plan may change while they are read."""
    columns = COLUMNS.get(table) or _TREES.get(table)
    if columns is None:
        message = f"there is no plan table {table!r}; choose from {', '.join(COLUMNS)}"
        raise NotFound(Problem(message, field="table"))
    if not model.calendar.sites:
        return columns, []
    return columns, getattr(_Cutter(model, selection, options, cancelled), table)()


def whole(rows: Iterable[Row]) -> list[Part]:
    listed = list(rows)
    return [Part(lambda: listed, len(listed))]


@dataclass
class _Cutter:
    """One method for each table. A filter on the item or resource spares building the others."""

    model: PlanModel
    selection: Selection
    options: Options
    cancelled: CancelledOrders

    @property
    def plant(self) -> Plant:
        return self.model.plant

    def _chosen(self, column: str, ids: Collection[str]) -> list[str]:
        wanted = self.selection.values(column)
        return sorted({name for name in wanted if name in ids} if wanted else ids)

    def _item_ids(self, ids: Collection[str]) -> list[str]:
        # MRP and CRP may still speak of an item that the plant has just lost.
        return [name for name in self._chosen("item_id", ids) if name in self.plant.items]

    def _materials(self) -> list[PackedMaterials]:
        return [self.model.materials[name] for name in self._item_ids(self.model.materials)]

    def _supplied_items(self) -> list[str]:
        if wanted := self.selection.values("planned_order_id"):
            return self._item_ids({s.item_id for name in wanted for s in self.model.named(name)})
        return self._item_ids(self.model.supplies)

    def _supplies(self) -> list[dict[SupplyKey, Supply]]:
        return [self.model.supplies[name] for name in self._supplied_items()]

    def orders(self) -> list[Part]:
        since, rows = self.options.changed_since, list(self.model.orders.rows.values())
        if since is not None or "cancelled" in self.selection.values("status"):
            rows += [record.row() for record in self.cancelled(since or 0)]
        if since is None:
            return whole(sorted(rows, key=itemgetter(0)))
        return whole(sorted((row for row in rows if row[-1] > since), key=itemgetter(-1)))

    def pegging_down(self) -> list[Part]:
        return whole(pegging.tree_down(self.model, self.options.root))

    def pegging_up(self) -> list[Part]:
        return whole(pegging.tree_up(self.model, self.options.root))

    def promises(self) -> list[Part]:
        records = self.model.orders.records
        return whole(
            tables.promise_row(record.order, record.promise)
            for record in map(records.__getitem__, self._chosen("order_id", records))
            if record.promise and record.order.open_quantity > 0
        )

    def promise_moves(self) -> list[Part]:
        records = self.model.orders.records.values()
        rows = [row for record in records if len(record.history) > 1 for row in record.move_rows()]
        return whole(sorted(rows, key=lambda row: (-row[-1], row[0])))

    def planned_orders(self) -> list[Part]:
        return whole(chain.from_iterable(map(self.model.planned_rows, self._supplied_items())))

    def released_orders(self) -> list[Part]:
        released = [
            supply
            for supplies in self._supplies()
            for supply in supplies.values()
            if supply.source not in tables.PLANNED
        ]
        released.sort(key=lambda supply: (supply.item_id, supply.due, supply.supply_id))
        return whole(tables.released_order_rows(released))

    def bookings(self) -> list[Part]:
        return [
            Part(partial(_booking_rows, supplies), sum(len(s.bookings) for s in supplies.values()))
            for supplies in self._supplies()
        ]

    def pegging(self) -> list[Part]:
        items = self._materials()
        if ids := self.selection.values("supply_id") or self.selection.values("demand_id"):
            items = [item for item in items if item.mentions(ids)]
        return [Part(partial(_pegging_rows, item), item.peg_count) for item in items]

    def exceptions(self) -> list[Part]:
        return whole(tables.exception_rows(self.model.all_alerts()))

    def mps(self) -> list[Part]:
        return [self._grid(item) for item in self._materials() if item.plan.is_master_scheduled]

    def item_grid(self) -> list[Part]:
        return [self._grid(item) for item in self._materials()]

    def _grid(self, packed: PackedMaterials) -> Part:
        item = self.plant.items[packed.plan.item_id]
        return Part(partial(_grid_rows, item, packed, self.model.calendar.today, self.options))

    def _load_by_resource(self, bucket: Bucket) -> list[Part]:
        calendar, loads, level = self.model.calendar, self.model.loads, self.options.level
        starts = load.load_periods(calendar, loads.values(), bucket)
        rows = partial(
            load.resource_rows, today=calendar.today, starts=starts, bucket=bucket, level=level
        )
        return [
            Part(partial(rows, calendar.resources[name], loads.get(name)), len(starts))
            for name in self._chosen("resource_id", load.resources_at(self.plant, calendar, level))
        ]

    def load(self) -> list[Part]:
        return self._load_by_resource(self.options.bucket)

    def resources(self) -> list[Part]:
        rows = []
        for part in self._load_by_resource("week"):
            weeks = part.rows()
            resource_id, week, _, _, _, percent, _, kind = max(weeks, key=itemgetter(5, 3))
            excess = [row[3] - row[2] for row in weeks if row[6] == "overload"]
            resource = self.plant.resource(resource_id)
            name = (resource.name or None) if resource else None
            critical = getattr(resource, "critical", False)
            peak = percent, week if percent else None
            rows.append(
                (resource_id, name, kind, critical, *peak, len(excess), figure(sum(excess)))
            )
        return whole(rows)

    def resource_orders(self) -> list[Part]:
        calendar = self.model.calendar
        days = range(self.options.start or 0, (self.options.end or calendar.last_day) + 1)
        wanted = set(self._chosen("resource_id", calendar.resources))
        routed = {
            step.item_id
            for step in self.plant.routings.values()
            if step.work_center_id in wanted or step.tool_id in wanted or step.crew_id in wanted
        }
        return [
            Part(partial(_resource_order_rows, self.model.supplies[name], wanted, days))
            for name in self._item_ids(routed & self.model.supplies.keys())
        ]

    def proposals(self) -> list[Part]:
        rows = []
        for item in self._materials():
            item_id = item.plan.item_id
            fitted = self.model.supplies.get(item_id, {})
            kind = self.plant.items[item_id].procurement_type
            for proposal in item.plan.proposals:
                dated = fitted.get(("proposed", proposal.supply_id), proposal)
                dates = ISO[dated.release], ISO[dated.due], ISO[proposal.due]
                why = proposal.reason, proposal.awaits_approval
                quantity = figure(proposal.quantity)
                rows.append((proposal.supply_id, item_id, kind, quantity, *dates, *why))
        return whole(rows)

    def items(self) -> list[Part]:
        rows = []
        for item_id in self._item_ids(self.plant.items):
            item, packed = self.plant.items[item_id], self.model.materials.get(item_id)
            own = [a for a in self.model.alerts.get(item_id, ()) if a.item_id == item_id]
            rows.append(
                (
                    item_id,
                    item.name or None,
                    item.procurement_type,
                    item.production_type,
                    packed.plan.is_master_scheduled if packed else False,
                    figure(packed.plan.on_hand) if packed else 0,
                    figure(item.safety_stock),
                    item.lead_time_days,
                    item.lot_sizing_rule,
                    item.demand_fence_days,
                    item.planning_fence_days,
                    len(own) + (len(packed.plan.alerts) if packed else 0),
                )
            )
        return whole(rows)


def _booking_rows(supplies: Mapping[SupplyKey, Supply]) -> list[Row]:
    return list(tables.booking_rows(by_due_date(supplies)))


def _pegging_rows(packed: PackedMaterials) -> list[Row]:
    return tables.pegging_rows(packed.plan.item_id, packed.pegs())


def _grid_rows(item: Item, packed: PackedMaterials, today: Day, options: Options) -> list[Row]:
    return mps.item_rows(item, packed.with_days(), today, options.bucket, options.atp_mode)


def _resource_order_rows(
    supplies: Mapping[SupplyKey, Supply], wanted: Collection[str], days: range
) -> list[Row]:
    rows = []
    for supply in by_due_date(supplies):
        work: dict[str, list[tuple[Day, float]]] = {}
        for _, center_id, day, hours, tool_id, crew_id, crew_hours in supply.bookings:
            if day in days:
                for name, taken in ((center_id, hours), (tool_id, hours), (crew_id, crew_hours)):
                    if name and name in wanted:
                        work.setdefault(name, []).append((day, taken))
        for name, by_day in work.items():
            order = supply.supply_id, supply.item_id, tables.state_of(supply)
            dates = ISO[supply.due], ISO[min(by_day)[0]], ISO[max(by_day)[0]]
            total = figure(sum(hours for _, hours in by_day))
            rows.append((name, *order, figure(supply.quantity), *dates, total))
    return rows
