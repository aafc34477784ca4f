"""One resource in one period, and the orders that need it then."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from planloop._events.facts import OrdersFirmed, TablesChanged
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.model import Part, Resource, Way, units
from planloop_crp.engine.prescription import Kind
from planloop_crp.engine.required_load import NOISE


class Need(NamedTuple):
    """An order of the infinite plan."""

    part: Part
    due: int
    quantity: int


class Option(NamedTuple):
    """A remedy: the time that it adds to capacity, and takes from what is required."""

    name: str
    kind: Kind
    description: str
    added: float
    relieved: float
    fact: TablesChanged | OrdersFirmed


class Overload:
    def __init__(self, capacity: Capacity, resource: Resource, days: range) -> None:
        self.planner = capacity.planner
        self.plant = capacity.planner.plant
        self.shop = capacity.planner.ledger.shop
        self.resource = resource
        self.days = days
        self.daily = capacity.demand.detailed.of(resource)
        self.daily = self.daily + capacity.released_times().get(resource, 0)
        self.capacity = sum(resource.capacity[day] for day in days)
        self.required = int(self.daily[days.start : days.stop].sum())
        self.excess = self.required - self.capacity
        self.needs = sorted(self._needs(capacity), key=self.time, reverse=True)
        """The largest first."""

    @property
    def is_overloaded(self) -> bool:
        return self.excess > NOISE

    def _needs(self, capacity: Capacity) -> Iterator[Need]:
        for part in self.resource.parts:
            if part.customer is None and (item := capacity.needs.get(part.item.item_id)):
                for _, due, quantity in item.required:
                    day = min(due - self.shop.today, self.shop.horizon)
                    if self.time(need := Need(part, day, units(quantity))):
                        yield need

    def time(self, need: Need, instead: Way | None = None, days: range | None = None) -> float:
        """What the order needs of the resource in the period, as the required load spreads it."""
        part, due, quantity = need
        days = days or self.days
        workdays, lead_time = part.workdays, max(part.item.lead_time_days, 1)
        last = workdays.rank[max(due, 0)]
        ranks = (max(rank, workdays.first_rank) for rank in range(last - lead_time + 1, last + 1))
        within = sum(workdays.by_rank[rank] in days for rank in ranks)
        if not within or quantity <= 0:
            return 0
        ways = [
            instead if instead and instead.row.sequence == step[0].row.sequence else step[0]
            for step in part.steps
        ]
        whole = sum(
            way.duration(quantity) * share
            for way in ways
            for used, share in way.uses
            if used is self.resource
        )
        return whole * within / lead_time

    def date(self, day: int) -> dt.date:
        return dt.date.fromordinal(self.shop.today + day)
