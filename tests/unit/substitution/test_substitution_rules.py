"""Material plans whose optimum can be worked out on paper, or by trying every plan."""

import itertools
import math
import random

import pytest

from planloop_optimizer.engine.materials.case import pools
from planloop_optimizer.engine.materials.outcome import substitute
from planloop_optimizer.engine.materials.search import PoolSearch
from planloop_optimizer.engine.progress import Commitment
from tests.support.graded import budget, materials_case, rows
from tests.support.table_files import refusal


def best(**tables):
    outcome = substitute(materials_case(**tables), budget())
    assert outcome.summary["status"] == "optimal"
    return outcome


def test_purchases_are_whole_lots_and_closing_stock_is_charged():
    outcome = best(production="A,1,30 A,2,10")
    assert rows(outcome, "purchases") == [("IC1", 1, 1, 100)]
    assert rows(outcome, "usage") == [(1, "A", "IC1", 30), (2, "A", "IC1", 10)]
    assert rows(outcome, "stock") == [("IC1", 1, 40), ("IC1", 2, 20), ("IC2", 1, 0), ("IC2", 2, 0)]
    assert outcome.summary["objective"] == 1000 + 40 + 20


def test_a_substitute_in_stock_saves_a_purchase():
    outcome = best(materials="IC1,IC,10,1,100,0,60 IC2,IC,12,1,100,0,40")
    assert rows(outcome, "purchases") == []
    assert (outcome.summary["objective"], outcome.summary["units_on_substitutes"]) == (0, 20)


def test_at_equal_cost_the_main_material_is_used():
    outcome = best(
        materials="IC1,IC,10,1,100,0,500 IC2,IC,10,1,100,0,500 IC3,IC,10,1,100,0,500",
        material_options="A,IC1,substitute A,IC2,main A,IC3,substitute",
    )
    assert rows(outcome, "usage") == [(1, "A", "IC2", 50)]


def test_one_unit_takes_all_its_pieces_from_one_material():
    outcome = best(materials="IC1,IC,10,0,100,0,51 IC2,IC,12,0,100,0,49")
    assert rows(outcome, "purchases") == [("IC1", 1, 1, 100)]


def test_with_a_lead_time_of_ten_the_first_lot_arrives_on_day_eleven():
    outcome = best(
        materials="IC1,IC,10,0,100,10,0 IC2,IC,12,0,100,9,0", production="A,10,50 A,11,50"
    )
    assert rows(outcome, "purchases") == [("IC1", 1, 11, 100), ("IC2", 1, 10, 100)]
    assert Commitment("buy", "IC1", 100, 1, 11) in outcome.commitments


def test_a_shared_material_goes_to_the_product_that_has_no_other():
    outcome = best(
        materials="IC1,IC,10,1,100,5,100 IC2,IC,12,1,100,0,0",
        bill_of_materials="A,IC,2 B,IC,1",
        material_options="A,IC1,main A,IC2,substitute B,IC1,main",
        production="A,1,50 B,2,100",
    )
    assert rows(outcome, "usage") == [(1, "A", "IC2", 50), (2, "B", "IC1", 100)]


def test_receipts_count_from_their_day_and_unused_materials_are_held_too():
    outcome = best(
        materials="IC1,IC,10,1,100,0,0 IC2,IC,12,1,100,0,0 BL1,BL,5,2,10,0,7",
        material_receipts="IC2,2,100",
        production="A,2,50",
    )
    assert outcome.summary["objective"] == 2 * 7 * 2


def test_what_cannot_arrive_in_time_is_named_by_type_day_and_quantity():
    case = materials_case(
        materials="IC1,IC,10,1,100,4,70 IC2,IC,12,1,100,3,40", production="A,1,50 A,3,20 A,4,90"
    )
    (problem,) = refusal(substitute, case, budget()).problems
    assert problem.message.startswith("IC is short by 30 on day 3, for 15 of A")
    assert problem.message.endswith("no purchase can arrive before day 4")


def test_a_cancelled_solve_still_covers_production():
    case = materials_case(production="A,1,30 A,2,45")
    outcome = substitute(case, budget(cancelled=lambda: True))
    assert sum(units for *_, units in rows(outcome, "usage")) == 75
    assert min(pieces for *_, pieces in rows(outcome, "stock")) >= 0


def test_deciding_a_few_materials_again_improves_the_first_plan():
    case = materials_case(materials="IC1,IC,10,1,1000,0,0 IC2,IC,12,1,100,0,0")
    search = PoolSearch(next(pools(case)), lambda kind: None)
    assert list(search.start(budget())) == []
    first, bound = search.cost, search.bound
    search.solve_in_parts(budget())
    assert (first, search.cost, search.bound) == (10_900, 1200, bound)


def cost_of(material, used):
    price, holding, lot, lead_time, stock = material
    cost = 0
    for day, pieces in enumerate(used):
        lots = max(math.ceil((pieces - stock) / lot), 0)
        if lots and day < lead_time:
            return math.inf
        stock += lots * lot - pieces
        cost += lots * lot * price + stock * holding
    return cost


@pytest.mark.parametrize("seed", range(15))
def test_small_cases_reach_the_optimum_found_by_trying_every_usage(seed):
    draw = random.Random(seed)
    main, other = (
        (draw.randint(5, 15), draw.randint(0, 3), draw.randint(4, 20), lead, draw.randint(0, 15))
        for lead in (0, 2)
    )
    production = [draw.randint(1, 6) for _ in range(4)]
    optimum = min(
        cost_of(main, [3 * units for units in taken])
        + cost_of(other, [3 * (a - b) for a, b in zip(production, taken, strict=True)])
        for taken in itertools.product(*(range(units + 1) for units in production))
    )
    outcome = best(
        materials="IC1,IC,{},{},{},{},{} IC2,IC,{},{},{},{},{}".format(*main, *other),
        bill_of_materials="A,IC,3",
        production=" ".join(f"A,{day},{units}" for day, units in enumerate(production, 1)),
    )
    assert outcome.summary["objective"] == optimum
