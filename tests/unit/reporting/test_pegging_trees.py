import itertools
import sys

import pytest

from planloop._problems import NotFound
from tests.support.materials import buy, make, order, uses
from tests.support.reported import Reported, booked, cells, materials


def for_parent(supply_id, demand_id, quantity, parent_id):
    return (supply_id, demand_id, quantity, "parent", parent_id)


@pytest.fixture
def bikes():
    """Two lots of bikes share one lot of frames, whose tubes come from stock and a purchase."""
    items = make("BIKE"), make("FRAME"), buy("TUBE")
    bom = uses("BIKE", "FRAME"), uses("FRAME", "TUBE", 3)
    reported = Reported(*items, *bom, order("BIKE", 8, 9, "SO1"), order("BIKE", 2, 9, "SO2"))
    lots = ("B1", "BIKE", 5), ("B2", "BIKE", 5), ("F1", "FRAME", 10), ("T1", "TUBE", 20)
    reported.book(supplies=[booked(*lot, due=5) for lot in lots])
    sold = ("B1", "SO1", 5), ("B2", "SO1", 3), ("B2", "SO2", 2)
    tubes = for_parent("stock", "F1", 10, "FRAME"), for_parent("T1", "F1", 20, "FRAME")
    reported.plan(
        materials("BIKE", pegs=[(*peg, "order", None) for peg in sold]),
        materials("FRAME", pegs=[for_parent("F1", lot, 5, "BIKE") for lot in ("B1", "B2")]),
        materials("TUBE", pegs=tubes),
    )
    return reported


def test_an_order_pegs_down_to_stock_and_purchases_and_a_shared_lot_opens_once(bikes):
    rows = bikes.table("pegging_down", root="SO1")
    assert cells(rows, "level", "id", "kind", "pegged_quantity", "repeated") == [
        (0, "SO1", "order", None, False),
        (1, "B1", "make", 5, False),
        (2, "F1", "make", 5, False),
        (3, "stock", "stock", 10, False),
        (3, "T1", "buy", 20, False),
        (1, "B2", "make", 3, False),
        (2, "F1", "make", 5, True),
    ]


def test_a_purchase_pegs_up_to_every_order_that_waits_for_it(bikes):
    rows = bikes.table("pegging_up", [("kind", "order")], root="T1")
    assert cells(rows, "id", "reached_from") == [("SO1", "B1"), ("SO1", "B2"), ("SO2", "B2")]


@pytest.mark.parametrize("table", ["pegging_down", "pegging_up"])
def test_an_unknown_root_is_not_found(bikes, table):
    with pytest.raises(NotFound, match="'nothing'"):
        bikes.table(table, root="nothing")


def test_a_tree_may_be_deeper_than_the_recursion_limit():
    names = [f"L{level}" for level in range(sys.getrecursionlimit() + 10)]
    pairs = list(itertools.pairwise(names))
    reported = Reported(*map(make, names), *(uses(*pair) for pair in pairs))
    reported.book(supplies=[booked(name, name, 1, 5) for name in names])
    reported.plan(*(materials(low, pegs=[for_parent(low, up, 1, up)]) for up, low in pairs))
    assert cells(reported.table("pegging_up", root=names[-1]), "id") == names[::-1]
