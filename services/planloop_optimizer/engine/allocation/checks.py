"""What a plan uses of machines and panels, and whether it can be carried out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.plan import Plan


@dataclass(slots=True)
class MachineDay:
    available_seconds: float
    run_seconds: float = 0.0
    setup_seconds: float = 0.0
    setups: int = 0

    @property
    def idle_seconds(self) -> float:
        return self.available_seconds - self.run_seconds - self.setup_seconds


def machine_days(case: Case, plan: Plan) -> list[list[MachineDay]]:
    """By machine and day."""
    days = [[MachineDay(seconds) for seconds in machine.seconds] for machine in case.machines]
    mounted: dict[int, int] = {}
    for run in plan.runs:
        product, day = case.grades[run.grade].product, days[run.machine][run.day]
        pace = case.machines[run.machine].paces[product]
        day.run_seconds += run.quantity * pace.seconds_per_unit
        if mounted.get(run.machine) != product:
            mounted[run.machine] = product
            day.setup_seconds += pace.setup_seconds
            day.setups += 1
    return days


def count_setups(case: Case, plan: Plan) -> int:
    return sum(day.setups for days in machine_days(case, plan) for day in days)


def panel_stock(case: Case, plan: Plan) -> list[list[int]]:
    """Closing stock by grade and day."""
    moves = [list(grade.supply) for grade in case.grades]
    for extra in plan.extra_supply:
        moves[extra.grade][extra.day] += extra.quantity
    for run in plan.runs:
        moves[run.grade][run.day] -= run.quantity
    return [list(accumulate(by_day)) for by_day in moves]


def leftover(case: Case, plan: Plan) -> tuple[int, ...]:
    return tuple(stock[-1] for stock in panel_stock(case, plan))


def faults(case: Case, terms: Terms, plan: Plan) -> Iterator[str]:
    for machine, days in zip(case.machines, machine_days(case, plan), strict=True):
        if any(day.idle_seconds < 0 for day in days):
            yield f"{machine.name} is overloaded"

    units = [[0] * case.days for _ in case.grades]
    for run in plan.runs:
        units[run.grade][run.day] += run.quantity
        machine, product = case.machines[run.machine], case.grades[run.grade].product
        if not machine.paces[product].approved:
            yield f"{machine.name} is not approved for {case.products[product]}"
    for given in plan.allocations:
        units[given.grade][given.day] -= given.quantity
        if given.day > case.lines[given.line].due_day:
            yield f"order {case.lines[given.line].order} is served late"

    for index, stock in enumerate(panel_stock(case, plan)):
        name = " ".join(case.names(index))
        if min(stock) < 0:
            yield f"{name} is built before its panels arrive"
        if min(accumulate(units[index])) < 0:
            yield f"{name} is allocated before it is built"
        if terms.closing_stock is not None and stock[-1] > terms.closing_stock[index]:
            yield f"{name} ends with too much stock"
    for extra in plan.extra_supply:
        if not terms.extra_supply or case.grades[extra.grade].extra_supply_cost is None:
            yield "panels are bought that are not for sale"
