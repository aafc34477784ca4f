"""Cases small enough that the optimum can be worked out on paper."""

import pytest

from planloop_optimizer.engine.allocation.outcome import allocate
from planloop_optimizer.engine.progress import Commitment
from tests.support.graded import allocation_case, budget, records, rows

TWO_PRODUCTS = {
    "products": "A,100,0,0,40,50,1,10 B,100,0,0,40,50,1,10",
    "grades": "A,R1,500,,1 B,R1,500,,1",
    "conformance": "C,A,R1,1 C,B,R1,1",
}


def best(flags=None, **tables):
    outcome = allocate(allocation_case(**tables), budget(), **flags or {})
    assert outcome.summary["status"] == "optimal"
    return outcome


def line(outcome):
    return records(outcome, "lines")[0]


def test_a_plain_order_is_built_allocated_and_priced():
    outcome = best()
    assert (outcome.summary["objective"], outcome.summary["gap_pct"]) == (6000, 0)
    assert rows(outcome, "runs") == [("M1", 1, 1, "A", "R1", 100)]
    assert rows(outcome, "allocations") == [("1", "A", "R1", 1, 100)]
    assert rows(outcome, "utilization") == [("M1", 1, 100, 10, 890)]
    assert rows(outcome, "leftover") == [("A", "R1", 0)]
    assert outcome.commitments == [Commitment("make", "A", 100, 1, 1)]


def test_grades_are_blended_to_pass_the_dot_free_minimum():
    outcome = best(
        grades="A,R1,100,,0.9 A,R2,100,,0.8",
        conformance="C,A,R1,0.95 C,A,R2,0.9",
        orders="1,C,A,185,1,0.85",
    )
    found = line(outcome)
    assert (found["delivered"], found["second_grade"], found["culled"]) == (185, 15, 0)
    assert found["dot_free_rate"] == pytest.approx(0.851, abs=5e-4)
    assert found["efficiency"] == pytest.approx(0.85 / (157.5 / 185), abs=1e-6)


def test_dotted_units_are_culled_until_the_minimum_is_met():
    outcome = best(
        grades=f"A,R1,5000,,{4050 / 4691.25:.12f}",
        conformance="C,A,R1,0.93825",
        machines="M1,1,6000",
        orders="1,C,A,5000,1,0.9",
    )
    found = line(outcome)
    assert (found["culled"], found["delivered"], found["shortfall"]) == (191.25, 4500, 500)
    assert (found["dot_free_rate"], found["efficiency"]) == (0.9, 1)


def test_changing_grade_is_free_and_a_setup_lasts_overnight():
    outcome = best(
        grades="A,R1,30,,1 A,R2,70,,1",
        conformance="C,A,R1,1 C,A,R2,1",
        machines="M1,1,55 M1,2,55",
        orders="1,C,A,100,2,0.9",
    )
    assert (outcome.summary["shortfall"], outcome.summary["setups"]) == (0, 1)


def test_going_back_to_a_product_is_paid_for_wherever_midnight_falls():
    outcome = best(
        **TWO_PRODUCTS | {"grades": "A,R1,40,,1 B,R1,0,,1"},
        arrivals="B,R1,2,40 A,R1,3,40",
        machines="M1,1,50 M1,2,50 M1,3,45",
        orders="1,C,A,40,1,0.9 2,C,B,40,2,0.9 3,C,A,40,3,0.9",
    )
    assert (outcome.summary["setups"], outcome.summary["shortfall"]) == (3, 5)


def test_a_setup_made_ahead_is_a_run_of_zero():
    outcome = best(
        grades="A,R1,0,,1",
        arrivals="A,R1,2,100",
        machines="M1,1,10 M1,2,100",
        orders="1,C,A,100,2,0.9",
    )
    assert rows(outcome, "runs") == [("M1", 1, 1, "A", "R1", 0), ("M1", 2, 1, "A", "R1", 100)]
    assert outcome.commitments == [Commitment("make", "A", 100, 2, 2)]


def test_panels_that_arrive_after_the_due_day_do_not_help():
    outcome = best(grades="A,R1,60,,1", arrivals="A,R1,2,40", machines="M1,1,1000 M1,2,1000")
    assert line(outcome)["shortfall"] == 40
    assert outcome.summary["objective"] == 60 * 60 - 40 * 50
    assert rows(outcome, "leftover") == [("A", "R1", 40)]


def test_surplus_sells_at_its_price_when_every_line_is_filled():
    outcome = best(grades="A,R1,120,,1")
    assert line(outcome)["surplus"] == 20
    assert outcome.summary["objective"] == 6000 + 20 * 40


def test_surplus_is_second_grade_while_any_line_is_short():
    outcome = best(
        products="A,100,80,45,40,50,1,10 B,100,80,45,40,50,1,10",
        grades="A,R1,120,,1 B,R1,9,,1",
        conformance="C,A,R1,1 C,B,R1,1",
        orders="1,C,A,100,1,0.9 1,C,B,10,1,0.9",
    )
    assert (line(outcome)["surplus"], line(outcome)["second_grade"]) == (0, 20)
    assert outcome.summary["objective"] == 109 * 60 + 20 * 5 - 50


def test_surplus_that_would_sell_at_a_loss_is_not_built():
    case = allocation_case(products="A,100,0,45,40,50,1,10", grades="A,R1,500,,1")
    assert allocate(case, budget()).summary["objective"] == 6000


def test_a_line_may_override_its_prices_and_penalty():
    outcome = best(orders="1,C,A,100,1,0.9 2,C,A,100,1,0.9,95,,,200")
    assert [found["delivered"] for found in records(outcome, "lines")] == [0, 100]
    assert outcome.summary["objective"] == 100 * 55 - 100 * 50


def test_a_grade_may_override_its_production_cost():
    outcome = best(
        products="A,100,0,0,40,50,1,10",
        grades="A,R1,100,,1 A,R2,100,,1,35",
        conformance="C,A,R1,1 C,A,R2,1",
    )
    assert rows(outcome, "allocations") == [("1", "A", "R2", 1, 100)]
    assert outcome.summary["objective"] == 6500


def test_machines_differ_in_time_pace_and_what_they_may_build():
    outcome = best(
        **TWO_PRODUCTS,
        machines="M1,1,110 M2,1,60",
        machine_products="M1,A,,,no M2,A,0.5,20",
        orders="1,C,A,200,1,0.9 2,C,B,100,1,0.9",
    )
    assert rows(outcome, "runs") == [("M1", 1, 1, "B", "R1", 100), ("M2", 1, 1, "A", "R1", 80)]


def test_with_no_supply_extra_panels_are_the_delivery_plan_to_ask_for():
    outcome = best(
        {"extra_supply": True},
        grades="A,R1,0,20,1",
        machines="M1,1,50 M1,2,60",
        orders="1,C,A,100,2,0.9",
    )
    assert rows(outcome, "extra_supply") == [("A", "R1", 1, 40), ("A", "R1", 2, 60)]
    assert outcome.summary["objective"] == 100 * 40
    assert Commitment("buy", "A-R1", 60, 2, 2) in outcome.commitments


def test_a_grade_without_a_price_is_not_for_sale():
    assert best({"extra_supply": True}, grades="A,R1,70,,1").summary["shortfall"] == 30


def test_good_units_held_back_for_a_minimum_shortfall_sell_as_second_grade():
    outcome = best({"min_shortfall": 10}, products="A,100,80,45,40,50,1,10", grades="A,R1,97,,1")
    found = line(outcome)
    assert (found["delivered"], found["shortfall"], found["second_grade"]) == (90, 10, 7)
    assert outcome.summary["objective"] == 90 * 60 + 7 * 5 - 10 * 50


def test_a_plant_that_can_build_nothing_is_short_of_everything():
    outcome = best(machines="M1,1,0")
    assert (rows(outcome, "runs"), outcome.summary["objective"]) == ([], -5000)
    assert line(outcome)["dot_free_rate"] is None
