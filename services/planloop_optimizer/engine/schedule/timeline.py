"""The rules of time. Every schedule, whoever chose its order, is timed and priced here."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from planloop_optimizer.engine.schedule.clock import Span
from planloop_optimizer.engine.schedule.shop import Choice, Machine, Objective, Shop


class Slot(NamedTuple):
    """`begin` (of the changeover), `start` and `end` are in the machine's worked minutes."""

    finish: int
    """The wall minute of `end`."""
    begin: int
    start: int
    end: int
    step: int
    choice: Choice
    copy: int
    """Which of its tool's copies it takes."""


class Timeline:
    """A schedule that grows by putting each step behind all that its machine and tool have."""

    def __init__(self, shop: Shop) -> None:
        """It starts with the work that has started, which nothing may overtake."""
        self.shop = shop
        self.slots: dict[int, Slot] = {}
        self.last: list[Slot | None] = [None] * len(shop.machines)
        self.tool_free = [[0] * len(tool.copies) for tool in shop.tools]
        self.lateness = self.changeover = self.makespan = 0
        started = [at for at, step in enumerate(shop.steps) if step.started]
        for at in sorted(started, key=lambda at: shop.jobs[shop.steps[at].job].due):
            self.add(self.soonest(at))

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), slots=dict(self.slots), last=list(self.last))
        twin.tool_free = [list(copies) for copies in self.tool_free]
        return twin

    def score(self, objective: Objective) -> tuple[int, ...]:
        """Lower is better. Lateness is in minutes, weighted by priority."""
        return self.delay(objective), self.lateness, self.changeover, self.makespan

    def delay(self, objective: Objective) -> int:
        """The first part of the score."""
        return self.makespan if objective == "makespan" else self.lateness

    def ready(self, at: int) -> int:
        """The wall minute from which a step has its material."""
        step = self.shop.steps[at]
        ready = step.ready
        for earlier in step.after:
            if (finish := self.slots[earlier].finish) > ready:
                ready = finish
        return ready

    def soonest(self, at: int) -> Slot:
        """The step on whichever machine would end it first."""
        ready = self.ready(at)
        return min(self.fit(at, choice, ready) for choice in self.shop.steps[at].choices)

    def fit(self, at: int, choice: Choice, ready: int) -> Slot:
        machine, last = self.shop.machines[choice.machine], self.last[choice.machine]
        clock = machine.clock
        changeover = self.shop.changeover(last and last.choice, choice)
        length = changeover + choice.minutes
        # The changeover may run before the material is there.
        begin = max(clock.worked(ready) - changeover if ready else 0, last.end if last else 0)
        copy = 0
        if choice.tool is None:
            begin = _clear_of(machine.stops, begin, length)
        elif len(self.tool_free[choice.tool]) == 1:
            begin = self._with_tool(choice, 0, begin, length)
        else:
            # Among equals the copy used last, which leaves the others free for earlier work.
            begin, _, copy = min(
                (self._with_tool(choice, number, begin, length), -free, number)
                for number, free in enumerate(self.tool_free[choice.tool])
            )
        end = begin + length
        finish = clock.ending(end) if choice.minutes else clock.starting(end)
        return Slot(finish, begin, begin + changeover, end, at, choice, copy)

    def add(self, slot: Slot) -> None:
        finish, begin, start, _, at, choice, copy = slot
        self.slots[at] = self.last[choice.machine] = slot
        if choice.tool is not None:
            self.tool_free[choice.tool][copy] = finish
        self.changeover += start - begin
        if finish > self.makespan:
            self.makespan = finish
        job = self.shop.jobs[self.shop.steps[at].job]
        if finish > job.due and at == job.steps[-1]:
            self.lateness += job.weight * (finish - job.due)

    def _with_tool(self, choice: Choice, copy: int, begin: int, length: int) -> int:
        """The first minute from which both the machine and this copy of the tool are to be had."""
        assert choice.tool is not None
        machine = self.shop.machines[choice.machine]
        clock, free = machine.clock, self.tool_free[choice.tool][copy]
        stops = machine.stops
        if down := self.shop.tools[choice.tool].copies[copy]:
            lost = ((clock.worked(a), clock.worked(b + machine.warm_up)) for a, b in down)
            stops = tuple(sorted((*stops, *(span for span in lost if span[0] < span[1]))))
        begin = _clear_of(stops, max(begin, clock.worked(free)) if free else begin, length)
        # A cold machine warms up with its tool on, so the tool must be there that much sooner.
        if (
            machine.warm_up
            and clock.starting(begin) - machine.warm_up < free
            and is_cold(machine, self.last[choice.machine], begin)
        ):
            return _clear_of(stops, clock.worked(free + machine.warm_up), length)
        return begin


def is_cold(machine: Machine, last: Slot | None, begin: int) -> bool:
    """A machine is cold at first, and again once it has been closed or down."""
    return (
        last is None
        or machine.clock.starting(begin) - last.finish > begin - last.end
        or any(last.end < end <= begin for _, end in machine.stops)
    )


def _clear_of(stops: Iterable[Span], begin: int, length: int) -> int:
    for low, high in stops:
        if low >= begin + max(length, 1):
            break
        begin = max(begin, high)
    return begin
