"""The hours that the requested dates would need with no limit, spread evenly over lead times."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from planloop._events.materials import ItemNeeds, Requirement
from planloop._events.plan import Alert, ResourceLoad
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop_crp.engine.model import HOUR, UNIT, Part, Resource, Workdays
from planloop_crp.engine.shop import Shop

Times = NDArray[np.int64]
LONGEST_STEP = 2.0**46
"""Over two thousand years. A longer step counts as this long, so that sums cannot overflow."""
NOISE = HOUR // 1000


class RequiredLoad:
    """Whole numbers, so that taking orders out again leaves nothing behind."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.rows = {resource: row for row, resource in enumerate(shop.resources.values())}
        self.times = np.zeros((len(self.rows), shop.horizon + 1), dtype=np.int64)

    def of(self, resource: Resource) -> Times:
        times: Times = self.times[self.rows[resource]]
        return times

    def add(self, orders: Iterable[tuple[str, Sequence[Requirement]]], sign: int = 1) -> None:
        """Each item's orders, on its preferred routing."""
        by_site: dict[Workdays, list[tuple[Part, Sequence[Requirement]]]] = {}
        for item_id, own in orders:
            if own and (part := self.shop.pools.get(item_id)) and part.steps:
                by_site.setdefault(part.workdays, []).append((part, own))
        for workdays, items in by_site.items():
            self.times += sign * self._spread(workdays, items)

    def _spread(self, workdays: Workdays, items: list[tuple[Part, Sequence[Requirement]]]) -> Times:
        flat: list[Requirement] = []
        uses = []
        for part, own in items:
            span = (len(flat), len(own), max(part.item.lead_time_days, 1))
            flat += own
            for way in (step[0] for step in part.steps):
                pace = (way.setup, way.run, way.cavities / UNIT)
                uses += [(*span, self.rows[used], share, *pace) for used, share in way.uses]
        columns = np.array(uses).T
        counts = columns[1].astype(np.int64)
        first, _, days, row = np.repeat(columns[:4].astype(np.int64), counts, axis=1)
        share, setup, run, cavities = np.repeat(columns[4:], counts, axis=1)
        order = first + np.arange(len(first)) - np.repeat(counts.cumsum() - counts, counts)
        due = np.fromiter((each[1] for each in flat), np.int64, len(flat))[order] - self.shop.today
        quantity = np.fromiter((each[2] for each in flat), float, len(flat))[order]
        time = (setup + np.ceil(quantity / cavities - 1e-9) * run) * share
        whole = np.rint(np.minimum(time, LONGEST_STEP)).astype(np.int64)

        # Work goes to the lead time's working days up to the due day; the past's, to the first.
        soonest = workdays.first_rank
        last = np.array(workdays.rank)[due.clip(0, self.shop.horizon)].clip(soonest)
        start = (last - days + 1).clip(soonest)
        daily = whole // days
        steps = np.zeros((len(self.rows), len(workdays.by_rank) + 1), dtype=np.int64)
        rest = whole - daily * (last - start + 1)
        for rank, amount in ((start, daily + rest), (start + 1, -rest), (last + 1, -daily)):
            np.add.at(steps, (row, rank), amount)
        times = np.zeros_like(self.times)
        times[:, workdays.by_rank] = steps.cumsum(axis=1)[:, :-1]
        return times


def hours_of(times: Times) -> tuple[float, ...]:
    """Up to the last day that has any."""
    busy = np.flatnonzero(times)
    return tuple((times[: busy[-1] + 1] / HOUR).tolist()) if len(busy) else ()


def week_of(day: int, shop: Shop) -> range:
    """The days of that day's week, from today at the earliest."""
    monday = day - (shop.today + day - 1) % 7
    return range(max(monday, 0), min(monday + 7, shop.horizon + 1))


def overloads(resource: Resource, required: Times, shop: Shop) -> list[Alert]:
    starts = [0, *range(week_of(0, shop).stop, shop.horizon + 1, 7)]
    wanted, there = (np.add.reduceat(times, starts) for times in (required, resource.capacity))
    alerts = []
    for week in np.flatnonzero(wanted > there + NOISE).tolist():
        day, hours, capacity = shop.today + starts[week], wanted[week] / HOUR, there[week] / HOUR
        message = (
            f"{resource.id} needs {hours:.1f} h and has {capacity:.1f} h "
            f"in the week of {dt.date.fromordinal(day)}"
        )
        excess = round(float(hours - capacity), 6)
        alerts.append(Alert("overload", None, resource.id, None, None, day, excess, message))
    return alerts


class Demand:
    """The detailed and the rough-cut load that MRP's orders make."""

    def __init__(self, plant: Plant, shop: Shop) -> None:
        self.shop = shop
        self.detailed = RequiredLoad(shop)
        self.rough_cut = RequiredLoad(shop)
        self._critical = {name for name, center in plant.work_centers.items() if center.critical}

    def add(self, needs: Sequence[ItemNeeds], sign: int = 1) -> None:
        self.detailed.add(((item.item_id, item.required) for item in needs), sign)
        if self._critical:
            self.rough_cut.add(((item.item_id, item.master_schedule) for item in needs), sign)

    def loads(
        self, booked: Mapping[Resource, Times], released: Mapping[Resource, Times]
    ) -> tuple[list[ResourceLoad], list[Alert]]:
        """Released work is required as it is booked."""
        loads, alerts = [], []
        for name, resource in self.shop.resources.items():
            required = self.detailed.of(resource) + released.get(resource, 0)
            rough_cut = hours_of(self.rough_cut.of(resource)) if name in self._critical else ()
            hours = hours_of(booked[resource]) if resource in booked else ()
            loads.append(ResourceLoad(name, self.shop.today, hours_of(required), hours, rough_cut))
            alerts += overloads(resource, required, self.shop)
        return loads, alerts


def required_loads(
    plant: Plant, calendar: Calendar, needs: Iterable[ItemNeeds]
) -> tuple[list[ResourceLoad], list[Alert]]:
    """The loads and overloads of an infinite plan, in which nothing is booked."""
    demand = Demand(plant, Shop(plant, calendar))
    demand.add(list(needs))
    return demand.loads({}, {})
