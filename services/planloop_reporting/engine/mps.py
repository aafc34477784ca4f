"""The master schedule: an item's demand, supply, projected balance and ATP by period."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Literal

from planloop._events.materials import ItemMaterials
from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop._plant.tables import Item
from planloop_reporting.engine.cells import ISO, Row, columns, figure
from planloop_reporting.engine.periods import Bucket, period_of, periods

AtpMode = Literal["discrete", "cumulative", "look_ahead"]

MPS = columns(
    item_id="text",
    period="date",
    forecast="number",
    orders="number",
    production="number",
    projected_balance="number",
    safety_stock="number",
    atp="number",
    zone="text",
    dependent="number",
)


def available_to_promise(
    on_hand: float, production: Sequence[float], committed: Sequence[float], mode: AtpMode
) -> list[float]:
    changes = [made - taken for made, taken in zip(production, committed, strict=True)]
    changes[0] += on_hand
    if mode == "discrete":
        figures, supplied = [0.0] * len(changes), 0
        for at, change in enumerate(changes):
            if production[at]:
                supplied = at
            figures[supplied] += change
        return figures
    cumulative = list(accumulate(changes))
    if mode == "cumulative":
        return cumulative
    return list(accumulate(reversed(cumulative), min))[::-1]


def zone_of(item: Item, days_ahead: int) -> str:
    if days_ahead < item.demand_fence_days:
        return "frozen"
    return "slushy" if days_ahead < item.planning_fence_days else "liquid"


def mps_rows(
    plant: Plant,
    materials: Iterable[ItemMaterials],
    bucket: Bucket = "day",
    atp: AtpMode = "look_ahead",
) -> Iterator[Row]:
    """The items that have orders or forecast of their own."""
    today = plant.today.toordinal()
    for plan in materials:
        if plan.is_master_scheduled:
            yield from item_rows(plant.items[plan.item_id], plan, today, bucket, atp)


def item_rows(
    item: Item, plan: ItemMaterials, today: Day, bucket: Bucket, atp: AtpMode
) -> list[Row]:
    """Weeks and months run without gaps. Days are today and those on which something moves."""
    totals = {period_of(today, bucket): [0.0] * 4}
    for day, forecast, orders, dependent, production in plan.days:
        sums = totals.setdefault(period_of(day, bucket), [0.0] * 4)
        sums[0] += forecast
        sums[1] += orders
        sums[2] += dependent
        sums[3] += production
    starts = sorted(totals) if bucket == "day" else periods(min(totals), max(totals), bucket)
    by_period = [totals.get(start, [0.0] * 4) for start in starts]
    # What parents take is as much spoken for as what customers have ordered.
    committed = [sums[1] + sums[2] for sums in by_period]
    available = available_to_promise(plan.on_hand, [sums[3] for sums in by_period], committed, atp)

    rows: list[Row] = []
    balance, safety_stock = plan.on_hand, figure(plan.safety_stock)
    for start, sums, free in zip(starts, by_period, available, strict=True):
        forecast, orders, dependent, production = sums
        balance += production - forecast - orders - dependent
        rows.append(
            (
                item.item_id,
                ISO[start],
                figure(forecast),
                figure(orders),
                figure(production),
                figure(balance),
                safety_stock,
                figure(free),
                zone_of(item, max(start - today, 0)),
                figure(dependent),
            )
        )
    return rows
