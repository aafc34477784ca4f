"""The components that the lines can count on: the plant's own stock and what is on order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop._plant.tables import RampSupply, Receipt, WorkOrder
from planloop_capacity_plan.engine.surroundings import Component
from planloop_capacity_plan.engine.tie import Tie, rounded_down

MATERIAL_TABLES = frozenset({"items", "bom", "stock", "receipts", "work_orders"})


def components(
    plant: Plant,
    uses: Mapping[str, float],
    own: Tie,
    ties: Iterable[Tie],
    served_first: Iterable[RampSupply],
) -> tuple[Component, ...]:
    """Planned orders never count: they follow from the promises that this supply carries."""
    today = plant.today.toordinal()
    supply: dict[str, defaultdict[Day, float]] = {item_id: defaultdict(float) for item_id in uses}
    moves = [moves for tie in ties for moves in (tie.moves(plant), tie.moves_in_flight)]
    for item_id, by_day in supply.items():
        item, stock = plant.items[item_id], plant.stock.get((item_id, None))
        free = stock.on_hand - stock.reserved if stock else 0
        free += sum(each.get(item_id, 0) for each in moves)
        unposted = own.unposted.get(item_id, 0)
        by_day[today] = rounded_down(free, item) + unposted - rounded_down(unposted, item)

    on_order: list[Receipt | WorkOrder] = [*plant.receipts.values(), *plant.work_orders.values()]
    for order in on_order:
        if order.item_id in supply and order.customer_id is None:
            quantity = rounded_down(order.quantity, plant.items[order.item_id])
            supply[order.item_id][max(order.due_date.toordinal(), today)] += quantity
    for other in served_first:
        for item_id, date, quantity in other.claims:
            if item_id in supply:
                supply[item_id][date.toordinal()] -= quantity
    return tuple(
        Component(item_id, each, {day: round(q, 9) for day, q in supply[item_id].items()})
        for item_id, each in uses.items()
    )
