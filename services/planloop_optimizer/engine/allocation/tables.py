"""A plan as the tables a planner reads. Here days count from 1, and things have their names."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from planloop_optimizer.engine.allocation.case import Case
from planloop_optimizer.engine.allocation.checks import leftover, machine_days
from planloop_optimizer.engine.allocation.plan import Plan
from planloop_optimizer.engine.allocation.pricing import Accounts
from planloop_optimizer.engine.progress import ResultTable

DECIMALS = 6

Rows = Iterator[tuple[Any, ...]]


def result_tables(case: Case, plan: Plan, accounts: Accounts) -> dict[str, ResultTable]:
    allocations = (
        (case.lines[given.line].order, *case.names(given.grade), given.day + 1, given.quantity)
        for given in plan.allocations
    )
    extra = ((*case.names(buy.grade), buy.day + 1, buy.quantity) for buy in plan.extra_supply)
    left = ((*case.names(grade), panels) for grade, panels in enumerate(leftover(case, plan)))
    tables: dict[str, tuple[str, Rows]] = {
        "runs": ("machine day position product grade quantity", _runs(case, plan)),
        "allocations": ("order product grade day quantity", allocations),
        "lines": (
            "order product quantity delivered shortfall surplus second_grade culled "
            "dot_free_rate efficiency",
            _lines(case, accounts),
        ),
        "extra_supply": ("product grade day quantity", extra),
        "leftover": ("product grade quantity", left),
        "utilization": (
            "machine day run_seconds setup_seconds idle_seconds",
            _utilization(case, plan),
        ),
    }
    return {
        name: ResultTable(columns.split(), [tuple(map(_rounded, row)) for row in rows])
        for name, (columns, rows) in tables.items()
    }


def _rounded(cell: object) -> object:
    # Adding zero turns the -0.0 of a rounded remainder into 0.0.
    return round(cell, DECIMALS) + 0.0 if isinstance(cell, float) else cell


def _runs(case: Case, plan: Plan) -> Rows:
    positions = Counter[tuple[int, int]]()
    for machine, day, grade, quantity in plan.runs:
        positions[machine, day] += 1
        position = positions[machine, day]
        yield case.machines[machine].name, day + 1, position, *case.names(grade), quantity


def _lines(case: Case, accounts: Accounts) -> Rows:
    for line, sold in zip(case.lines, accounts.deliveries, strict=True):
        rate = sold.inspection.dot_free_rate
        yield (
            *(line.order, case.products[line.product], line.quantity),
            *(sold.delivered, sold.shortfall, sold.surplus, sold.second_grade),
            *(sold.inspection.culled, rate, line.min_dot_free_rate / rate if rate else None),
        )


def _utilization(case: Case, plan: Plan) -> Rows:
    for machine, days in zip(case.machines, machine_days(case, plan), strict=True):
        for day, used in enumerate(days, 1):
            yield machine.name, day, used.run_seconds, used.setup_seconds, used.idle_seconds
