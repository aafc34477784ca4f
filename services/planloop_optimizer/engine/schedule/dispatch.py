"""Schedules by rule of thumb: quick at any size, so that there is always a plan."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from planloop_optimizer.engine.schedule.clock import DAY
from planloop_optimizer.engine.schedule.shop import Objective, Shop
from planloop_optimizer.engine.schedule.timeline import Slot, Timeline

_REACH_DAYS = (0, 2, 7, 1, 4, 14, 3, 10, 28)
_LOOK_AHEAD = 100
"""How far down a queue a machine looks for a cheap changeover."""

_Rank = tuple[int, int, int]
"""A step's urgency in minutes, a tie-break, and the step. The lowest goes first."""


@dataclass(frozen=True, slots=True)
class Rule:
    """With `reach`, the cheapest changeover wins among steps that near the most urgent one."""

    ranks: Sequence[_Rank]
    reach: int | None = None


def due_date_rule(shop: Shop) -> Rule:
    """Plain due-date order, the more important order first where the dates are the same."""
    jobs = [shop.jobs[step.job] for step in shop.steps]
    return Rule([(job.due, -job.weight, at) for at, job in enumerate(jobs)])


def other_rules(shop: Shop, objective: Objective) -> Iterator[Rule]:
    """The most promising first, in case time runs out."""
    if objective == "makespan":
        rankings: list[Sequence[_Rank]] = [_most_work_left(shop)]
    else:
        rankings = [_least_slack(shop), due_date_rule(shop).ranks]
    yield Rule(rankings[0])
    for days in _REACH_DAYS:
        yield from (Rule(ranks, days * DAY) for ranks in rankings)


def _most_work_left(shop: Shop) -> list[_Rank]:
    left = [0] * len(shop.steps)
    for at in reversed(range(len(shop.steps))):
        behind = max((left[later] for later in shop.followers[at]), default=0)
        left[at] = behind + min(choice.minutes for choice in shop.steps[at].choices)
    return [(-minutes, 0, at) for at, minutes in enumerate(left)]


def _least_slack(shop: Shop) -> list[_Rank]:
    """By the last minute at which a step can end without making any order late."""
    ends, starts = [0] * len(shop.steps), [0] * len(shop.steps)
    for at in reversed(range(len(shop.steps))):
        step = shop.steps[at]
        ends[at] = min([shop.jobs[step.job].due, *(starts[later] for later in shop.followers[at])])
        choice = min(step.choices, key=lambda choice: choice.minutes)
        clock = shop.machines[choice.machine].clock
        worked = clock.worked(ends[at]) - choice.minutes - choice.setup
        starts[at] = clock.starting(worked) if worked > 0 else worked
    return [(end, -shop.jobs[shop.steps[at].job].weight, at) for at, end in enumerate(ends)]


def dispatch(shop: Shop, rule: Rule) -> Timeline:
    """Whenever a work centre has a machine free, it takes one of the steps that are ready."""
    return _Floor(shop, rule).run()


class _Floor:
    def __init__(self, shop: Shop, rule: Rule) -> None:
        self.shop, self.rule, self.timeline = shop, rule, Timeline(shop)
        self.machines: defaultdict[str, list[int]] = defaultdict(list)
        for at, machine in enumerate(shop.machines):
            self.machines[machine.center_id].append(at)
        self.queues: dict[str, list[_Rank]] = {center: [] for center in self.machines}
        self.arrivals: list[tuple[int, int]] = []
        self.turns: list[tuple[int, str]] = []
        """One entry for each centre that has a queue."""

    def run(self) -> Timeline:
        shop, timeline = self.shop, self.timeline
        waiting = list(shop.open_predecessors)
        for at in shop.open_steps:
            if not waiting[at]:
                heappush(self.arrivals, (timeline.ready(at), at))
        has_turn: set[str] = set()
        while self.arrivals or self.turns:
            if self.arrivals and (not self.turns or self.arrivals[0][0] <= self.turns[0][0]):
                now, at = heappop(self.arrivals)
                for center in self._centers(at):
                    insort(self.queues[center], self.rule.ranks[at])
                    if center not in has_turn:
                        has_turn.add(center)
                        heappush(self.turns, (now, center))
                continue
            now, center = heappop(self.turns)
            free, machine = min((self._free(at, now), at) for at in self.machines[center])
            if not self.queues[center]:
                has_turn.remove(center)
                continue
            heappush(self.turns, (free, center))
            if free > now:
                continue
            slot = self._pick(self.queues[center], machine)
            timeline.add(slot)
            for other in self._centers(slot.step):
                self.queues[other].remove(self.rule.ranks[slot.step])
            for later in shop.followers[slot.step]:
                waiting[later] -= 1
                if not waiting[later]:
                    heappush(self.arrivals, (timeline.ready(later), later))
        return timeline

    def _centers(self, at: int) -> list[str]:
        machines = self.shop.machines
        return list({machines[c.machine].center_id: None for c in self.shop.steps[at].choices})

    def _free(self, at: int, now: int) -> int:
        """The first wall minute from now on in which the machine could begin something."""
        machine, last = self.shop.machines[at], self.timeline.last[at]
        worked = max(machine.clock.worked(now), last.end if last else 0)
        for low, high in machine.stops:
            if low <= worked < high:
                worked = high
        return machine.clock.starting(worked)

    def _pick(self, queue: Sequence[_Rank], machine: int) -> Slot:
        shop, timeline, reach = self.shop, self.timeline, self.rule.reach
        if reach is None:
            return timeline.soonest(queue[0][2])
        last = timeline.last[machine]
        _, _, at = min(
            (shop.changeover(last and last.choice, choice), position, at)
            for position, (urgency, _, at) in enumerate(queue[:_LOOK_AHEAD])
            if urgency <= queue[0][0] + reach
            for choice in shop.steps[at].choices
            if choice.machine == machine
        )
        ready = timeline.ready(at)
        slots = [timeline.fit(at, choice, ready) for choice in shop.steps[at].choices]
        # A step may wait for the machine that has its tool on, as long as it stays on time.
        in_time = max(min(slots).finish, min(self.rule.ranks[at][0], min(slots).finish + reach))
        return min((s for s in slots if s.finish <= in_time), key=lambda s: (s.start - s.begin, s))
