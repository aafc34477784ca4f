"""Bounds that need no solver, so that a schedule of any size has a gap."""

from collections import Counter, defaultdict

from planloop_optimizer.engine.schedule.scope import Goal
from planloop_optimizer.engine.schedule.shop import Shop
from planloop_optimizer.engine.schedule.timeline import Timeline


def simple_bounds(shop: Shop) -> dict[Goal, int]:
    opening = Timeline(shop)
    ends = _soonest_ends(opening)
    return {
        "lateness": sum(job.weight * max(ends[job.steps[-1]] - job.due, 0) for job in shop.jobs),
        "changeover": opening.changeover + _first_mountings(opening),
        "makespan": max([0, *ends, *_busiest_ends(shop)]),
    }


def _soonest_ends(opening: Timeline) -> list[int]:
    """Each step's end if it had the shop to itself, with no changeover."""
    shop = opening.shop
    ends: list[int] = []
    for at, step in enumerate(shop.steps):
        if step.started:
            ends.append(opening.slots[at].finish)
            continue
        ready = max([step.ready, *(ends[earlier] for earlier in step.after)])
        ways = {(shop.machines[choice.machine].clock, choice.minutes) for choice in step.choices}
        ends.append(min(clock.ending(clock.worked(ready) + minutes) for clock, minutes in ways))
    return ends


def _busiest_ends(shop: Shop) -> list[int]:
    """For each set of machines, the end of the work that only they can do, shared out evenly."""
    minutes: Counter[frozenset[int]] = Counter()
    for step in shop.steps:
        minutes[frozenset(c.machine for c in step.choices)] += min(c.minutes for c in step.choices)
    return [
        min(shop.machines[at].clock.ending(total // len(machines)) for at in machines)
        for machines, total in minutes.items()
        if total >= len(machines)
    ]


def _first_mountings(opening: Timeline) -> int:
    """A tool or item that must run at a work centre is changed to there at least once."""
    shop = opening.shop
    cheapest: dict[tuple[str, str], int] = {}
    for center_id, table in {m.center_id: m.changeovers for m in shop.machines}.items():
        for (_, to_id), minutes in table.items():
            cheapest[center_id, to_id] = min(minutes, cheapest.get((center_id, to_id), minutes))
    costs: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    needed = set()
    for step in shop.steps:
        keys = set()
        for choice in step.choices:
            center_id = shop.machines[choice.machine].center_id
            keys.add(key := (center_id, choice.family))
            setup = 0 if step.started else choice.setup
            rows = (cheapest.get((center_id, name), setup) for name in (key[1], choice.item_id))
            costs[key].update((setup, *rows))
        if len(keys) == 1:
            needed |= keys
    return sum(min(costs[key]) for key in needed)
