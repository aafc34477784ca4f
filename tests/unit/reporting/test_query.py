import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planloop._problems import Refused
from planloop_reporting.engine.cells import columns
from planloop_reporting.engine.query import Part, Selection, page, select

COLUMNS = columns(name="text", quantity="number", due="date", rush="flag")
ROWS = [
    ("Red bowl", 10, "2027-01-05", True),
    ("Blue bowl", 9, None, False),
    ("Red plate", None, "2027-02-01", False),
    ("00123", 100, "2027-01-20", False),
]


def names(*filters, **more):
    return [row[0] for row in select(COLUMNS, [Part(lambda: ROWS)], Selection(filters, **more))]


def test_a_filter_compares_by_the_kind_of_its_column():
    assert names(("quantity", "10.0")) == names(("rush", "Yes")) == ["Red bowl"]
    assert names(("name", "123")) == []


def test_several_values_of_a_column_mean_any_and_several_columns_mean_all():
    either = ("quantity", "9"), ("quantity", "10")
    assert names(*either) == ["Red bowl", "Blue bowl"]
    assert names(*either, ("rush", "false")) == ["Blue bowl"]


def test_an_empty_value_finds_empty_cells():
    assert names(("due", "")) == ["Blue bowl"]


def test_bounds_include_their_ends():
    assert names(("due_from", "2027-01-20"), ("due_to", "2027-02-01")) == ["Red plate", "00123"]


def test_a_search_wants_every_word_in_any_case():
    assert names(search="BOWL red") == ["Red bowl"]


def test_empty_cells_sort_last_in_both_directions():
    assert names(sort="quantity") == ["Blue bowl", "Red bowl", "00123", "Red plate"]
    assert names(sort="-quantity") == ["00123", "Red bowl", "Blue bowl", "Red plate"]


def test_later_sort_columns_break_ties():
    assert names(sort="rush,-name") == ["Red plate", "Blue bowl", "00123", "Red bowl"]


@pytest.mark.parametrize(
    ("selection", "field"),
    [
        (Selection([("colour", "red")]), "colour"),
        (Selection([("quantity", "nan")]), "quantity"),
        (Selection([("due_to", "2027-02-30")]), "due_to"),
        (Selection([("rush", "maybe")]), "rush"),
        (Selection(sort="-colour"), "sort"),
    ],
)
def test_a_bad_selection_is_refused_by_name_before_any_row_is_read(selection, field):
    with pytest.raises(Refused) as refusal:
        select(COLUMNS, [], selection)
    assert refusal.value.problems[0].field == field


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 5), max_size=6), st.integers(0, 25), st.integers(1, 8))
def test_a_page_builds_only_the_parts_it_needs_and_equals_a_slice_of_all(sizes, offset, limit):
    groups = [[(f"{at}", n, None, False) for n in range(size)] for at, size in enumerate(sizes)]
    built = []
    parts = [Part(lambda rows=rows: built.extend(rows) or rows, len(rows)) for rows in groups]
    rows, total = page(COLUMNS, parts, Selection(), offset, limit)
    everything = [row for group in groups for row in group]
    assert (rows, total) == (everything[offset : offset + limit], len(everything))
    assert {row[0] for row in built} == {row[0] for row in rows}
