"""Shops whose best schedule is known, and shops on which any schedule must pass the check."""

import multiprocessing
from itertools import permutations, product
from random import Random

import pytest

from tests.support.press_case import TODAY, day, press_case
from tests.support.schedule_check import ScheduleCheck
from tests.support.shops import center, changeover, order, random_shop, scheduled, shop, step


def test_a_flow_shop_ends_when_johnsons_rule_says(tmp_path):
    minutes = {"A": (50, 20), "B": (10, 60), "C": (90, 70), "D": (30, 80), "E": (100, 40)}
    routings = [
        step(item, own[at], name, at + 1)
        for item, own in minutes.items()
        for at, name in enumerate(["PRESS", "PACK"])
    ]
    summary = scheduled(tmp_path, shop(routings), "makespan").outcome.summary
    # In the order B, D, C, E, A the shop works 300 minutes from 08:00.
    assert (summary["objective"], summary["bound"], summary["status"]) == (780, 780, "optimal")
    assert summary["due_date_order"]["makespan_minutes"] > 780


def test_approved_alternatives_are_the_choices(tmp_path):
    routings = [
        *(step(item, 100, "P1") for item in "ABC"),
        *(step(item, 150, "P2", preference=2) for item in "ABC"),
        *(step(item, 1, "P3", approved=False) for item in "ABC"),
    ]
    result = scheduled(tmp_path, shop(routings), "makespan")
    assert [row["work_center_id"] for row in result.rows("operations")] == ["P1", "P1", "P2"]
    assert result.figures["makespan_minutes"] == 480 + 200


def test_the_mounting_order_is_the_cheapest_of_all(tmp_path):
    random, moulds = Random(1), "ABCDEFG"
    minutes = {pair: random.randrange(10, 200) for pair in permutations(moulds, 2)}
    table = [changeover(a, b, cost) for (a, b), cost in minutes.items()]
    result = scheduled(tmp_path, shop([step(item, 30) for item in moulds], changeovers=table))
    cheapest = min(
        sum(minutes[way[at], way[at + 1]] for at in range(len(way) - 1))
        for way in permutations(moulds)
    )
    assert (result.check().changeover_minutes, result.check().faults) == (cheapest, [])
    assert result.outcome.summary["bound"] == cheapest


def test_being_on_time_comes_before_saving_a_changeover(tmp_path):
    tables = shop(
        [step("A", 200), step("B", 400)],
        changeovers=[changeover("A", "B", 60), changeover("B", "A", 60)],
        orders=[order("A", 0), order("B", 1), order("A", 9, quantity=3)],
    )
    result = scheduled(tmp_path, tables)
    assert [row["item_id"] for row in result.rows("operations")] == ["A", "B", "A"]
    assert (result.figures["late_orders"], result.figures["changeover_minutes"]) == (0, 120)


@pytest.mark.parametrize(("urgent", "other"), ["AB", "BA"])
def test_when_one_order_must_be_late_it_is_the_less_important_and_is_named(tmp_path, urgent, other):
    tables = shop(
        [step("A", 200), step("B", 200)],
        changeovers=[changeover(urgent, other, 150), changeover(other, urgent, 100)],
        orders=[order(urgent, 0, priority=1), order(other, 0)],
    )
    result = scheduled(tmp_path, tables)
    (late,) = result.rows("late_orders")
    assert (late["item_id"], late["end"], late["minutes_late"]) == (
        other,
        f"{day(1)}T09:10:00",
        550,
    )
    assert result.outcome.summary["late_order_ids"] == [late["planned_order_id"]]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("objective", ["changeovers", "makespan"])
def test_any_shop_gets_a_schedule_that_can_be_run_and_beats_due_date_order(
    tmp_path, seed, objective
):
    result = scheduled(tmp_path, random_shop(seed), objective)
    check, summary = result.check(), result.outcome.summary
    assert check.faults == []
    assert check.changeover_minutes == result.figures["changeover_minutes"]
    assert check.lateness_minutes == result.figures["lateness_minutes"]
    assert summary["bound"] <= summary["objective"]
    aims = (
        ["makespan_minutes"]
        if objective == "makespan"
        else ["weighted_lateness", "changeover_minutes"]
    )
    assert [result.figures[aim] for aim in aims] <= [summary["due_date_order"][aim] for aim in aims]


def test_with_no_time_to_search_fifty_moulds_still_get_a_schedule(tmp_path):
    result = scheduled(tmp_path, press_case(seed=1), seconds=0)
    assert result.check().faults == []
    assert result.figures == result.outcome.summary["due_date_order"]


def test_a_cancelled_search_keeps_the_best_schedule_it_reported(tmp_path):
    reports = []
    result = scheduled(
        tmp_path,
        press_case(seed=1),
        on_progress=reports.append,
        cancelled=lambda: any(report.stage == "annealing" for report in reports),
    )
    summary = result.outcome.summary
    assert (summary["status"], summary["objective"]) == ("cancelled", reports[-1].best)
    assert result.check().faults == []
    assert result.check().changeover_minutes < summary["due_date_order"]["changeover_minutes"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"end": "T10:40"}, "does not work 60 minutes"),
        ({"setup_start": "T09:15"}, "overlaps the step before it"),
        ({"setup_start": "T09:40"}, "has under 20 minutes of changeover"),
        ({"machine": 2, "setup_start": "T09:00"}, "M is in more places"),
        ({"machine": 3}, "has no machine 3"),
        ({"start": "T16:00", "end": "T17:00"}, "closed time"),
    ],
)
def test_the_check_finds_a_schedule_that_breaks_a_rule(change, fault):
    tables = shop(
        [step(item, 60, tool_id="M", setup_minutes=30) for item in "AB"],
        work_centers=[center(machines=2)],
        changeovers=[changeover("M", "M", 20)],
    )
    planned = [
        {"planned_order_id": i, "item_id": i, "quantity": 1, "due_date": day(0)} for i in "AB"
    ]

    def row(item, setup_start, start, end, machine=1):
        times = {"setup_start": setup_start, "start": start, "end": end}
        names = {"planned_order_id": item, "machine": machine, "tool_id": "M"}
        return step(item, 0) | names | {column: day(0) + at for column, at in times.items()}

    first = row("A", "T08:00", "T08:30", "T09:30")
    second = {"setup_start": "T09:30", "start": "T09:50", "end": "T10:50"}
    assert ScheduleCheck(tables, planned, [first, row("B", **second)], TODAY).faults == []
    broken = [first, row("B", **second | change)]
    assert any(fault in found for found in ScheduleCheck(tables, planned, broken, TODAY).faults)


def job_shop(seed):
    """Five jobs of four steps, each step on one or two of four machines."""
    random = Random(seed)
    return shop(
        [
            step(f"J{job}", random.randrange(1, 30), f"M{machine}", sequence)
            for job, sequence in product(range(5), range(1, 5))
            for machine in random.sample(range(4), random.choice([1, 2]))
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_comes_near_the_makespan_that_the_solver_proves(tmp_path, seed):
    reports = []
    result = scheduled(tmp_path, job_shop(seed), "makespan", on_progress=reports.append)
    optimum = result.outcome.summary["objective"]
    assert (result.outcome.summary["status"], result.check().faults) == ("optimal", [])
    by_stage = {report.stage: report.best for report in reports}
    assert optimum <= by_stage["tabu search"] <= optimum + 2 < by_stage["dispatch rules"]


def test_a_solver_that_dies_costs_neither_the_schedule_nor_the_proof(tmp_path):
    killed = []

    def kill_the_first_solver():
        if not killed:
            killed.extend(multiprocessing.active_children())
            for process in killed:
                process.kill()
        return False

    result = scheduled(tmp_path, job_shop(0), "makespan", cancelled=kill_the_first_solver)
    assert len(killed) == 1
    assert (result.outcome.summary["status"], result.check().faults) == ("optimal", [])
