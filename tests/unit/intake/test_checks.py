import datetime as dt
from itertools import pairwise

import pytest

from planloop import Conflict, _limits
from planloop._events import facts as f
from planloop._intake import read_whole_plant
from planloop._plant import tables as t
from planloop._plant.checks import check
from planloop._plant.effects import apply, effects
from planloop._plant.state import Plant
from planloop_cli.example import example_files, example_plant
from tests.support.table_files import ORDER_HEADER, places, refusal, uploads

TODAY = dt.date(2027, 1, 4)
BASE = {
    "items": "item_id,procurement_type\nA,make\nB,make\nC,make\n00123,buy",
    "work_centers": "work_center_id,hours_per_day\nW,8",
}
ROUTING = "item_id,sequence,work_center_id,run_minutes"
BOM = "parent_id,component_id,quantity"


def whole(**tables):
    return read_whole_plant(uploads(**BASE | tables), today=TODAY)


def item(**columns):
    return f"item_id,procurement_type,{','.join(columns)}\nA,make,{','.join(columns.values())}"


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("bom", f"{BOM}\nA,Z,1", "component_id"),
        ("routings", f"{ROUTING}\nA,10,V,1", "work_center_id"),
        ("routings", f"{ROUTING},tool_id\nA,10,W,1,W", "tool_id"),
        ("routings", f"{ROUTING},approved\nA,10,W,1,no\nA,20,W,1,yes", "approved"),
        ("changeovers", "work_center_id,from_id,to_id,minutes\nW,A,Z,5", "to_id"),
        ("downtime", "resource_id,start_date,end_date\nA,2027-01-04,2027-01-05", "resource_id"),
        ("downtime", "resource_id,start_date,end_date\nW,2027-01-05,2027-01-04", "end_date"),
        ("tools", "tool_id\nW", "tool_id"),
        ("items", item(site_id="Nowhere"), "site_id"),
        ("items", item(lot_sizing_rule="fixed"), "lot_size"),
        ("items", item(lot_sizing_rule="eoq", order_cost="5"), "holding_cost"),
        ("items", item(lot_sizing_rule="min_max", min_lot="9", max_lot="5"), "max_lot"),
        ("items", item(lot_sizing_rule="min_max", max_lot="1", safety_stock="1e9"), "safety_stock"),
        ("work_centers", "work_center_id,hours_per_day,mttr_hours\nW,8,2", "mtbf_hours"),
        ("sites", "site_id,working_days\nS,Mon-Fry", "working_days"),
        ("sites", "site_id,time_zone\nS,../Mars", "time_zone"),
        ("sites", "site_id,country,public_holidays\nS,Atlantis,yes", "country"),
        ("orders", f"{ORDER_HEADER}\nS,A,1,2072-01-04", "due_date"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused_at_its_cell(table, text, column):
    assert places(refusal(whole, **{table: text}).problems) == [(table, 2, column)]


def test_an_id_that_lost_its_zeros_gets_a_hint():
    assert "is it '00123'?" in str(refusal(whole, stock="item_id,on_hand\n123,1"))


def test_a_loop_is_spelled_out_from_the_line_that_closes_it():
    refused = refusal(whole, bom=f"{BOM}\nA,B,1\nB,C,1\nC,00123,1\nC,A,1")
    assert str(refused) == "bom, row 5, column component_id: the BOM has a loop: C -> A -> B -> C"
    assert "A -> A" in str(refusal(whole, bom=f"{BOM}\nA,A,1"))


def test_a_shared_component_is_no_loop():
    assert len(whole(bom=f"{BOM}\nA,B,1\nA,C,1\nB,C,1").rows.bom) == 3


def test_a_bom_may_be_as_deep_as_the_limit_and_no_deeper():
    ids = [f"P{level}" for level in range(_limits.BOM_DEPTH + 2)]
    items = "item_id,procurement_type" + "".join(f"\n{name},make" for name in ids)
    lines = [f"\n{parent},{component},1" for parent, component in pairwise(ids)]
    assert whole(items=items, bom=BOM + "".join(lines[1:])).warnings == []
    assert "levels deep" in str(refusal(whole, items=items, bom=BOM + "".join(lines)))


def test_rows_that_have_no_effect_get_a_warning():
    files = whole(
        items="item_id,procurement_type,lot_size\nA,buy,50\nB,buy,",
        bom=f"{BOM}\nA,B,1",
        holidays="country,start_date,end_date\nCN,2027-02-06,2027-02-12",
    )
    assert places(files.warnings) == [
        ("bom", 2, "parent_id"),
        ("items", 2, "lot_size"),
        ("holidays", 2, "country"),
    ]


@pytest.mark.parametrize("days", range(7))
def test_the_example_plant_is_sound_on_any_weekday(days):
    today = TODAY + dt.timedelta(days)
    files = read_whole_plant(example_files(today), today=today)
    assert (files.warnings, files.left_out) == ([], {})
    assert min(order.due_date for order in files.rows.orders) > today


@pytest.fixture
def plant():
    return Plant([t.Today(date=TODAY), *example_plant(TODAY).all()])


def checked(plant, fact):
    check(plant, fact, effects(plant, fact))
    apply(plant, fact)


def order(order_id="N", item_id="CUP-08", quantity=1):
    return t.Order(order_id=order_id, item_id=item_id, quantity=quantity, due_date=TODAY)


def test_a_request_is_refused_by_its_field(plant):
    alone = f.OrdersPlaced(orders=[order(item_id="Z")])
    batch = f.OrdersPlaced(orders=[order("M"), order(item_id="Z")])
    twice = f.OrdersPlaced(orders=[order(), order(quantity=2)])
    fields = [refusal(checked, plant, fact).problems[0].field for fact in (alone, batch, twice)]
    assert fields == ["item_id", "orders[1].item_id", "orders[1].order_id"]


def test_a_new_line_cannot_close_a_loop_with_stored_ones(plant):
    line = t.BomLine(parent_id="GLAZE", component_id="SET-12", quantity=1)
    refused = refusal(checked, plant, f.TablesChanged(put=t.Rows(bom=[line])))
    assert "GLAZE -> SET-12 -> " in str(refused)
    assert line.key not in plant.bom


def test_removing_what_is_in_use_names_the_users(plant):
    fact = f.TablesChanged(removed=t.Rows(items=[plant.items["BOX-SET"]]))
    refused = refusal(checked, plant, fact)
    assert isinstance(refused, Conflict)
    assert "bom (SET-12 / BOX-SET); stock (BOX-SET)" in str(refused)


def test_a_row_can_go_together_with_its_users(plant):
    routings = [row for row in plant.routings.values() if row.tool_id == "MOULD-DISH-4"]
    gone = t.Rows(tools=[plant.tools["MOULD-DISH-4"]], routings=routings)
    checked(plant, f.TablesChanged(removed=gone))
    assert "MOULD-DISH-4" not in plant.tools


def test_the_last_approved_routing_of_a_step_cannot_leave_a_trial_one_behind(plant):
    routings = [row for row in plant.routings.values() if row.tool_id == "MOULD-DISH-1"]
    fact = f.TablesChanged(removed=t.Rows(routings=routings))
    assert "no approved routing" in str(refusal(checked, plant, fact))


def test_one_need_cannot_ask_for_more_lots_than_the_limit(plant):
    def capped(item_id):
        row = plant.items[item_id].but(lot_sizing_rule="min_max", min_lot=0, max_lot=1)
        return f.TablesChanged(put=t.Rows(items=[row]))

    assert "SO-1009" in str(refusal(checked, plant, capped("DISH-30")))
    checked(plant, capped("SET-12"))
    checked(plant, f.OrdersPlaced(orders=[order("M", "SET-12", _limits.LOTS_PER_NEED)]))
    fact = f.OrdersPlaced(orders=[order("N", "SET-12", 1e9)])
    assert refusal(checked, plant, fact).problems[0].field == "quantity"


def test_an_order_cannot_shrink_under_what_has_shipped(plant):
    checked(plant, f.OrderShipped(order_id="SO-1001", quantity=500))
    fact = f.OrderChanged(order=plant.orders["SO-1001"].but(quantity=499))
    assert "already shipped" in str(refusal(checked, plant, fact))


def test_shipping_may_take_the_books_under_zero_but_a_user_may_not(plant):
    checked(plant, f.OrderShipped(order_id="SO-1009"))
    assert plant.stock["DISH-30", None].on_hand == -6000
    fact = f.TablesChanged(put=t.Rows(stock=[t.Stock(item_id="GLAZE", on_hand=-1)]))
    assert refusal(checked, plant, fact).problems[0].field == "on_hand"
