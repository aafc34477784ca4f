"""A schedule as its tables and summary, and the firm orders that applying it makes."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from planloop._events.shop_plan import ShopPlan
from planloop_optimizer.engine.progress import Budget, Commitment, Outcome, ResultTable
from planloop_optimizer.engine.schedule.build import build_shop
from planloop_optimizer.engine.schedule.clock import DAY
from planloop_optimizer.engine.schedule.shop import Job, Objective, Shop
from planloop_optimizer.engine.schedule.solve import solve
from planloop_optimizer.engine.schedule.timeline import Slot, Timeline, is_cold

OPERATIONS = (
    *("planned_order_id", "item_id", "sequence", "work_center_id", "machine", "tool_id"),
    *("setup_start", "start", "end", "quantity", "warm_up_minutes", "changeover_minutes", "late"),
)
LATE_ORDERS = ("planned_order_id", "item_id", "quantity", "due_date", "end", "minutes_late")


def schedule(plan: ShopPlan, budget: Budget, objective: Objective = "changeovers") -> Outcome:
    shop = build_shop(plan)
    result = solve(shop, objective, budget)
    best = result.best
    tables = {
        "operations": ResultTable(OPERATIONS, list(_operations(best))),
        "late_orders": ResultTable(LATE_ORDERS, [_late_order(best, job) for job in _late(best)]),
    }
    commitments = [
        _commitment(best, job) for job in shop.jobs if not shop.steps[job.steps[0]].started
    ]
    summary = budget.summary(result.value, result.bound, optimal=result.optimal) | {
        "minimised": objective,
        "orders": len(shop.jobs),
        "operations": len(shop.steps),
        "schedule": _figures(best),
        "due_date_order": _figures(result.due_date_order),
        "late_order_ids": [job.supply.supply_id for job in _late(best)],
        "unplanned": plan.unplanned,
        "short_of_material": {j.supply.supply_id: j.short_of for j in shop.jobs if j.short_of},
    }
    return Outcome(summary, tables, commitments)


def _figures(timeline: Timeline) -> dict[str, int]:
    late = [_minutes_late(timeline, job) for job in _late(timeline)]
    return {
        "late_orders": len(late),
        "lateness_minutes": sum(late),
        "weighted_lateness": timeline.lateness,
        "changeovers": sum(slot.start > slot.begin for slot in timeline.slots.values()),
        "changeover_minutes": timeline.changeover,
        "makespan_minutes": timeline.makespan,
    }


def _minutes_late(timeline: Timeline, job: Job) -> int:
    return max(timeline.slots[job.steps[-1]].finish - job.due, 0)


def _late(timeline: Timeline) -> list[Job]:
    """The latest first."""
    late = (job for job in timeline.shop.jobs if _minutes_late(timeline, job))
    return sorted(late, key=lambda job: -_minutes_late(timeline, job))


def _late_order(timeline: Timeline, job: Job) -> tuple[Any, ...]:
    supply = job.supply
    return (
        supply.supply_id,
        supply.item_id,
        _plain(supply.quantity),
        dt.date.fromordinal(supply.due).isoformat(),
        _moment(timeline.shop, timeline.slots[job.steps[-1]].finish),
        _minutes_late(timeline, job),
    )


def _operations(timeline: Timeline) -> Iterator[tuple[Any, ...]]:
    """Machine by machine, in running order."""
    shop = timeline.shop
    before: dict[int, Slot] = {}
    for slot in sorted(timeline.slots.values(), key=lambda slot: slot.choice.machine):
        choice, step = slot.choice, shop.steps[slot.step]
        machine, job = shop.machines[choice.machine], shop.jobs[step.job]
        warm_up = machine.warm_up * is_cold(machine, before.get(choice.machine), slot.begin)
        before[choice.machine] = slot
        yield (
            job.supply.supply_id,
            choice.item_id,
            step.sequence,
            machine.center_id,
            machine.number,
            None if choice.tool is None else choice.family,
            _moment(shop, machine.clock.starting(slot.begin) - warm_up),
            _moment(shop, machine.clock.starting(slot.start)),
            _moment(shop, slot.finish),
            _plain(step.quantity),
            warm_up,
            slot.start - slot.begin,
            _minutes_late(timeline, job) > 0,
        )


def _commitment(timeline: Timeline, job: Job) -> Commitment:
    """A firm order names one work centre and tool: those of its longest step with a choice."""
    shop, supply = timeline.shop, job.supply
    first, last = timeline.slots[job.steps[0]], timeline.slots[job.steps[-1]]
    start = shop.machines[first.choice.machine].clock.starting(first.start)

    def weight(at: int) -> tuple[bool, int]:
        ways = {(shop.machines[c.machine].center_id, c.tool) for c in shop.steps[at].choices}
        return len(ways) > 1, timeline.slots[at].choice.minutes

    choice = timeline.slots[max(job.steps, key=weight)].choice
    return Commitment(
        "make",
        supply.item_id,
        supply.quantity,
        release_day=start // DAY + 1,
        due_day=max(last.finish - 1, start) // DAY + 1,
        planned_order_id=supply.supply_id,
        work_center_id=shop.machines[choice.machine].center_id,
        tool_id=None if choice.tool is None else choice.family,
        customer_id=supply.customer_id,
    )


def _moment(shop: Shop, minute: int) -> str:
    return (dt.datetime.fromordinal(shop.today) + dt.timedelta(minutes=minute)).isoformat()


def _plain(quantity: float) -> float:
    return int(quantity) if quantity == int(quantity) else round(quantity, 6)
