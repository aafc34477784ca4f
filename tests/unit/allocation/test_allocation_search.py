"""The solve against enumeration, and on cases too large for the exact model."""

import itertools
import math
import random
from collections import Counter

import pytest

from planloop_optimizer.engine.allocation.case import Terms
from planloop_optimizer.engine.allocation.checks import faults
from planloop_optimizer.engine.allocation.outcome import allocate
from planloop_optimizer.engine.allocation.plan import Allocation, ExtraPanels, Plan, Run
from planloop_optimizer.engine.allocation.solve import EXACT_CELLS
from tests.support.graded import allocation_case, budget, records

SETUP = 2


def builds(seconds, mounted):
    """Every way to spend one day on two products: units of each, and what stays mounted."""
    for order in ((), (0,), (1,), (0, 1), (1, 0), (0, 1, 0), (1, 0, 1)):
        setups = sum(a != b for a, b in itertools.pairwise((mounted, *order)))
        ranges = (range(seconds + 1 if product in order else 1) for product in (0, 1))
        for units in itertools.product(*ranges):
            if sum(units) + SETUP * setups <= seconds:
                yield units, (mounted, *order)[-1]


def enumerated_optimum(seconds, panels, lines):
    """One machine, two days, and one line (quantity, due day, conformance) for each product."""
    profits = []
    for first, mounted in builds(seconds[0], None):
        for second, _ in builds(seconds[1], mounted):
            made = [first[p] + second[p] * (lines[p][1] == 2) for p in (0, 1)]
            if any(first[p] > panels[p][0] or made[p] > sum(panels[p]) for p in (0, 1)):
                continue
            spare = [made[p] * lines[p][2] - lines[p][0] for p in (0, 1)]
            profit = 0
            for p in (0, 1):
                short, surplus = max(-spare[p], 0), spare[p] if min(spare) >= 0 else 0
                sold = lines[p][0] - short
                profit += 100 * sold + 80 * surplus + 45 * (made[p] - sold - surplus)
                profit -= 40 * made[p] + 50 * short
            profits.append(profit)
    return max(profits)


@pytest.mark.parametrize("seed", range(15))
def test_small_cases_reach_the_optimum_found_by_trying_every_plan(seed):
    draw = random.Random(seed)
    seconds = [draw.randint(3, 10) for _ in range(2)]
    panels = [(draw.randint(0, 6), draw.randint(0, 6)) for _ in "AB"]
    lines = [(draw.randint(1, 5), draw.randint(1, 2), draw.choice([1, 0.75, 0.5])) for _ in "AB"]
    case = allocation_case(
        products=f"A,100,80,45,40,50,1,{SETUP} B,100,80,45,40,50,1,{SETUP}",
        grades=f"A,R1,{panels[0][0]},,1 B,R1,{panels[1][0]},,1",
        arrivals=f"A,R1,2,{panels[0][1]} B,R1,2,{panels[1][1]}",
        conformance=f"C,A,R1,{lines[0][2]} C,B,R1,{lines[1][2]}",
        machines=f"M1,1,{seconds[0]} M1,2,{seconds[1]}",
        orders=f"1,C,A,{lines[0][0]},{lines[0][1]},0.9 1,C,B,{lines[1][0]},{lines[1][1]},0.9",
    )
    summary = allocate(case, budget()).summary
    assert summary["objective"] == pytest.approx(enumerated_optimum(seconds, panels, lines))
    assert summary["status"] == "optimal"


def four_weeks():
    """Each product needs all of one machine's time, so a fourth setup leaves a shortfall."""
    case = allocation_case(
        products=" ".join(f"{p},100,0,0,40,50,1,100" for p in "ABC"),
        grades=" ".join(f"{p},R1,30000,,1" for p in "ABC"),
        conformance=" ".join(f"C,{p},R1,1" for p in "ABC"),
        machines=" ".join(f"M{m},{day},1000" for m in (1, 2, 3) for day in range(1, 29)),
        orders=" ".join(f"1,C,{p},13900,14,0.9 2,C,{p},14000,28,0.9" for p in "ABC"),
    )
    assert math.prod(case.shape) > EXACT_CELLS
    return case


def test_the_search_finds_the_one_lineup_that_fills_every_line():
    seen = []
    summary = allocate(four_weeks(), budget(on_progress=seen.append)).summary
    assert (summary["setups"], summary["shortfall"]) == (3, 0)
    assert summary["objective"] == seen[-1].best == 3 * 27900 * 60
    assert all(step.bound >= summary["objective"] - 1e-3 for step in seen if step.bound)


@pytest.mark.parametrize(
    ("limit", "status"), [({"seconds": 0}, "feasible"), ({"cancelled": lambda: True}, "cancelled")]
)
def test_with_no_time_at_all_there_is_still_a_plan_that_fits(limit, status):
    outcome = allocate(four_weeks(), budget(**limit))
    assert outcome.summary["status"] == status
    assert outcome.summary["shortfall"] < 0.2 * 3 * 27900

    used, mounted = Counter(), {}
    for run in records(outcome, "runs"):
        changed = mounted.get(run["machine"]) != run["product"]
        used[run["machine"], run["day"]] += run["quantity"] + 100 * changed
        mounted[run["machine"]] = run["product"]
    assert max(used.values()) <= 1000


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (Plan((Run(0, 0, 0, 91),)), "M1 is overloaded"),
        (Plan((Run(0, 0, 0, 90), Run(0, 1, 0, 11))), "A R1 is built before its panels arrive"),
        (
            Plan((Run(0, 1, 0, 5),), (Allocation(0, 0, 0, 5),)),
            "A R1 is allocated before it is built",
        ),
        (Plan((Run(0, 1, 0, 5),), (Allocation(0, 0, 1, 5),)), "order 1 is served late"),
        (Plan((Run(1, 0, 0, 5),)), "M2 is not approved for A"),
        (Plan(extra_supply=(ExtraPanels(0, 0, 5),)), "panels are bought that are not for sale"),
    ],
)
def test_the_check_outside_the_solver_catches_a_broken_plan(plan, fault):
    case = allocation_case(machines="M1,1,100 M1,2,100 M2,1,100", machine_products="M2,A,,,no")
    assert list(faults(case, Terms(), plan)) == [fault]
