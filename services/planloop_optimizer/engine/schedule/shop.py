"""What a schedule is given. Things refer to each other by position."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from planloop._events.plan import Supply
from planloop._plant.fields import Day
from planloop_optimizer.engine.schedule.clock import Clock, Span

Objective = Literal["changeovers", "makespan"]


@dataclass(frozen=True, slots=True)
class Machine:
    """The clock has lost the warm-up of each shift. No step spans one of the `stops`."""

    center_id: str
    number: int
    clock: Clock
    stops: tuple[Span, ...]
    """In worked minutes, with the warm-up that follows each."""
    warm_up: int
    changeovers: Mapping[tuple[str, str], int]
    last_minute: int
    """The wall minute at which its calendar ends."""


@dataclass(frozen=True, slots=True)
class Tool:
    tool_id: str
    copies: tuple[tuple[Span, ...], ...]
    """The downtime of each copy, in wall minutes."""


class Choice(NamedTuple):
    """One way to do a step. `family` is its tool's id, or else its item's."""

    machine: int
    tool: int | None
    minutes: int
    setup: int
    family: str
    item_id: str


@dataclass(frozen=True, slots=True)
class Step:
    """It may run once the steps it comes `after` have ended, and not before minute `ready`."""

    job: int
    sequence: int
    quantity: float
    choices: tuple[Choice, ...]
    after: tuple[int, ...]
    ready: int
    started: bool


@dataclass(frozen=True, slots=True)
class Job:
    """A make order. It is late when its last step ends after minute `due`."""

    supply: Supply
    steps: range
    due: int
    weight: int
    short_of: tuple[str, ...]


@dataclass(frozen=True)
class Shop:
    """Every step stands after those it waits for."""

    today: Day
    machines: tuple[Machine, ...]
    tools: tuple[Tool, ...]
    jobs: tuple[Job, ...]
    steps: tuple[Step, ...]

    @cached_property
    def open_steps(self) -> list[int]:
        """Those that the schedule is free to place."""
        return [at for at, step in enumerate(self.steps) if not step.started]

    @cached_property
    def followers(self) -> list[list[int]]:
        followers: list[list[int]] = [[] for _ in self.steps]
        for at, step in enumerate(self.steps):
            for earlier in step.after:
                followers[earlier].append(at)
        return followers

    @cached_property
    def open_predecessors(self) -> list[int]:
        """For each step, how many open steps it waits for."""
        return [sum(not self.steps[at].started for at in step.after) for step in self.steps]

    def changeover(self, before: Choice | None, choice: Choice) -> int:
        """The table's minutes; else nothing after the same tool or item; else the step's setup."""
        if before is None:
            return choice.setup
        if table := self.machines[choice.machine].changeovers:
            minutes = table.get((before.family, choice.family))
            if minutes is None:
                minutes = table.get((before.item_id, choice.item_id))
            if minutes is not None:
                return minutes
        return 0 if before.family == choice.family else choice.setup
