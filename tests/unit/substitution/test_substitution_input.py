"""Bad material tables are named by table, row and column."""

import pytest

from planloop._intake import ReadOptions
from planloop_optimizer.cases.materials import read_materials
from tests.support.graded import TWO_CHIPS, csv_tables, materials_case
from tests.support.table_files import places, refusal, uploads


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            {"bill_of_materials": "A,IC,2 A,BL,1"},
            ("bill_of_materials", 3, "type"),
            "product A has no permitted material of type BL",
        ),
        ({"production": "A,1,5 Z,1,5 Z,2,5"}, ("production", 3, "product"), "product Z"),
        ({"production": "A,1,2.5"}, ("production", 2, "quantity"), "whole"),
        ({"production": None}, ("production", None, None), "--production"),
        ({"production": ""}, ("production", None, None), "no rows"),
        ({"material_options": "A,IC1 A,IC9"}, ("material_options", 3, "material"), "IC9"),
        ({"material_options": "A,IC1,spare"}, ("material_options", 2, "role"), "substitute"),
        ({"material_receipts": "IC9,1,5"}, ("material_receipts", 2, "material"), "IC9"),
        ({"materials": "IC1,IC,1,1,0,0 IC2,IC,1,1,5,0"}, ("materials", 2, "lot_size"), "0"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_reason(tables, place, words):
    (problem,) = refusal(materials_case, **tables).problems
    assert places([problem]) == [place]
    assert words in problem.message


def test_an_option_that_the_bill_never_calls_for_gets_a_warning():
    tables = csv_tables(TWO_CHIPS, material_options="A,IC1,main B,IC2,main")
    _, warnings = read_materials(uploads(**tables), ReadOptions())
    assert places(warnings) == [("material_options", 3, "material")]


def test_the_runs_of_an_allocation_replace_production_and_add_up_by_day():
    runs = "machine,day,position,product,grade,quantity\nM1,2,1,A,R1,5\nM2,2,1,A,R2,7\n"
    source = uploads(**csv_tables(TWO_CHIPS))
    case, warnings = read_materials(source, ReadOptions(), uploads(runs=runs))
    assert (case.needs[0].production, warnings) == ((0, 12), [])
