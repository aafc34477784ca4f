"""Whether the plant has overtaken a result: whether something that it rests on has changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import blake2b

from planloop._events.shop_plan import MakeOrder, ShopPlan
from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop_optimizer.engine.progress import Commitment

Holdings = dict[str, dict[str, str]]
"""By item and table, a digest of the rows that an allocation or a material plan takes as given."""

_ITEM_TABLES = {
    "stock": "stock",
    "receipts": "open receipts",
    "work_orders": "work orders",
    "firm_orders": "firm orders",
    "orders": "sales orders",
}


def holdings(plant: Plant, leave_out: str) -> Holdings:
    """Firm orders whose ids start with `leave_out` do not count: the result would replace them."""
    rows: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for table, label in _ITEM_TABLES.items():
        for key, row in plant.tables[table].items():
            if table != "firm_orders" or not key.startswith(leave_out):
                rows[vars(row)["item_id"], label].append(row.model_dump_json())
    stops = defaultdict(list)
    for stop in plant.downtime.values():
        stops[stop.resource_id].append(stop.model_dump_json())
    for routing in plant.routings.values():
        for stop_row in stops.get(routing.work_center_id, ()):
            rows[routing.item_id, f"downtime of {routing.work_center_id}"].append(stop_row)
    digests: Holdings = {}
    for (item_id, label), texts in rows.items():
        digest = blake2b("".join(sorted(texts)).encode(), digest_size=8).hexdigest()
        digests.setdefault(item_id, {})[label] = digest
    return digests


def changed_holdings(then: Holdings, now: Holdings, orders: Sequence[Commitment]) -> Iterator[str]:
    for item_id in sorted({order.item_id for order in orders}):
        old, new = then.get(item_id, {}), now.get(item_id, {})
        for label in sorted(old.keys() | new.keys()):
            if old.get(label) != new.get(label):
                yield f"the {label} for {item_id!r} changed after the job began"


def changed_plan(then: ShopPlan, now: ShopPlan, orders: Sequence[Commitment]) -> Iterator[str]:
    """What happens after the schedule's last day, or on other work centres, does not matter."""
    if now.today != then.today:
        yield f"the schedule starts on {_date(then.today)}, and today is {_date(now.today)}"
        return
    last_day = then.today + max(order.due_day for order in orders) - 1
    yield from _changed_orders(then, now, orders, last_day)
    old, new = _resources(then, last_day), _resources(now, last_day)
    for name in sorted(old.keys() & new.keys()):
        if old[name] != new[name]:
            yield f"the {name} changed after the job began"


def _changed_orders(
    then: ShopPlan, now: ShopPlan, orders: Sequence[Commitment], last_day: Day
) -> Iterator[str]:
    old = {order.supply.supply_id: order for order in then.orders}
    new = {order.supply.supply_id: order for order in now.orders}

    def material_day(order: MakeOrder) -> Day:
        makers = (now.orders[at].supply for at in order.waits_for)
        return max([order.material_day, *(s.due for s in makers if s.supply_id not in old)])

    for firm in orders:
        name = firm.planned_order_id or ""
        was, order = old[name].supply, new.get(name)
        if order is None or order.supply.assumed:
            yield f"{name} is no longer a planned order of these days: it was released or dropped"
        elif order.supply.quantity != was.quantity:
            yield f"{name} is now for {order.supply.quantity:g}, not {was.quantity:g}"
        elif order.supply.due < min(was.due, then.today + firm.due_day - 1):
            yield f"{name} is now due on {_date(order.supply.due)}, before the schedule ends it"
        elif (day := material_day(order)) >= then.today + firm.release_day:
            yield f"the material for {name} now comes on {_date(day)}, after its start"
    centers = {center.work_center_id for center, _, _ in then.centers}
    for name in sorted(new.keys() - old.keys()):
        for booking in new[name].supply.bookings:
            if booking.work_center_id in centers and booking.day <= last_day:
                where = f"{booking.work_center_id!r} on {_date(booking.day)}"
                yield f"{name} is new, and has hours on {where} that the schedule has not left"
                break


def _resources(plan: ShopPlan, last_day: Day) -> dict[str, object]:
    found: dict[str, object] = {f"routing of {item!r}": rows for item, rows in plan.steps.items()}
    stops, changeovers = defaultdict(set), defaultdict(set)
    for stop in plan.downtime:
        if stop.start_date.toordinal() <= last_day and stop.end_date.toordinal() >= plan.today:
            stops[stop.resource_id].add(stop)
    for row in plan.changeovers:
        changeovers[row.work_center_id].add(row)
    for center, _, hours in plan.centers:
        key = center.work_center_id
        open_time = center.shift_start, center.warm_up_minutes, center.machines, stops[key]
        found[f"open time of {key!r}"] = open_time, hours[: last_day - plan.today + 1]
        found[f"changeover table of {key!r}"] = changeovers[key]
    for tool in plan.tools:
        found[f"tool {tool.tool_id!r}"] = tool.count, tool.cavities, stops[tool.tool_id]
    return found


def _date(day: Day) -> dt.date:
    return dt.date.fromordinal(day)
