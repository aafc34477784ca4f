"""The mounting order of each machine, and small changes to it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise
from random import Random
from typing import NamedTuple

from planloop_optimizer.engine.schedule.shop import Choice, Objective, Shop
from planloop_optimizer.engine.schedule.timeline import Timeline

_MINOR_SHARE = 0.25


class Run(NamedTuple):
    step: int
    choice: Choice


Lane = list[Run]
Lanes = dict[int, Lane]
"""By machine. A step in no lane goes, once it is ready, to the machine that ends it first."""


def lanes_of(timeline: Timeline) -> Lanes:
    """Only work centres with much changeover get lanes, so that the others follow any change."""
    shop = timeline.shop
    slots = [slot for slot in timeline.slots.values() if not shop.steps[slot.step].started]
    minutes: Counter[str] = Counter()
    for slot in slots:
        minutes[shop.machines[slot.choice.machine].center_id] += slot.start - slot.begin
    least = _MINOR_SHARE * max(minutes.values(), default=0)
    lanes: Lanes = {at: [] for at in range(len(shop.machines))}
    for slot in slots:
        if minutes[shop.machines[slot.choice.machine].center_id] >= least:
            lanes[slot.choice.machine].append(Run(slot.step, slot.choice))
    return lanes


def lane_changeover(opening: Timeline, machine: int, lane: Lane) -> int:
    last = opening.last[machine]
    before, total, changeover = last and last.choice, 0, opening.shop.changeover
    for _, choice in lane:
        total += changeover(before, choice)
        before = choice
    return total


def follow(opening: Timeline, lanes: Lanes, objective: Objective, most: float) -> Timeline | None:
    """The schedule of these lanes, unless they block each other or its `delay` passes `most`."""
    shop, timeline = opening.shop, opening.copy()
    waiting = list(shop.open_predecessors)
    chosen = {step: choice for lane in lanes.values() for step, choice in lane}
    behind = {a.step: b.step for lane in lanes.values() for a, b in pairwise(lane)}
    for step in behind.values():
        waiting[step] += 1
    jobs, steps = shop.jobs, shop.steps
    events = [
        (timeline.ready(at), jobs[steps[at].job].due, at)
        for at in shop.open_steps
        if not waiting[at]
    ]
    heapify(events)
    while events:
        at = heappop(events)[2]
        choice = chosen.get(at)
        slot = timeline.fit(at, choice, timeline.ready(at)) if choice else timeline.soonest(at)
        timeline.add(slot)
        if timeline.delay(objective) > most:
            return None
        for later in (*shop.followers[at], behind[at]) if at in behind else shop.followers[at]:
            waiting[later] -= 1
            if not waiting[later]:
                now = timeline.ready(later)
                if later in chosen and (last := timeline.last[chosen[later].machine]):
                    now = max(now, last.finish)
                heappush(events, (now, jobs[steps[later].job].due, later))
    return timeline if len(timeline.slots) == len(steps) else None


class Moves:
    """Random changes that keep a mould's runs together more often than not."""

    def __init__(self, shop: Shop, random: Random) -> None:
        self.shop, self.random = shop, random

    def propose(self, lanes: Lanes, timeline: Timeline) -> Lanes | None:
        """The lanes that would change; None if the draw was no move."""
        random = self.random
        (source,) = random.choices(list(lanes), [len(lane) for lane in lanes.values()])
        lane = lanes[source]
        low, high = self._block(lane, random.randrange(len(lane)))
        block = lane[low:high]
        wanted = random.choice(self.shop.steps[block[0].step].choices)
        target, kind = wanted.machine, random.random()
        moved = self._on(block, target, wanted.tool)
        if moved is None:
            return None
        if kind < 0.08:
            return (
                {source: [*lane[:low], *reversed(block), *lane[high:]]} if high > low + 1 else None
            )
        rest = lane[:low] + lane[high:]
        other = rest if target == source else lanes[target]
        at = self._place(other, moved[0], timeline.slots[block[0].step].finish, timeline)
        if kind < 0.6 or at == len(other):
            return {source: rest, target: [*other[:at], *moved, *other[at:]]}
        if kind < 0.7 and target != source:
            tails = self._on(lane[low:], target), self._on(other[at:], source)
            if tails[0] is None or tails[1] is None:
                return None
            return {source: lane[:low] + tails[1], target: other[:at] + tails[0]}
        return self._swap(lanes, source, (low, high), moved, at)

    def _swap(
        self, lanes: Lanes, source: int, span: tuple[int, int], moved: Lane, at: int
    ) -> Lanes | None:
        target, (low, high) = moved[0].choice.machine, span
        lane, other = lanes[source], lanes[target]
        first, last = self._block(other, at + len(moved) if target == source and at >= low else at)
        back = self._on(other[first:last], source)
        if back is None:
            return None
        if target != source:
            return {
                source: lane[:low] + back + lane[high:],
                target: other[:first] + moved + other[last:],
            }
        if high <= first:
            return {source: lane[:low] + back + lane[high:first] + moved + lane[last:]}
        if last <= low:
            return {source: lane[:first] + moved + lane[last:low] + back + lane[high:]}
        return None

    def _block(self, lane: Lane, at: int) -> tuple[int, int]:
        """One run, or all the runs of its mould next to it, and at times the next moulds' too."""
        if self.random.random() < 0.25:
            return at, at + 1
        low = high = at
        while low and lane[low - 1].choice.family == lane[at].choice.family:
            low -= 1
        while high < len(lane) and (high == at or self.random.random() < 0.35):
            family = lane[high].choice.family
            while high < len(lane) and lane[high].choice.family == family:
                high += 1
        return low, high

    def _place(self, lane: Lane, run: Run, finish: int, timeline: Timeline) -> int:
        """Beside a run of the same mould, at about the same time as before, or anywhere."""
        random, draw = self.random, self.random.random()
        if draw < 0.3:
            kin = [at for at, (_, choice) in enumerate(lane) if choice.family == run.choice.family]
            if kin:
                return random.choice(kin) + random.randrange(2)
        if draw < 0.7:
            at = sum(timeline.slots[step].finish < finish for step, _ in lane)
            return min(max(at + round(random.gauss(0, 3)), 0), len(lane))
        return random.randint(0, len(lane))

    def _on(self, runs: Sequence[Run], machine: int, tool: int | None = None) -> Lane | None:
        """The same steps on that machine: with this tool where they may, else with their own."""
        lane = []
        for step, old in runs:
            by_tool: Mapping[int | None, Choice] = {
                c.tool: c for c in self.shop.steps[step].choices if c.machine == machine
            }
            if not by_tool:
                return None
            lane.append(
                Run(
                    step, by_tool.get(tool) or by_tool.get(old.tool) or next(iter(by_tool.values()))
                )
            )
        return lane
