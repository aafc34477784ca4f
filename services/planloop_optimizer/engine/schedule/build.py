"""The shop that a plan's make orders and master data describe."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from planloop import _limits
from planloop._events.plan import Supply
from planloop._events.shop_plan import ShopPlan
from planloop._plant import tables as t
from planloop._plant.efficiency import efficiency
from planloop._problems import Problem, Refused, TooLarge
from planloop_optimizer.engine.schedule.clock import DAY, Clock
from planloop_optimizer.engine.schedule.resources import machines_of, tool_of, whole_minutes
from planloop_optimizer.engine.schedule.shop import Choice, Job, Machine, Shop, Step, Tool

_USUAL_PRIORITIES = range(1, 10)


class _Way(NamedTuple):
    """A routing row with its times for one order."""

    center_id: str
    tool_id: str | None
    minutes: int
    setup: int


class _Work(NamedTuple):
    """A step that is still to do."""

    sequence: int
    quantity: float
    ways: list[_Way]


def build_shop(plan: ShopPlan) -> Shop:
    """Raise `Refused` for work that nothing in the plant can do."""
    if plan.unplanned and not plan.orders:
        raise Refused(Problem(f"{name} has no plan: {why}") for name, why in plan.unplanned.items())
    times = _Times(plan)
    work = [list(times.work_of(order.supply)) for order in plan.orders]
    ways = [way for steps in work for step in steps for way in step.ways]
    machines, tools = _resources(plan, ways)
    at_center = defaultdict(list)
    for at, machine in enumerate(machines):
        at_center[machine.center_id].append(at)
    tool_at: dict[str | None, int] = {tool.tool_id: at for at, tool in enumerate(tools)}
    levels = sorted(
        {o.priority for o in plan.orders if o.priority is not None} | {*_USUAL_PRIORITIES}
    )

    jobs: list[Job] = []
    steps: list[Step] = []
    last_steps: list[tuple[int, ...]] = []
    impossible: dict[tuple[str, int], Problem] = {}
    for (supply, priority, material_day, waits_for, short_of), to_do in zip(
        plan.orders, work, strict=True
    ):
        item_id, first = supply.item_id, len(steps)
        started = _is_started(supply)
        after = () if started else tuple(step for at in waits_for for step in last_steps[at])
        ready = 0 if started else (material_day - plan.today) * DAY
        for sequence, quantity, step_ways in to_do:
            choices = tuple(
                Choice(at, tool_at.get(tool_id), minutes, setup, tool_id or item_id, item_id)
                for center_id, tool_id, minutes, setup in step_ways
                if tool_id is None or tool_id in tool_at
                for at in at_center[center_id]
            )
            if not choices:
                impossible[item_id, sequence] = _no_way(item_id, sequence, step_ways, tool_at)
            steps.append(Step(len(jobs), sequence, quantity, choices, after, ready, started))
            after, started = (len(steps) - 1,), False
        last_steps.append(after)
        if to_do:
            weight = 1 if priority is None else len(levels) - bisect_left(levels, priority)
            due = (supply.due - plan.today + 1) * DAY
            jobs.append(Job(supply, range(first, len(steps)), due, weight, short_of))
    if impossible:
        raise Refused(impossible.values())
    return Shop(plan.today, tuple(machines), tuple(tools), tuple(jobs), tuple(steps))


def _is_started(supply: Supply) -> bool:
    return supply.assumed or supply.source == "work_order"


class _Times:
    """How long steps take, and how much is left of work that has started."""

    def __init__(self, plan: ShopPlan) -> None:
        self.plan = plan
        self.cavities: dict[str | None, int] = {row.tool_id: row.cavities for row in plan.tools}
        self.pace = {center.key: efficiency(center) or 1 for center, _, _ in plan.centers}
        self.work_orders = {row.work_order_id: row for row in plan.work_orders}

    def work_of(self, supply: Supply) -> Iterator[_Work]:
        released = self.work_orders[supply.supply_id] if supply.source == "work_order" else None
        passed = dict(released.passed) if released else {}
        booked = [booking for booking in supply.bookings if booking.day >= self.plan.today]
        first = (released.next_sequence or 0) if released else 0
        if _is_started(supply) and booked:
            first = max(first, min(booking.sequence for booking in booked))
        is_next = _is_started(supply)
        for rows in self.plan.steps[supply.item_id]:
            sequence = rows[0].sequence
            quantity = supply.quantity - passed.get(sequence, 0)
            if sequence < first or quantity <= 0:
                continue
            ways = [self._way(row, quantity) for row in rows]
            if is_next:
                here = [booking for booking in booked if booking.sequence == sequence]
                places = {(booking.work_center_id, booking.tool_id) for booking in here}
                ways = [way for way in ways if (way.center_id, way.tool_id) in places] or ways
                hours = sum(booking.hours for booking in here) if here else None
                ways = [self._rest(way, hours, sequence in passed) for way in ways]
            yield _Work(sequence, quantity, ways)
            is_next = False

    def _way(self, row: t.Routing, quantity: float) -> _Way:
        cycles = math.ceil(round(quantity / self.cavities.get(row.tool_id, 1), 6))
        minutes = whole_minutes(cycles * row.run_minutes / self.pace[row.work_center_id])
        return _Way(row.work_center_id, row.tool_id, minutes, whole_minutes(row.setup_minutes))

    def _rest(self, way: _Way, booked_hours: float | None, reported: bool) -> _Way:
        """A step that is reported or assumed to be under way is set up already."""
        if booked_hours is not None:
            left = whole_minutes(round(60 * booked_hours / self.pace[way.center_id], 3))
            if left < way.minutes:
                return way._replace(minutes=left, setup=0)
        return way._replace(setup=0) if reported else way


def _resources(plan: ShopPlan, ways: Sequence[_Way]) -> tuple[list[Machine], list[Tool]]:
    lengths, downtime = defaultdict(list), defaultdict(list)
    changeovers: defaultdict[str, dict[tuple[str, str], int]] = defaultdict(dict)
    for way in ways:
        lengths[way.center_id].append(way.minutes + way.setup)
    for stop in plan.downtime:
        downtime[stop.resource_id].append(stop)
    for row in plan.changeovers:
        changeovers[row.work_center_id][row.from_id, row.to_id] = whole_minutes(row.minutes)
    _refuse_too_many_choices(plan, lengths)
    # Machines with the same hours share one clock, which keeps the model small.
    clock_of = cache(Clock)
    machines = []
    for calendar in plan.centers:
        key = calendar.center.work_center_id
        machines += machines_of(
            calendar, downtime[key], changeovers[key], lengths[key], plan.today, clock_of
        )
    users = Counter(way.tool_id for way in ways)
    # Copies far beyond the machines that could hold them would only slow the search.
    tools = [
        tool_of(row, downtime[row.key], min(users[row.key], 2 * len(machines) + 1), plan.today)
        for row in plan.tools
    ]
    return machines, [tool for tool in tools if tool.copies]


def _refuse_too_many_choices(plan: ShopPlan, lengths: Mapping[str, Sequence[int]]) -> None:
    steps = ((center, len(lengths.get(center.key, ()))) for center, _, _ in plan.centers)
    choices = sum(count * min(center.machines, count) for center, count in steps)
    if choices > _limits.SCHEDULE_CHOICES:
        message = (
            f"{choices:,} pairs of step and machine are more than {_limits.SCHEDULE_CHOICES:,}"
        )
        raise TooLarge(Problem(f"{message}: take fewer days", field="days"))


def _no_way(
    item_id: str, sequence: int, ways: Sequence[_Way], tools: Mapping[str | None, int]
) -> Problem:
    reasons = {
        f"the plant has no tool {way.tool_id!r}"
        if way.tool_id and way.tool_id not in tools
        else f"work centre {way.center_id!r} has no machine with hours to work"
        for way in ways
    }
    message = f"step {sequence} of {item_id!r} cannot be done: {', '.join(sorted(reasons))}"
    return Problem(message, table="routings")
