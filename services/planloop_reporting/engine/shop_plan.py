"""The plan as a detailed schedule needs it: make orders, what they wait for, whom they serve."""

from collections.abc import Collection, Iterable, Iterator

from planloop import _limits
from planloop._events.materials import ItemMaterials
from planloop._events.plan import Promise, Supply, SupplyKey
from planloop._events.shop_plan import CenterCalendar, MakeOrder, ShopPlan
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._problems import Problem, TooLarge
from planloop_reporting.engine.material_flow import MaterialFlow

_MADE = frozenset({"proposed", "booked", "firm", "work_order"})


def shop_plan(
    plant: Plant,
    calendar: Calendar,
    promises: Collection[Promise],
    supplies: Collection[Supply],
    materials: Iterable[ItemMaterials],
    days: int | None,
    as_of: int,
) -> ShopPlan:
    """`supplies` includes the proposals."""
    flow = MaterialFlow(plant, supplies, promises, {m.item_id: m.on_hand for m in materials})
    orders = _make_orders(plant, supplies, flow, days)
    steps = {
        item_id: [
            [row for row in rows if row.approved] or rows[:1] for rows in plant.steps[item_id]
        ]
        for item_id in sorted({order.supply.item_id for order in orders})
    }
    if (count := sum(len(steps[o.supply.item_id]) for o in orders)) > _limits.SCHEDULE_STEPS:
        message = f"{count:,} steps are more than the {_limits.SCHEDULE_STEPS:,} of one schedule"
        raise TooLarge(Problem(f"{message}: take fewer days", field="days"))
    routings = [row for item in steps.values() for rows in item for row in rows]
    centers = {row.work_center_id: plant.work_centers[row.work_center_id] for row in routings}
    tools = {row.tool_id: plant.tools[row.tool_id] for row in routings if row.tool_id}
    return ShopPlan(
        as_of=as_of,
        today=calendar.today,
        orders=orders,
        unplanned=dict(sorted(_unplanned(plant, supplies, promises))),
        steps=steps,
        lead_times={
            item_id: (plant.items[item_id].lead_time_days, plant.site_of(plant.items[item_id]))
            for item_id in steps
        },
        sites=list(calendar.sites.values()),
        centers=[
            CenterCalendar(row, calendar.sites[plant.site_of(row)], calendar.resources[key].hours)
            for key, row in sorted(centers.items())
        ],
        tools=[tools[key] for key in sorted(tools)],
        changeovers=[row for key, row in sorted(plant.changeovers.items()) if key[0] in centers],
        downtime=[
            row
            for row in plant.downtime.values()
            if row.resource_id in centers or row.resource_id in tools
        ],
        work_orders=[row for row in plant.work_orders.values() if row.item_id in steps],
    )


def _make_orders(
    plant: Plant, supplies: Collection[Supply], flow: MaterialFlow, days: int | None
) -> list[MakeOrder]:
    today = plant.today.toordinal()
    made = [supply for supply in supplies if supply.source in _MADE]
    made.sort(key=lambda s: (-plant.levels[s.item_id], s.due, s.item_id, s.supply_id))

    orders: list[MakeOrder] = []
    # What taking from a supply means: waiting for a day, and for some of the orders.
    passed_on = {supply.key: (supply.due, frozenset[int]()) for supply in supplies}
    for supply in made:
        sources = [passed_on[source.key] for source in flow.sources.get(supply.key, ())]
        day = max([today, *(day for day, _ in sources)])
        waits_for = frozenset(at for _, makers in sources for at in makers)
        if _is_scheduled(plant, supply, None if days is None else today + days):
            short_of = tuple(flow.short_of.get(supply.key, ()))
            day = max(day, supply.release) if short_of else day
            passed_on[supply.key] = today, frozenset({len(orders)})
            priority = flow.priorities.get(supply.key)
            orders.append(MakeOrder(supply, priority, day, tuple(sorted(waits_for)), short_of))
        else:
            passed_on[supply.key] = max(day, supply.due), waits_for
    return orders


def _is_scheduled(plant: Plant, supply: Supply, before: int | None) -> bool:
    if supply.item_id not in plant.steps:
        return False
    if supply.assumed:
        return any(booking.day >= plant.today.toordinal() for booking in supply.bookings)
    return before is None or supply.release < before or supply.source == "work_order"


def _unplanned(
    plant: Plant, supplies: Iterable[Supply], promises: Iterable[Promise]
) -> Iterator[tuple[str, str]]:
    for promise in promises:
        if promise.promised is None:
            yield (
                promise.order_id,
                promise.chain[-1].message if promise.chain else promise.constraint,
            )
    placed = {supply.key for supply in supplies}
    fixed: dict[SupplyKey, str] = {
        ("work_order", k): r.item_id for k, r in plant.work_orders.items() if r.quantity
    }
    fixed |= {("firm", key): row.item_id for key, row in plant.firm_orders.items()}
    for key in fixed.keys() - placed:
        rows = [row for step in plant.steps.get(fixed[key], ()) for row in step if row.approved]
        names = {name for row in rows for name in (row.work_center_id, row.tool_id) if name}
        if names:
            yield key[1], f"the plan finds no days for it on {', '.join(sorted(names))}"
