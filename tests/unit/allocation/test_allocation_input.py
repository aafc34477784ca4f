"""Bad allocation tables are named by table, row and column."""

import pytest

from planloop._intake import ReadOptions
from planloop._problems import TooLarge
from planloop_optimizer.cases.allocation import read_allocation
from tests.support.graded import ONE_LINE, allocation_case, csv_tables
from tests.support.table_files import places, refusal, uploads, workbook


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"conformance": "C,A,R1,1.2"}, ("conformance", 2, "conformance_rate"), "1"),
        ({"grades": "A,R1,100,20,-0.1"}, ("grades", 2, "zero_bright_dot_rate"), "0"),
        ({"orders": "1,C,A,100,1,90"}, ("orders", 2, "min_zero_bright_dot_rate"), "1"),
        ({"orders": "1,C,A,9,1,0.9 2,C,A,9,2,0.9"}, ("orders", 3, "due_day"), "beyond the horizon"),
        ({"orders": "1,D,A,9,1,0.9"}, ("orders", 2, "customer"), "customer D, product A, grade R1"),
        ({"orders": "1,C,Z,9,1,0.9"}, ("orders", 2, "product"), "products has no row for"),
        ({"orders": "1,C,A,9,1,0.9 1,C,A,5,1,0.9"}, ("orders", 3, "order"), "already in row 2"),
        ({"arrivals": "A,R9,1,5"}, ("arrivals", 2, "grade"), "product A, grade R9"),
        ({"arrivals": "A,R1,0,5"}, ("arrivals", 2, "day"), "1"),
        ({"machine_products": "M9,A,2"}, ("machine_products", 2, "machine"), "machine M9"),
        ({"products": "A,100,80,30,40,50,0,10"}, ("products", 2, "seconds_per_unit"), "0"),
        ({"machines": ""}, ("machines", None, None), "no rows"),
        ({"conformance": None}, ("conformance", None, None), "missing"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_reason(tables, place, words):
    (problem,) = refusal(allocation_case, **tables).problems
    assert places([problem]) == [place]
    assert words in problem.message


def test_every_disagreement_between_tables_is_listed_at_once():
    refused = refusal(allocation_case, orders="1,D,A,9,7,0.9", arrivals="Z,R1,1,5")
    assert [problem.column for problem in refused.problems] == ["grade", "due_day", "customer"]


def test_a_case_past_the_size_limit_is_refused_before_any_model_is_built():
    machines = " ".join(f"M{number},1800,100" for number in range(120))
    assert isinstance(refusal(allocation_case, machines=machines), TooLarge)


def test_arrivals_add_up_and_those_after_the_last_day_get_a_warning():
    tables = csv_tables(ONE_LINE, arrivals="A,R1,1,5 A,R1,1,7 A,R1,2,50")
    case, warnings = read_allocation(uploads(**tables), ReadOptions())
    assert case.grades[0].supply == (112,)
    assert places(warnings) == [("arrivals", 4, "day")]


def test_a_workbook_and_a_european_export_give_the_same_case():
    tables = csv_tables(ONE_LINE)
    sheets = {name: [row.split(",") for row in text.split()] for name, text in tables.items()}
    european = {
        name: text.replace(",", ";").replace(".", ",").encode("utf-16")
        for name, text in tables.items()
    }
    for source in ([("case.xlsx", workbook(**sheets))], uploads(**european)):
        assert read_allocation(source, ReadOptions())[0] == allocation_case()
