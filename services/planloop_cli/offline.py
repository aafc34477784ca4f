"""The services' engines in one process, with no broker and no database."""

import datetime as dt
from collections.abc import Iterator

from planloop._events.derived import SupplyProposed
from planloop._events.facts import DayRolled, Fact
from planloop._events.materials import ItemMaterials, ItemNeeds
from planloop._events.plan import Alert, Promise, PromiseGiven, ResourceLoad, Supply, SupplyKey
from planloop._plant import effects
from planloop._plant.calendar import touches_calendar
from planloop._plant.checks import check
from planloop._plant.state import Plant
from planloop._plant.tables import Today
from planloop_calendar.engine.build import build_calendar
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.planner import Planner
from planloop_mrp.engine.net_change import MaterialsPlanner
from planloop_reporting.engine.cells import Row
from planloop_reporting.engine.tables import plan_tables


class OfflinePlan:
    """One plant. `take` facts, then `settle`: the attributes then hold what reporting would.

    Without `with_days`, only items of the master schedule have days in `materials`.
    """

    def __init__(self, today: dt.date, *, with_days: bool = True) -> None:
        self.plant = Plant()
        self.calendar = build_calendar(Plant([Today(date=today)]))
        self.planner = Planner(self.plant, self.calendar)
        self.capacity = Capacity(self.planner)
        self.seq = 0
        self.history: list[PromiseGiven] = []
        self.proposals: dict[str, Supply] = {}
        self.materials: dict[str, ItemMaterials] = {}
        self.loads: dict[str, ResourceLoad] = {}
        self.alerts: dict[Alert, None] = {}
        """crp's own. Those of mrp are in `materials`."""
        self._mrp = MaterialsPlanner(self.plant, self.calendar, with_days=with_days)
        self.take(DayRolled(date=today))

    @property
    def promises(self) -> dict[str, Promise]:
        return self._mrp.book.promises

    @property
    def supplies(self) -> dict[SupplyKey, Supply]:
        """All of it, proposals on their final dates included."""
        return {supply.key: supply for supply in self._all_supplies()}

    def take(self, fact: Fact, *, is_checked: bool = False) -> None:
        """Promise and repair. A fact that the gateway would refuse raises and changes nothing."""
        changes = effects.effects(self.plant, fact)
        if not is_checked:
            check(self.plant, fact, changes)
        self.plant.commit(changes)
        self.seq += 1
        if touches_calendar(changes):
            # The engines hold references to this one object.
            vars(self.calendar).update(vars(build_calendar(self.plant)))
        for _ in self.planner.apply(self.seq, fact, changes):
            pass
        self._mrp.book.note_changes(changes)

    def settle(self) -> None:
        """Run MRP on the bookings so far, and fit its proposals into the hours that are left."""
        booked = self.planner.take_outcome(self.seq).booked
        self.history += booked.history
        self._mrp.book.note_booked(booked)
        proposed = SupplyProposed(seq=self.seq)
        for item_id, plan in self._mrp.replan():
            proposed.items.append(plan.needs if plan else ItemNeeds(item_id, (), (), ()))
            if plan:
                self.materials[item_id] = plan.materials
            else:
                self.materials.pop(item_id, None)
        self.capacity.note(proposed)

        loaded = self.capacity.refit(self.seq)
        for supply_id in loaded.dropped_proposals:
            self.proposals.pop(supply_id, None)
        self.proposals.update((supply.supply_id, supply) for supply in loaded.proposals)
        for resource_id in loaded.dropped_loads:
            self.loads.pop(resource_id, None)
        self.loads.update((load.resource_id, load) for load in loaded.loads)
        for alert in loaded.dropped_alerts:
            self.alerts.pop(alert, None)
        self.alerts |= dict.fromkeys(loaded.alerts)

    def tables(self) -> dict[str, Iterator[Row]]:
        """The plan tables as of the last `settle`; read them before the next `take`."""
        return plan_tables(
            self.plant,
            self.calendar,
            self.promises.values(),
            self._all_supplies(),
            self.materials.values(),
            self.loads,
            self.alerts,
        )

    def _all_supplies(self) -> Iterator[Supply]:
        for of_item in self._mrp.book.supplies.values():
            yield from of_item.values()
        yield from self.proposals.values()
