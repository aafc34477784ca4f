"""Machine time, the flow of panels into units and of units to lines, and quality."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.variables import Variables
from planloop_optimizer.engine.linear import Floats, Indices, Model, Term


def limit_machine_time(
    model: Model,
    case: Case,
    variables: Variables,
    seconds: Floats,
    setups: Mapping[tuple[int, int], Sequence[Term]],
) -> Indices:
    """A day holds its runs and its setups. Gives the rows by machine and day."""
    rows = np.zeros(seconds.shape, np.int32)
    for machine, day in np.ndindex(seconds.shape):
        paces = (pace.seconds_per_unit for pace in case.machines[machine].paces)
        runs = zip(variables.run[machine, :, day].tolist(), paces, strict=True)
        terms = [*runs, *setups.get((machine, day), ())]
        rows[machine, day] = model.row(terms, upper=float(seconds[machine, day]))
    return rows


def build_on_machines(model: Model, case: Case, variables: Variables) -> Indices:
    """A product's grades share its runs. Gives the rows by product and day."""
    built: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for grade, days in zip(case.grades, variables.built, strict=True):
        for day, column in enumerate(days):
            built[grade.product, day].append((column, 1))
    rows = np.zeros(case.shape[1:], np.int32)
    for product, day in np.ndindex(rows.shape):
        runs = [(column, -1) for column in variables.run[:, product, day].tolist()]
        rows[product, day] = model.row([*built[product, day], *runs], upper=0)
    return rows


def build_from_panels(model: Model, case: Case, variables: Variables) -> None:
    """Panel stock stays at or above zero; between arrivals it only falls, so one row will do."""
    for grade, built, extra in zip(case.grades, variables.built, variables.extra, strict=True):
        arrivals = [day for day in range(len(built)) if day == 0 or grade.supply[day]]
        before = extra
        for first, end in pairwise([*arrivals, len(built)]):
            after = model.variable()
            used = [(column, 1) for column in built[first:end]]
            model.row([*used, (after, 1), (before, -1)], grade.supply[first], grade.supply[first])
            before = after


def cap_closing_stock(model: Model, case: Case, terms: Terms, variables: Variables) -> list[int]:
    """Gives, by grade, a variable for the stock above the cap, which is held at zero."""
    excess = []
    for index, cap in enumerate(terms.closing_stock or ()):
        excess.append(model.variable(upper=0))
        used = [(column, -1) for column in variables.built[index]]
        room = cap - sum(case.grades[index].supply)
        model.row([(variables.extra[index], 1), *used, (excess[-1], -1)], upper=room)
    return excess


def give_by_due_day(model: Model, case: Case, variables: Variables) -> None:
    """Every unit goes to a line that is due on or after the day it is built."""
    due: list[dict[int, list[Term]]] = [defaultdict(list) for _ in case.grades]
    for line, given in zip(case.lines, variables.given, strict=True):
        for grade, column in given.items():
            due[grade][line.due_day + 1].append((column, -1))
    for built, taken in zip(variables.built, due, strict=True):
        carried: list[Term] = []
        for first, end in pairwise([0, *sorted(taken)]):
            kept = model.variable(upper=0) if end == len(built) else model.variable()
            made = [(column, 1) for column in built[first:end]]
            model.row([*carried, *made, *taken[end], (kept, -1)], 0, 0)
            carried = [(kept, 1)]


def meet_quality(model: Model, case: Case, variables: Variables) -> None:
    """Good units conform, and have enough dot-free ones among them."""
    for index, line in enumerate(case.lines):
        good = variables.delivered[index], variables.surplus[index]
        conforming, dot_free = [], []
        for grade, column in variables.given[index].items():
            conforming.append((column, line.conformance[grade]))
            dot_free.append((column, line.conformance[grade] * case.grades[grade].dot_free_rate))
        model.row([*conforming, *((column, -1) for column in good)], lower=0)
        model.row([*dot_free, *((column, -line.min_dot_free_rate) for column in good)], lower=0)


def forbid_small_shortfalls(model: Model, case: Case, terms: Terms, variables: Variables) -> None:
    if not terms.min_shortfall:
        return
    for line, delivered in zip(case.lines, variables.delivered, strict=True):
        short = model.variable(upper=1, whole=True)
        least = min(terms.min_shortfall, line.quantity)
        model.row([(delivered, 1), (short, line.quantity)], lower=line.quantity)
        model.row([(delivered, 1), (short, least)], upper=line.quantity)
