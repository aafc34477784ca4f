"""Net change: plan again only the items that a change reaches, each once, after its parents."""

import heapq
from collections.abc import Iterator

from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop_mrp.engine.book import Book
from planloop_mrp.engine.item_plan import ItemPlan, plan_finite
from planloop_mrp.engine.records import Takes

_NOTHING = Takes([], [], [], [])


class MaterialsPlanner:
    """Tell its `book` of every change, then `replan`. At first every item is reached.

    An item's plan depends on its position and on nothing that went before, which is why net
    change gives what planning everything again would. Without `with_days`, only items of the
    master schedule get their days.
    """

    def __init__(self, plant: Plant, calendar: Calendar, *, with_days: bool = True) -> None:
        self.book = Book(plant, calendar)
        self._with_days = with_days
        self._takes: dict[str, Takes] = {}

    def replan(self) -> Iterator[tuple[str, ItemPlan | None]]:
        """Each reached item with its plan, or with None if it is gone. Run it to its end."""
        plant = self.book.plant
        reached = self.book.take_reached()
        for item_id in sorted(reached - plant.items.keys()):
            self._takes.pop(item_id, None)
            yield item_id, None
        levels = plant.levels
        queue = sorted((levels[item_id], item_id) for item_id in reached if item_id in levels)
        while queue:
            _, item_id = heapq.heappop(queue)
            plan = plan_finite(self.book.position(item_id, self._takes), self._with_days)
            if plan.takes != self._takes.get(item_id, _NOTHING):
                for line in plant.components.get(item_id, ()):
                    if line.component_id not in reached:
                        reached.add(line.component_id)
                        heapq.heappush(queue, (levels[line.component_id], line.component_id))
            self._takes[item_id] = plan.takes
            yield item_id, plan
