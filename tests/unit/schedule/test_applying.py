"""Making a result firm, and refusing one that the plant has overtaken."""

import datetime as dt

import pytest

from planloop._events import facts as f
from planloop._intake import ReadOptions, read_whole_plant
from planloop._plant.tables import Rows
from planloop._problems import Conflict, Refused
from planloop_cli.offline import OfflinePlan
from planloop_optimizer.engine.firming import firm_new_orders, firm_schedule
from planloop_optimizer.engine.overtaking import holdings
from planloop_optimizer.engine.progress import Budget, Commitment
from planloop_optimizer.engine.schedule.outcome import schedule
from planloop_reporting.engine.shop_plan import shop_plan
from tests.support.press_case import TODAY, day, write_tables
from tests.support.shops import changeover, order, shop, step, stop


def works(lead_time=0):
    return shop(
        [
            step("BOWL", 300, tool_id="M"),
            step("SET", 100, "PACK"),
            step("TRAY", 60, "OVEN"),
            step("CUP", 60),
        ],
        items=[
            {"item_id": item, "procurement_type": "make", "lead_time_days": lead_time}
            for item in ("BOWL", "SET", "TRAY", "CUP")
        ]
        + [{"item_id": "POWDER", "procurement_type": "buy", "lead_time_days": 3}],
        bom=[
            {"parent_id": "SET", "component_id": "BOWL", "quantity": 1},
            {"parent_id": "BOWL", "component_id": "POWDER", "quantity": 1},
        ],
        stock=[{"item_id": "POWDER", "on_hand": 2}],
        orders=[order("SET", 10, quantity=2)],
    )


def planned(folder, tables):
    plan = OfflinePlan(TODAY)
    rows = read_whole_plant(write_tables(tables, folder), ReadOptions(), TODAY).rows
    return after(plan, f.TablesChanged(put=rows))


def after(plan, fact):
    plan.take(fact)
    plan.settle()
    return plan


def to_schedule(plan):
    records = plan.promises.values(), plan.supplies.values(), plan.materials.values()
    return shop_plan(plan.plant, plan.calendar, *records, None, plan.seq)


def dispatched(plan):
    """On a clock that stands still, one second is enough for the rules but not for the solver."""
    then, reports = to_schedule(plan), []
    budget = Budget(
        1, lambda: 0, reports.append, lambda: any(r.stage == "annealing" for r in reports)
    )
    return then, schedule(then, budget)


def dates(fact):
    return {firm.item_id: (str(firm.release_date), str(firm.due_date)) for firm in fact.orders}


def placed(*lines):
    return f.OrdersPlaced.model_validate({"orders": lines})


def put(**tables):
    return f.TablesChanged(put=Rows.model_validate(tables))


def test_each_planned_order_becomes_firm_on_its_scheduled_days(tmp_path):
    plan = planned(tmp_path, works())
    booked, (then, outcome) = {key[1] for key in plan.supplies}, dispatched(plan)
    fact = firm_schedule(then, then, outcome.commitments)
    assert dates(fact) == {"BOWL": (day(0), day(1)), "SET": (day(1), day(1))}
    assert {(firm.work_center_id, firm.tool_id) for firm in fact.orders} == {
        ("PRESS", "M"),
        ("PACK", None),
    }
    assert set(after(plan, fact).supplies) == {("firm", name) for name in booked}


def test_firm_orders_last_their_lead_times_so_that_nothing_is_ordered_twice(tmp_path):
    plan = planned(tmp_path, works(lead_time=3))
    then, outcome = dispatched(plan)
    fact = firm_schedule(then, then, outcome.commitments)
    assert dates(fact) == {"BOWL": (day(0), day(3)), "SET": (day(3), day(8))}
    assert [source for source, _ in after(plan, fact).supplies] == ["firm", "firm"]


def test_a_schedule_that_is_on_time_only_by_saving_setups_moves_no_promise(tmp_path):
    tables = shop(
        [step(item, 100, tool_id="M", setup_minutes=300) for item in "ABCD"],
        orders=[order(item, due) for due, item in enumerate("ABCD")],
    )
    plan = planned(tmp_path, tables)
    promised = {name: promise.promised for name, promise in plan.promises.items()}
    then, outcome = dispatched(plan)
    assert outcome.summary["late_order_ids"] == []
    after(plan, firm_schedule(then, then, outcome.commitments))
    assert {name: promise.promised for name, promise in plan.promises.items()} == promised


@pytest.mark.parametrize(
    ("fact", "reason"),
    [
        (f.DayRolled(date=day(1)), "today is 2027-01-05"),
        (f.OrderCancelled(order_id="SET-10"), "no longer a planned order"),
        (f.ResourceDown(**stop("PRESS", 1)), "open time of 'PRESS' changed"),
        (f.ResourceDown(**stop("M", 0)), "tool 'M' changed"),
        (f.StockCounted(item_id="POWDER", on_hand=0), "material for .* now comes on"),
        (placed(order("CUP", 1)), "is new, and has hours on 'PRESS'"),
        (put(changeovers=[changeover("M", "CUP", 5)]), "changeover table of 'PRESS'"),
        (put(routings=[step("SET", 90, "PACK")]), "routing of 'SET' changed"),
    ],
)
def test_a_schedule_is_refused_with_the_reason_once_overtaken(tmp_path, fact, reason):
    plan = planned(tmp_path, works())
    then, outcome = dispatched(plan)
    with pytest.raises(Conflict, match=reason):
        firm_schedule(then, to_schedule(after(plan, fact)), outcome.commitments)


@pytest.mark.parametrize(
    "fact",
    [placed(order("TRAY", 1)), placed(order("CUP", 30)), f.ResourceDown(**stop("PRESS", 30))],
)
def test_what_happens_elsewhere_or_later_does_not_overtake_a_schedule(tmp_path, fact):
    plan = planned(tmp_path, works())
    then, outcome = dispatched(plan)
    assert len(firm_schedule(then, to_schedule(after(plan, fact)), outcome.commitments).orders) == 2


RUNS = [Commitment("make", "CUP", 4, 1, 1), Commitment("buy", "POWDER", 50, 1, 4)]


def test_a_later_result_replaces_the_firm_orders_of_the_one_before(tmp_path):
    plan = planned(tmp_path, works())
    then = holdings(plan.plant, "ALLOC-")
    after(plan, firm_new_orders(plan.plant, then, RUNS, TODAY, "allocate", "one"))
    after(plan, firm_new_orders(plan.plant, then, RUNS[:1], TODAY, "allocate", "two"))
    firm = {name: (row.item_id, row.due_date) for name, row in plan.plant.firm_orders.items()}
    assert firm == {
        "ALLOC-two-1": ("CUP", TODAY),
        "ALLOC-one-2": ("POWDER", TODAY + dt.timedelta(3)),
    }


@pytest.mark.parametrize(
    ("fact", "reason"),
    [
        (f.DayRolled(date=day(1)), "its first order starts on 2027-01-04"),
        (f.StockCounted(item_id="POWDER", on_hand=9), "stock for 'POWDER' changed"),
        (placed(order("CUP", 9)), "sales orders for 'CUP' changed"),
        (f.ResourceDown(**stop("PRESS", 0)), "downtime of PRESS for 'CUP' changed"),
    ],
)
def test_runs_and_purchases_are_refused_once_their_items_have_changed(tmp_path, fact, reason):
    plan = planned(tmp_path, works())
    then = holdings(plan.plant, "ALLOC-")
    with pytest.raises(Conflict, match=reason):
        firm_new_orders(after(plan, fact).plant, then, RUNS, TODAY, "allocate", "one")


def test_a_result_about_items_that_the_plant_lacks_is_refused_by_name(tmp_path):
    plant = planned(tmp_path, works()).plant
    strange = [Commitment("make", "VASE", 1, 1, 1), Commitment("buy", "CUP", 1, 1, 1)]
    with pytest.raises(Refused, match=r"no item 'CUP' to buy\n.*no item 'VASE' to make"):
        firm_new_orders(plant, {}, strange, TODAY, "allocate", "one")
