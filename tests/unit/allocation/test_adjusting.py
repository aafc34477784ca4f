"""The planner's procedure, step by step."""

from planloop_optimizer.engine.allocation.outcome import allocate
from tests.support.graded import allocation_case, budget, rows


def adjusted(min_shortfall=None, **tables):
    outcome = allocate(
        allocation_case(**tables), budget(), adjust=True, min_shortfall=min_shortfall
    )
    return outcome, outcome.summary["steps"]


def test_when_every_line_is_filled_it_reports_the_leftover_and_stops():
    _, steps = adjusted(products="A,100,0,0,40,50,1,10", grades="A,R1,130,20,1")
    assert steps[0]["leftover"] == 30
    assert [step["skipped"] for step in steps[1:]] == ["every line is filled"] * 2


def test_extra_panels_cut_the_shortfall_and_a_tiny_remainder_is_widened():
    outcome, steps = adjusted(grades="A,R1,60,20,1", machines="M1,1,107")
    assert [step["shortfall"] for step in steps] == [40, 3, 10]
    assert [step["extra_supply"] for step in steps] == [0, 37, 30]
    assert outcome.summary["objective"] == 90 * 60 - 30 * 20 - 10 * 50


def test_bought_panels_do_not_push_aside_those_that_an_order_uses():
    tables = {
        "grades": "A,R1,0,1,1 A,R2,80,,1",
        "conformance": "C,A,R1,1 C,A,R2,0.5",
        "machines": "M1,1,110",
    }
    free = allocate(allocation_case(**tables), budget(), extra_supply=True)
    assert rows(free, "leftover") == [("A", "R1", 0), ("A", "R2", 80)]

    outcome, steps = adjusted(**tables)
    assert rows(outcome, "leftover") == [("A", "R1", 0), ("A", "R2", 0)]
    assert (steps[1]["extra_supply"], steps[1]["shortfall"], steps[1]["note"]) == (20, 40, None)
    assert "stock limit" in outcome.summary["bound_holds_for"]


def test_no_panels_are_bought_for_machines_that_are_full_of_ordered_work():
    _, steps = adjusted(machines="M1,1,70")
    assert steps[1]["skipped"] == "no machine has room for one more unit"
    assert steps[2]["shortfall"] == 40


def test_second_grade_gives_way_only_where_nothing_else_cuts_the_shortfall():
    tables = {
        "products": "A,100,80,30,40,50,1,0 B,100,80,45,40,50,1,0",
        "grades": "A,R1,60,20,1 B,R1,100,,1",
        "conformance": "C,A,R1,1 C,B,R1,1",
        "orders": "1,C,A,100,1,0.9 2,C,B,70,1,0.9",
    }
    outcome, steps = adjusted(**tables, machines="M1,1,160")
    assert [step["shortfall"] for step in steps] == [40, 10, 10]
    assert "30 panels" in steps[1]["note"]
    assert rows(outcome, "leftover") == [("A", "R1", 0), ("B", "R1", 30)]

    _, steps = adjusted(**tables, machines="M1,1,165")
    assert (steps[1]["shortfall"], steps[1]["leftover"], steps[1]["note"]) == (35, 0, None)


def test_the_minimum_shortfall_can_be_turned_off():
    outcome, steps = adjusted(min_shortfall=0, grades="A,R1,97,,1")
    assert [bool(step["skipped"]) for step in steps] == [False, True, True]
    assert outcome.summary["shortfall"] == 3
