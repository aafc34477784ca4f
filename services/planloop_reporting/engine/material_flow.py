"""Which supply each make order takes its components from, first come first served.

MRP's pegging will not do for this. It stands on the dates that MRP wanted, and sets stock aside
for forecast and safety stock, so it can tie an order to supply that comes long after its start.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from planloop._events.plan import Promise, Supply, SupplyKey
from planloop._plant.fields import Day
from planloop._plant.state import Plant

_ROUNDING = 1e-4


class _Demand(NamedTuple):
    day: Day
    quantity: float
    customer_id: str | None = None
    priority: int | None = None
    parent: SupplyKey | None = None


@dataclass(slots=True)
class _Lot:
    """With no supply, it is stock."""

    day: Day
    left: float
    supply: Supply | None = None


class MaterialFlow:
    """On the plan's final dates. `on_hand` is each item's free stock, assumed moves included."""

    def __init__(
        self,
        plant: Plant,
        supplies: Iterable[Supply],
        promises: Iterable[Promise],
        on_hand: Mapping[str, float],
    ) -> None:
        self.sources: defaultdict[SupplyKey, list[Supply]] = defaultdict(list)
        self.short_of: defaultdict[SupplyKey, list[str]] = defaultdict(list)
        self.priorities: dict[SupplyKey, int] = {}
        """That of the most important sales order that a supply serves, through every level."""
        self._today = plant.today.toordinal()
        by_item, owned = defaultdict(list), defaultdict(list)
        for supply in sorted(supplies, key=lambda s: (s.due, s.source, s.supply_id)):
            by_item[supply.item_id].append(supply)
        for row in plant.stock.values():
            if row.customer_id:
                owned[row.item_id].append((row.customer_id, row.on_hand - row.reserved))

        demands = _outside_demands(plant, promises)
        for item_id in sorted(plant.items, key=lambda item_id: (plant.levels[item_id], item_id)):
            stock = on_hand.get(item_id, 0) - sum(quantity for _, quantity in owned[item_id])
            self._serve(
                item_id, [(None, stock), *owned[item_id]], by_item[item_id], demands[item_id]
            )
            for supply in by_item[item_id]:
                if supply.source in ("proposed", "booked", "firm") and not supply.assumed:
                    whose = supply.customer_id, self.priorities.get(supply.key), supply.key
                    for line in plant.components.get(item_id, ()):
                        quantity = supply.quantity * line.gross_quantity
                        demands[line.component_id].append(_Demand(supply.release, quantity, *whose))

    def _serve(
        self,
        item_id: str,
        stock: Iterable[tuple[str | None, float]],
        supplies: Iterable[Supply],
        demands: Iterable[_Demand],
    ) -> None:
        pools: defaultdict[str | None, deque[_Lot]] = defaultdict(deque)
        debts = []
        for owner, quantity in stock:
            if quantity < 0:
                debts.append(_Demand(self._today, -quantity, owner))
            else:
                pools[owner].append(_Lot(self._today, quantity))
        for supply in supplies:
            pools[supply.customer_id].append(_Lot(supply.due, supply.quantity, supply))
        for demand in (*debts, *sorted(demands, key=lambda d: (d.day, d.priority is None))):
            # A customer's own supply first, if it is in time; then the plant's; then the rest.
            own = pools[demand.customer_id]
            left = self._draw(own, demand, demand.quantity, in_time=True)
            left = self._draw(own, demand, self._draw(pools[None], demand, left))
            if left > _ROUNDING and demand.parent:
                self.short_of[demand.parent].append(item_id)

    def _draw(
        self, pool: deque[_Lot], demand: _Demand, left: float, in_time: bool = False
    ) -> float:
        while left > _ROUNDING and pool and not (in_time and pool[0].day > demand.day):
            lot = pool[0]
            taken = min(left, lot.left)
            left, lot.left = left - taken, lot.left - taken
            if lot.left <= 0:
                pool.popleft()
            if lot.supply and demand.parent:
                self.sources[demand.parent].append(lot.supply)
            if lot.supply and demand.priority is not None:
                known = self.priorities.get(lot.supply.key, demand.priority)
                self.priorities[lot.supply.key] = min(known, demand.priority)
        return left


def _outside_demands(plant: Plant, promises: Iterable[Promise]) -> defaultdict[str, list[_Demand]]:
    """Of sales orders and ramping lines."""
    demands: defaultdict[str, list[_Demand]] = defaultdict(list)
    today = plant.today.toordinal()
    for promise in sorted(promises, key=lambda promise: promise.arrival):
        if promise.promised is not None:
            order, day = plant.orders[promise.order_id], max(promise.promised, today)
            demand = _Demand(day, order.open_quantity, order.customer_id, order.priority)
            demands[order.item_id].append(demand)
    for _, ramp in sorted(plant.ramp_supply.items()):
        for item_id, date, quantity in ramp.claims:
            demands[item_id].append(_Demand(max(date.toordinal(), today), quantity))
    return demands
