"""From net needs to orders. The rules that size a single need are shared with promising."""

from collections.abc import Iterable

from planloop import _limits
from planloop._plant.fields import Day
from planloop._plant.lots import largest_lot, next_lot, round_up
from planloop._plant.tables import Item
from planloop_mrp.engine.dates import Dates
from planloop_mrp.engine.netting import Needs
from planloop_mrp.engine.records import TOLERANCE, Demand, Lot

YEAR_DAYS = 365


class LotSizer:
    """Collects one item's orders, and the needs that are too large to order."""

    def __init__(self, item: Item, dates: Dates, demands: Iterable[Demand], today: Day) -> None:
        self.lots: list[Lot] = []
        self.refused: list[tuple[Day, float]] = []
        self._item, self._dates = item, dates
        self._limit = min(largest_lot(item) * _limits.LOTS_PER_NEED, _limits.PLANNED_QUANTITY)
        self._yearly_demand = 0.0
        if item.lot_sizing_rule == "eoq":
            self._yearly_demand = sum(
                quantity
                for day, kind, _, _, quantity, _ in demands
                if day < today + YEAR_DAYS and kind != "safety_stock"
            )

    def cover(self, needs: Needs, customer_id: str | None) -> None:
        item, dates = self._item, self._dates
        if item.lot_sizing_rule == "period_order":
            needs = by_period(_whole(item, needs), item.period_days)
        elif item.lot_sizing_rule == "wagner_whitin":
            needs = cheapest_split(_whole(item, needs), item.order_cost, item.holding_cost)
        # Most items are these, and their lot is worth working out without two calls.
        is_plain = item.lot_sizing_rule == "exact" and item.whole_units
        covered, limit, lots = TOLERANCE, self._limit, self.lots
        # Needs that fall due together, as Saturday's and Sunday's do, are one need.
        merged = dict(zip(map(dates.__getitem__, needs), needs.values(), strict=True))
        for (release, due), lack in merged.items():
            if lack <= covered:
                continue
            if is_plain and lack < limit:
                quantity = -((covered - lack) // 1)
                lots.append((release, due, quantity, customer_id))
                covered += quantity
            else:
                covered += self.order(release, due, lack - covered, customer_id)

    def order(self, release: Day, due: Day, need: float, customer_id: str | None) -> float:
        """Return how much need is dealt with: all of it, and the rest of the last lot."""
        if need > self._limit:
            self.refused.append((due, need + TOLERANCE))
            return need + TOLERANCE
        ordered = 0.0
        while ordered < need:
            # However small, a need is at least the smallest quantity there is.
            rest = max(need - ordered, TOLERANCE)
            quantity = next_lot(self._item, rest, self._yearly_demand)
            self.lots.append((release, due, quantity, customer_id))
            ordered += quantity
        return ordered


def by_period(needs: Needs, period_days: int) -> Needs:
    periods = {}
    start = None
    for day, lack in needs.items():
        if start is None or day >= start + period_days:
            start = day
        periods[start] = lack
    return periods


def cheapest_split(needs: Needs, order_cost: float, holding_cost: float) -> Needs:
    """Wagner and Whitin's dynamic programme. Of two equally cheap plans, it holds less stock."""
    per_day = holding_cost / YEAR_DAYS
    costs: list[float] = []
    """For each need: the cheapest plan so far whose last order is placed for that need."""
    last_order: list[int] = []
    best, first, before = 0.0, 0, 0.0
    days = list(needs)
    for day, lack in needs.items():
        for at in range(first, len(costs)):
            costs[at] += (lack - before) * (day - days[at]) * per_day
        costs.append(best + order_cost)
        # An order that is not the best for one need is the best for no later need either.
        first = min(reversed(range(first, len(costs))), key=costs.__getitem__)
        best, before = costs[first], lack
        last_order.append(first)
    orders = {}
    end = len(needs) - 1
    while end >= 0:
        orders[days[last_order[end]]] = needs[days[end]]
        end = last_order[end] - 1
    return dict(reversed(orders.items()))


def _whole(item: Item, needs: Needs) -> Needs:
    """A need that the rounding of an earlier one covers must not open a period or cost an order."""
    first_days: dict[float, Day] = {}
    for day, lack in needs.items():
        first_days.setdefault(round_up(item, lack - TOLERANCE), day)
    return {day: lack for lack, day in first_days.items()}
