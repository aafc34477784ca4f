"""What a model of the shop must cover, worked out before the solver is loaded."""

from bisect import bisect_right
from collections import defaultdict
from functools import cached_property
from typing import Literal

from planloop_optimizer.engine.schedule.clock import Clock
from planloop_optimizer.engine.schedule.shop import Choice, Objective
from planloop_optimizer.engine.schedule.timeline import Timeline

Goal = Literal["lateness", "changeover", "makespan"]
Finding = list[tuple[int, Choice]] | int
"""A schedule as the open steps in the order they start, each with its choice; or a bound."""


class Scope:
    """The schedules that are at least as good as the `known` one."""

    def __init__(self, known: Timeline, objective: Objective) -> None:
        self.known, self.objective = known, objective
        self.shop = shop = known.shop
        self.opening = Timeline(shop)
        self.candidates: defaultdict[int, list[tuple[int, Choice]]] = defaultdict(list)
        """By machine, the open steps that may run on it."""
        for at in shop.open_steps:
            for choice in shop.steps[at].choices:
                self.candidates[choice.machine].append((at, choice))
        self.horizon = known.makespan
        """The wall minute by which all of them have ended."""
        if objective == "changeovers":
            self.horizon = max(job.due + known.lateness // job.weight for job in shop.jobs)

    @cached_property
    def clock(self) -> Clock | None:
        """The clock that all machines keep, if they keep the same."""
        first, *others = self._clocks
        return None if others else first

    @cached_property
    def longest_changeover(self) -> dict[int, int]:
        return {
            machine: max(
                *(choice.setup for _, choice in runs),
                *self.shop.machines[machine].changeovers.values(),
                0,
            )
            for machine, runs in self.candidates.items()
        }

    def order_matters(self, machine: int) -> bool:
        """Whether a changeover on this machine can depend on what ran before."""
        if not self.longest_changeover[machine]:
            return False
        families = [choice.family for _, choice in self.candidates[machine]]
        if last := self.opening.last[machine]:
            families.append(last.choice.family)
        return bool(self.shop.machines[machine].changeovers) or len({*families}) < len(families)

    @cached_property
    def size(self) -> int:
        """About how many yes-or-no decisions the model has."""
        decisions = sum(
            len(runs) ** 2 if self.order_matters(machine) else 5 * len(runs)
            for machine, runs in self.candidates.items()
        )
        stretches = max(bisect_right(clock.opens, self.horizon) for clock in self._clocks)
        if self.clock is None:
            return decisions + 2 * stretches * len(self.shop.steps)
        is_late = self.objective == "changeovers" and self.known.lateness > 0
        return decisions + is_late * stretches * len(self.shop.jobs)

    @property
    def _clocks(self) -> set[Clock]:
        return {machine.clock for machine in self.shop.machines}
