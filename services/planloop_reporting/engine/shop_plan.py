"""The plan as a detailed schedule needs it: make orders, what they wait for, whom they serve."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planloop import _limits
from planloop._events.materials import ItemMaterials, Peg
from planloop._events.plan import Supply
from planloop._events.shop_plan import CenterCalendar, MakeOrder, ShopPlan
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._problems import Problem, TooLarge

_Key = tuple[str, str]
"""An item and the id of its supply."""

_MADE = frozenset({"proposed", "booked", "firm", "work_order"})
_ROUNDING = 1e-4


def shop_plan(
    plant: Plant,
    calendar: Calendar,
    supplies: Iterable[Supply],
    materials: Iterable[ItemMaterials],
    days: int | None,
    as_of: int,
) -> ShopPlan:
    """`supplies` includes the proposals."""
    pegs = {plan.item_id: plan.pegs for plan in materials}
    orders = _make_orders(plant, {(s.item_id, s.supply_id): s for s in supplies}, pegs, days)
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
        steps=steps,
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
    plant: Plant,
    supplies: Mapping[_Key, Supply],
    pegs: Mapping[str, Sequence[Peg]],
    days: int | None,
) -> list[MakeOrder]:
    today = plant.today.toordinal()
    priorities = _priorities(plant, pegs)
    fed_by: defaultdict[_Key, list[tuple[str, Peg]]] = defaultdict(list)
    for item_id, item_pegs in pegs.items():
        for peg in item_pegs:
            if peg.demand_kind == "parent" and peg.parent_id:
                fed_by[peg.parent_id, peg.demand_id].append((item_id, peg))
    made = [
        supply
        for supply in supplies.values()
        if supply.source in _MADE and plant.items[supply.item_id].procurement_type == "make"
    ]
    made.sort(key=lambda s: (-plant.levels[s.item_id], s.due, s.item_id, s.supply_id))

    orders: list[MakeOrder] = []
    # What taking from a supply means: waiting for a day, and for some of the orders.
    passed_on = {key: (supply.due, frozenset[int]()) for key, supply in supplies.items()}
    for supply in made:
        key = supply.item_id, supply.supply_id
        sources = [passed_on.get((item_id, peg.supply_id)) for item_id, peg in fed_by[key]]
        day = max([today, *(source[0] for source in sources if source)])
        waits_for = frozenset(at for source in sources if source for at in source[1])
        if _is_scheduled(plant, supply, None if days is None else today + days):
            short_of = _short_of(plant, supply, fed_by[key])
            day = max(day, supply.release) if short_of else day
            passed_on[key] = today, frozenset({len(orders)})
            order = MakeOrder(supply, priorities.get(key), day, tuple(sorted(waits_for)), short_of)
            orders.append(order)
        else:
            passed_on[key] = max(day, supply.due), waits_for
    return orders


def _is_scheduled(plant: Plant, supply: Supply, before: int | None) -> bool:
    if supply.item_id not in plant.steps:
        return False
    if supply.assumed:
        return any(booking.day >= plant.today.toordinal() for booking in supply.bookings)
    return before is None or supply.release < before or supply.source == "work_order"


def _short_of(plant: Plant, supply: Supply, fed_by: Sequence[tuple[str, Peg]]) -> tuple[str, ...]:
    if supply.assumed or supply.source == "work_order":
        return ()
    return tuple(
        line.component_id
        for line in plant.components.get(supply.item_id, ())
        if sum(peg.quantity for item_id, peg in fed_by if item_id == line.component_id)
        < supply.quantity * line.gross_quantity - _ROUNDING
    )


def _priorities(plant: Plant, pegs: Mapping[str, Sequence[Peg]]) -> dict[_Key, int]:
    """A sales order's priority reaches every supply below it."""
    priorities: dict[_Key, int] = {}
    for item_id in sorted(pegs.keys() & plant.items.keys(), key=plant.levels.__getitem__):
        for supply_id, demand_id, _, kind, parent_id in pegs[item_id]:
            if kind == "order" and demand_id in plant.orders:
                priority: int | None = plant.orders[demand_id].priority
            else:
                priority = priorities.get((parent_id or "", demand_id))
            if priority is not None:
                key = item_id, supply_id
                priorities[key] = min(priority, priorities.get(key, priority))
    return priorities
