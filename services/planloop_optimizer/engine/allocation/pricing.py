"""What a plan delivers and earns, worked out from its quantities without the solver."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from planloop_optimizer.engine.allocation.case import Case, Line, Terms
from planloop_optimizer.engine.allocation.plan import Plan

# Rates times quantities are not exact in floating point; less than this is no shortfall.
FILLED_WITHIN = 1e-3


@dataclass(frozen=True, slots=True)
class Inspection:
    """What becomes of the units given to one line."""

    units: int
    conforming: float
    dot_free: float
    good: float

    @property
    def culled(self) -> float:
        return self.conforming - self.good

    @property
    def dot_free_rate(self) -> float | None:
        return self.dot_free / self.good if self.good else None


@dataclass(frozen=True, slots=True)
class Delivery:
    inspection: Inspection
    delivered: float
    shortfall: float
    surplus: float

    @property
    def second_grade(self) -> float:
        return self.inspection.units - self.delivered - self.surplus


@dataclass(frozen=True, slots=True)
class Accounts:
    deliveries: tuple[Delivery, ...]
    order_revenue: float
    surplus_revenue: float
    second_grade_revenue: float
    production_cost: float
    shortfall_penalty: float
    extra_supply_cost: float

    @property
    def profit(self) -> float:
        revenue = self.order_revenue + self.surplus_revenue + self.second_grade_revenue
        return revenue - self.production_cost - self.shortfall_penalty - self.extra_supply_cost

    @property
    def shortfall(self) -> float:
        return sum(delivery.shortfall for delivery in self.deliveries)


def inspect(case: Case, line: Line, given: Mapping[int, int]) -> Inspection:
    """Units by grade in; dotted units are culled until the line's minimum is met."""
    units, conforming, dot_free = 0, 0.0, 0.0
    for grade, quantity in given.items():
        passed = quantity * line.conformance[grade]
        units += quantity
        conforming += passed
        dot_free += passed * case.grades[grade].dot_free_rate
    minimum = line.min_dot_free_rate
    good = min(conforming, dot_free / minimum) if minimum else conforming
    return Inspection(units, conforming, dot_free, good)


def _shortfall(line: Line, good: float, terms: Terms) -> float:
    lack = line.quantity - good
    return min(max(lack, terms.min_shortfall), line.quantity) if lack > FILLED_WITHIN else 0.0


def _given(case: Case, plan: Plan) -> Iterator[tuple[Line, Counter[int]]]:
    given = [Counter[int]() for _ in case.lines]
    for allocation in plan.allocations:
        given[allocation.line][allocation.grade] += allocation.quantity
    return zip(case.lines, given, strict=True)


def unneeded_units(case: Case, plan: Plan) -> Counter[int]:
    """By grade, the units that could be left unbuilt, poorest first, with no line getting less."""
    unneeded = Counter[int]()
    for line, given in _given(case, plan):
        needed = min(inspect(case, line, given).good, line.quantity)
        for grade in sorted(given, key=line.conformance.__getitem__):
            fewest = _fewest(case, line, given, grade, needed)
            unneeded[grade] += given[grade] - fewest
            given[grade] = fewest
    return +unneeded


def _fewest(case: Case, line: Line, given: Mapping[int, int], grade: int, needed: float) -> int:
    def enough(units: int) -> bool:
        return inspect(case, line, {**given, grade: units}).good >= needed

    return bisect_left(range(given[grade]), True, key=enough)


def price(case: Case, terms: Terms, plan: Plan) -> Accounts:
    inspected = [(line, inspect(case, line, given)) for line, given in _given(case, plan)]
    all_filled = not any(_shortfall(line, found.good, terms) for line, found in inspected)

    sales = []
    for line, found in inspected:
        short = _shortfall(line, found.good, terms)
        surplus = max(found.good - line.quantity, 0.0) if all_filled else 0.0
        sales.append((line, Delivery(found, line.quantity - short, short, surplus)))
    return Accounts(
        deliveries=tuple(sold for _, sold in sales),
        order_revenue=sum(line.order_price * sold.delivered for line, sold in sales),
        surplus_revenue=sum(line.surplus_price * sold.surplus for line, sold in sales),
        second_grade_revenue=sum(line.secondary_price * sold.second_grade for line, sold in sales),
        production_cost=sum(case.grades[r.grade].production_cost * r.quantity for r in plan.runs),
        shortfall_penalty=sum(line.shortfall_penalty * sold.shortfall for line, sold in sales),
        extra_supply_cost=sum(
            (case.grades[extra.grade].extra_supply_cost or 0.0) * extra.quantity
            for extra in plan.extra_supply
        ),
    )
