"""When a step runs. Day 04 is a Monday, and the shop works 08:00 to 16:00 unless a test says."""

import pytest

from planloop import _limits
from planloop._problems import Refused, TooLarge
from tests.support.press_case import day
from tests.support.shops import center, changeover, order, scheduled, shop, step, stop

EVERY_DAY = [{"site_id": "WORKS", "working_days": "Mon-Sun"}]


@pytest.mark.parametrize(
    ("press", "times"),
    [
        (center(), ["04T08:00", "04T08:30", "04T10:30"]),
        (center(hours=24), ["04T00:00", "04T00:30", "04T02:30"]),
        (center(shift_start="23:00"), ["04T23:00", "04T23:30", "05T01:30"]),
        (center(warm_up_minutes=20), ["04T08:00", "04T08:50", "04T10:50"]),
        (center(efficiency=0.8), ["04T08:00", "04T08:30", "04T11:00"]),
    ],
)
def test_work_begins_with_the_shift_however_far_off_it_is_due(tmp_path, press, times):
    tables = shop([step("A", 120, setup_minutes=30)], work_centers=[press])
    assert scheduled(tmp_path, tables).times("A") == times


def test_a_run_takes_whole_cycles_of_its_tool(tmp_path):
    tables = shop(
        [step("A", 10, tool_id="M")],
        tools=[{"tool_id": "M", "cavities": 4}],
        orders=[order("A", quantity=9)],
    )
    assert scheduled(tmp_path, tables).times("A")[2] == "04T08:30"


def test_work_pauses_over_nights_weekends_and_holidays(tmp_path):
    tables = shop(
        [step("A", 5 * 480 + 60)],
        sites=[{"site_id": "WORKS", "country": "DE", "working_days": "Mon-Fri"}],
        holidays=[{"country": "DE", "start_date": day(2), "end_date": day(2)}],
    )
    assert scheduled(tmp_path, tables).times("A")[2] == "12T09:00"


def test_overtime_and_short_days_set_the_length_of_a_shift(tmp_path):
    tables = shop(
        [step("A", 600 + 240 + 30)],
        sites=[{"site_id": "WORKS", "working_days": "Mon, Tue 4, Wed-Fri"}],
        overtime=[stop("PRESS", 0, hours_per_day=2)],
    )
    assert scheduled(tmp_path, tables).times("A")[2] == "06T08:30"


def test_a_machine_that_was_closed_overnight_warms_up_again(tmp_path):
    tables = shop([step("A", 480)], work_centers=[center(warm_up_minutes=30)])
    assert scheduled(tmp_path, tables).times("A") == ["04T08:00", "04T08:30", "05T09:00"]


def test_a_machine_that_never_closes_warms_up_only_at_first_and_after_downtime(tmp_path):
    tables = shop(
        [step("A", 2000), step("B", 1500)],
        sites=EVERY_DAY,
        work_centers=[center(hours=24, warm_up_minutes=60)],
        downtime=[stop("PRESS", 2)],
        orders=[order("A", 1), order("B")],
    )
    result = scheduled(tmp_path, tables)
    assert result.times("A") == ["04T00:00", "04T01:00", "05T10:20"]
    assert result.times("B") == ["07T00:00", "07T01:00", "08T02:00"]


@pytest.mark.parametrize("resource", ["PRESS", "M"])
def test_no_step_spans_downtime_of_its_machine_or_tool(tmp_path, resource):
    tables = shop([step("A", 600, tool_id="M")], downtime=[stop(resource, 1)])
    assert scheduled(tmp_path, tables).times("A") == ["06T08:00", "06T08:00", "07T10:00"]


def test_downtime_of_one_machine_leaves_the_others_running(tmp_path):
    tables = shop(
        [step("A", 60), step("B", 60)],
        work_centers=[center(machines=2)],
        downtime=[stop("PRESS", 0, units=1)],
    )
    rows = scheduled(tmp_path, tables, "makespan").rows("operations")
    assert [(row["machine"], row["end"][11:16]) for row in rows] == [(1, "09:00"), (1, "10:00")]


def test_a_run_longer_than_the_time_between_weekly_stops_pauses_over_them(tmp_path):
    tables = shop([step("A", 5 * 480)], downtime=[stop("PRESS", n) for n in range(2, 100, 7)])
    assert scheduled(tmp_path, tables).times("A") == ["04T08:00", "04T08:00", "11T16:00"]


def test_a_changeover_may_run_before_the_material_is_there(tmp_path):
    tables = shop(
        [step("A", 60, setup_minutes=45)],
        items=[
            {"item_id": "A", "procurement_type": "make"},
            {"item_id": "POWDER", "procurement_type": "buy", "lead_time_days": 60},
        ],
        bom=[{"parent_id": "A", "component_id": "POWDER", "quantity": 1}],
        receipts=[{"receipt_id": "R", "item_id": "POWDER", "quantity": 1, "due_date": day(2)}],
    )
    assert scheduled(tmp_path, tables).times("A") == ["05T15:15", "06T08:00", "06T09:00"]


@pytest.mark.parametrize("between", [[], ["KIT"]])
def test_an_order_waits_for_the_order_that_makes_its_component(tmp_path, between):
    chain = ["SET", *between, "BOWL"]
    tables = shop(
        [step("BOWL", 200), step("SET", 30, "PACK")],
        items=[{"item_id": item, "procurement_type": "make"} for item in chain],
        bom=[
            {"parent_id": parent, "component_id": chain[at + 1], "quantity": 1}
            for at, parent in enumerate(chain[:-1])
        ],
        orders=[order("SET", 0)],
    )
    assert scheduled(tmp_path, tables).times("SET")[1] == "04T11:20"


@pytest.mark.parametrize(("count", "last_end"), [(1, "10:00"), (2, "09:00")])
def test_a_tool_is_in_no_more_places_than_its_count(tmp_path, count, last_end):
    tables = shop(
        [step("A", 60, "P1", tool_id="M"), step("B", 60, "P2", tool_id="M")],
        tools=[{"tool_id": "M", "count": count}],
    )
    rows = scheduled(tmp_path, tables, "makespan").rows("operations")
    assert max(row["end"] for row in rows)[11:16] == last_end


@pytest.mark.parametrize(
    ("tools", "table", "minutes"),
    [
        (("M", "M"), [], 30),
        (("M", "N"), [], 60),
        (("M", "N"), [changeover("M", "N", 5)], 35),
        ((None, None), [changeover("B", "A", 7)], 37),
        (("M", "M"), [changeover("M", "M", 3)], 33),
    ],
)
def test_a_changeover_is_the_tables_else_the_setup_unless_the_tool_stays(
    tmp_path, tools, table, minutes
):
    routings = [step(i, 60, tool_id=t, setup_minutes=30) for i, t in zip("AB", tools, strict=True)]
    result = scheduled(tmp_path, shop(routings, changeovers=table))
    assert result.figures["changeover_minutes"] == minutes


def test_started_work_stays_first_and_only_its_remaining_steps_are_scheduled(tmp_path):
    started = {"work_order_id": "WO", "item_id": "A", "quantity": 2, "due_date": day(9)}
    tables = shop(
        [step("A", 50, "CUT", 5), step("A", 60), step("A", 10, "PACK", 20), step("B", 60)],
        work_orders=[started | {"next_sequence": 10}],
        orders=[order("A", 9, 2), order("B", 0, priority=1)],
    )
    result = scheduled(tmp_path, tables)
    steps = {
        row["sequence"]: (row["planned_order_id"], row["start"][8:16]) for row in result.of("A")
    }
    assert steps == {10: ("WO", "04T08:00"), 20: ("WO", "04T10:00")}
    assert result.times("B")[1] == "04T10:00"
    assert [firm.item_id for firm in result.outcome.commitments] == ["B"]


def test_stock_goes_to_the_order_that_needs_it_first_even_if_it_is_safety_stock(tmp_path):
    tables = shop(
        [step("A", 60)],
        items=[
            {"item_id": "A", "procurement_type": "make"},
            {
                "item_id": "POWDER",
                "procurement_type": "buy",
                "lead_time_days": 9,
                "safety_stock": 1,
            },
        ],
        bom=[{"parent_id": "A", "component_id": "POWDER", "quantity": 1}],
        stock=[{"item_id": "POWDER", "on_hand": 1}],
        orders=[order("A", 1), order("A", 15)],
    )
    assert [row["start"][8:10] for row in scheduled(tmp_path, tables).of("A")] == ["04", "13"]


def test_an_order_that_the_plan_cannot_promise_is_named_as_left_out(tmp_path):
    tables = shop(
        [step("A", 60), step("B", 60, "OVEN")], work_centers=[center(), center("OVEN", machines=0)]
    )
    unplanned = scheduled(tmp_path, tables).outcome.summary["unplanned"]
    assert list(unplanned) == ["B-20"]
    assert "OVEN" in unplanned["B-20"]


@pytest.mark.parametrize("limit", ["SCHEDULE_STEPS", "SCHEDULE_CHOICES"])
def test_a_schedule_past_a_limit_is_refused_with_the_way_out(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 1)
    with pytest.raises(TooLarge, match="take fewer days"):
        scheduled(tmp_path, shop([step("A", 60), step("B", 60)]))


def test_days_takes_only_the_orders_released_that_soon(tmp_path):
    tables = shop([step("A", 60), step("B", 60)], orders=[order("A", 2), order("B", 3)])
    rows = scheduled(tmp_path, tables, days=3).rows("operations")
    assert [row["item_id"] for row in rows] == ["A"]


def test_a_plan_with_nothing_to_make_has_an_empty_schedule(tmp_path):
    result = scheduled(tmp_path, shop([step("A", 60)], stock=[{"item_id": "A", "on_hand": 5}]))
    assert (result.rows("operations"), result.outcome.summary["status"]) == ([], "optimal")


@pytest.mark.parametrize(
    ("lacking", "named"),
    [
        ({"work_centers": [center(machines=0)]}, "WO has no plan: .* PRESS"),
        ({"work_centers": [center(warm_up_minutes=480)]}, "work centre 'PRESS' has no machine"),
        ({"tools": [{"tool_id": "M", "count": 0}]}, "WO has no plan: .* M"),
        (
            {"work_centers": [center(warm_up_minutes=479)]},
            "'PRESS' with tool 'M' has too few hours",
        ),
    ],
)
def test_work_that_nothing_can_do_is_refused_by_naming_what_is_short(tmp_path, lacking, named):
    released = {"work_order_id": "WO", "item_id": "A", "quantity": 1, "due_date": day(3)}
    tables = shop([step("A", 900, tool_id="M")], work_orders=[released], orders=[], **lacking)
    with pytest.raises(Refused, match=named):
        scheduled(tmp_path, tables)
