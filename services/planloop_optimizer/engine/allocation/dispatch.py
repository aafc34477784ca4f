"""From whole allocations and whole room on the machines to whole runs, day by day."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planloop_optimizer.engine.allocation.case import Case
from planloop_optimizer.engine.allocation.plan import (
    Allocation,
    Campaigns,
    ExtraPanels,
    Lineup,
    Plan,
    Run,
)
from planloop_optimizer.engine.allocation.room import spans
from planloop_optimizer.engine.linear import Floats


@dataclass(slots=True)
class _Batch:
    line: int
    grade: int
    panel_day: int
    due_day: int
    quantity: int


def dispatch(
    case: Case,
    lineup: Lineup,
    room: Floats,
    given: Sequence[Mapping[int, int]],
    extra: Sequence[int],
) -> Plan:
    """Fill the room (units by machine, product and day) with the earliest due work that has panels.

    That rule builds everything in time whenever any order of work does, so the model need not
    have whole daily quantities. What cannot be built in time is left out.
    """
    batches: list[list[_Batch]] = [[] for _ in case.products]
    for batch in _batches(case, given, extra):
        batches[case.grades[batch.grade].product].append(batch)

    allocated = Counter[tuple[int, int, int]]()
    made: list[dict[tuple[int, int], Counter[int]]] = [defaultdict(Counter) for _ in lineup]
    for day, machine, product in np.argwhere(room.transpose(2, 0, 1) >= 1).tolist():
        free = int(room[machine, product, day])
        for batch in batches[product]:
            if free and batch.quantity and batch.panel_day <= day <= batch.due_day:
                quantity = min(free, batch.quantity)
                free, batch.quantity = free - quantity, batch.quantity - quantity
                made[machine][product, day][batch.grade] += quantity
                allocated[batch.line, batch.grade, day] += quantity

    runs = [
        run
        for machine, campaigns in enumerate(lineup)
        for run in _runs(case, machine, campaigns, made[machine])
    ]
    allocations = tuple(Allocation(*key, quantity) for key, quantity in sorted(allocated.items()))
    return Plan(tuple(runs), allocations, tuple(_extra_just_in_time(case, runs)))


def _batches(
    case: Case, given: Sequence[Mapping[int, int]], extra: Sequence[int]
) -> Iterator[_Batch]:
    """In order of due day, each with the earliest panels that are left of its grade."""
    panels = [
        deque(enumerate((grade.supply[0] + bought, *grade.supply[1:])))
        for grade, bought in zip(case.grades, extra, strict=True)
    ]
    for index, line in sorted(enumerate(case.lines), key=lambda entry: entry[1].due_day):
        for grade, wanted in given[index].items():
            while wanted > 0 and panels[grade]:
                day, there = panels[grade].popleft()
                if there > wanted:
                    panels[grade].appendleft((day, there - wanted))
                if there:
                    yield _Batch(index, grade, day, line.due_day, min(there, wanted))
                wanted -= there


def _runs(
    case: Case, machine: int, campaigns: Campaigns, made: dict[tuple[int, int], Counter[int]]
) -> Iterator[Run]:
    """A campaign that makes nothing is skipped, and saves its setup."""
    mounted = None
    for product, first, last in spans(campaigns, case.days):
        runs = [
            Run(machine, day, grade, quantity)
            for day in range(first, last + 1)
            for grade, quantity in sorted(made.pop((product, day), Counter()).items())
        ]
        if runs and product != mounted and runs[0].day > first:
            yield Run(machine, first, runs[0].grade, 0)
        if runs:
            mounted = product
        yield from runs


def _extra_just_in_time(case: Case, runs: Sequence[Run]) -> Iterator[ExtraPanels]:
    moves = [list(grade.supply) for grade in case.grades]
    for run in runs:
        moves[run.grade][run.day] -= run.quantity
    for grade, by_day in enumerate(moves):
        stock = 0
        for day, move in enumerate(by_day):
            if stock + move < 0:
                yield ExtraPanels(grade, day, -stock - move)
            stock = max(stock + move, 0)
