"""A ramping program in the running system."""

import io
import json

import openpyxl
import pytest

from tests.support.front_desk import FrontDesk, body, line, problem
from tests.support.ramps import MONDAY, actual, ctb, demand, document, on, unit
from tests.support.servers import eventually
from tests.support.system import TODAY

PLANS, PLAN = "/v1/ramp-plans", "/v1/ramp-plans/P"
PHONES = {
    "items": "item_id,procurement_type,lead_time_days\nPHONE,make,1\nLENS,buy,40\n",
    "bom": "parent_id,component_id,quantity\nPHONE,LENS,2\n",
}
START = (TODAY - MONDAY).days
"""The shared system's today, which is a Monday, counted as the documents count days."""


def day(ahead):
    return on(START + ahead)


def ramping(supply=None, **program):
    """Takes 1,000 a day from today for four weeks, and ships 500 on day 3 and then 1,000 a day."""
    return document(
        unit(start=START),
        program={"item_id": "PHONE"} | program,
        startDate=day(0),
        endDate=day(26),
        mode="combined",
        ctbDaily=ctb(*(supply or [1000] * 27), start=START),
        weeklyDemand=demand(5000, 6000, 6000, 6000, start=START),
    )


@pytest.fixture
def desk(system, plant):
    with FrontDesk(system.url, plant) as desk:
        body(desk.load(PHONES))
        yield desk


def save(desk, given):
    return body(desk.post(PLANS, json=given), 201)


def order(desk):
    desk.settle()
    return body(desk.get("/v1/orders/SO-1"))


def on_hand(desk):
    desk.settle()
    return {row["item_id"]: row["on_hand"] for row in desk.rows("stock")}


def items(desk, path, **options):
    return body(desk.get(f"{PLAN}/{path}", params=options))["items"]


def test_a_poor_day_on_the_line_lowers_the_projection_and_moves_a_promise(system, desk):
    before = save(desk, ramping())["outcomes"][-1]
    assert desk.place(line("SO-1", "PHONE", 4500, day(8)))["promised_date"] == day(8)
    one_more = {"item_id": "PHONE", "quantity": 1, "due_date": day(8)}
    too_many = body(desk.post("/v1/quotes", json=one_more))
    assert (too_many["promised_date"], too_many["constraint"]) == (day(9), "ramp:P")

    body(desk.record("line_actuals", **actual(START, 100, 0, 0)))
    moved = order(desk)
    assert (moved["promised_date"], moved["history"][-1]["cause"]) == (day(9), "ramp:P")
    after = body(desk.get(PLAN))["outcomes"][-1]
    assert after["shipment"] == before["shipment"] - 900
    ratio = system.metric("planloop_ramp_attainment_ratio", plant=desk.plant, program="P")
    assert ratio == pytest.approx(after["shipment"] / 23_000)


def test_as_the_days_roll_shipments_become_stock_and_no_promise_moves(desk):
    save(desk, ramping())
    desk.place(line("SO-1", "PHONE", 4500, day(8)))
    for ahead in (4, 8):
        body(desk.record("day_rolled", date=day(ahead)))
    assert on_hand(desk) == {"PHONE": 3500}
    assert [given["new_date"] for given in order(desk)["history"]] == [day(8)]


def test_the_line_claims_its_components_first_and_a_late_receipt_moves_its_orders(desk):
    receipts = f"receipt_id,item_id,quantity,due_date\nPO-1,LENS,6000,{day(2)}\n"
    body(desk.load({"stock": "item_id,on_hand\nLENS,4000\n", "receipts": receipts}))
    save(desk, ramping(ctb_source="materials"))
    assert desk.place(line("SO-1", "PHONE", 5000, day(9)))["promised_date"] == day(9)
    assert desk.place(line("SPARES", "LENS", 10, day(3)))["promised_date"] == day(40)

    body(desk.record("receipt_changed", receipt_id="PO-1", due_date=day(9)))
    moved = order(desk)
    assert (moved["promised_date"], moved["history"][-1]["cause"]) == (day(16), "ramp:P")
    starved = [entry for entry in items(desk, "constraint_log") if entry["units_lost"]]
    assert (starved[0]["start_date"], starved[0]["short_component"]) == (day(2), "LENS")
    body(desk.record("day_rolled", date=day(4)))
    assert on_hand(desk) == {"LENS": 0, "PHONE": 500}
    assert order(desk)["history"] == moved["history"]


def test_without_its_plan_an_item_is_made_like_any_other(system, desk):
    save(desk, ramping())
    desk.place(line("SO-1", "PHONE", 500, day(3)))
    body(desk.delete(PLAN))
    assert order(desk)["constraint"].endswith(":LENS")
    problem(desk.get(PLAN), 404)
    assert system.metric("planloop_ramp_attainment_ratio", plant=desk.plant) is None


def test_a_refused_plan_or_actual_never_reaches_the_log(desk):
    stored, head = save(desk, ramping()), desk.head_seq()
    bad = ramping(shipment_lag_workdays=-1) | {"sites": [{"site_id": "T"}], "ctbDaily": []}
    assert [each["field"] for each in body(desk.post(PLANS, json=bad), 422)["problems"]] == [
        "programConfig.shipment_lag_workdays",
        "capacityUnits[0].site_id",
        "ctbDaily",
    ]
    assert problem(desk.post(PLANS, json=ramping(item_id="X")))["field"] == "programConfig.item_id"
    assert problem(desk.put(f"{PLANS}/Q", json=ramping()))["field"] == "programConfig.program_id"
    rows = [actual(START, 1, 0, 0), actual(START + 99, 1, 0, 0)]
    assert problem(desk.post(f"{PLAN}/actuals", json=rows))["field"] == "[1].date"
    assert problem(desk.record("line_actuals", **rows[1]))["field"] == "date"
    assert desk.head_seq() == head
    assert body(desk.get(PLAN))["outcomes"] == stored["outcomes"]


def test_actuals_come_by_file_and_stream_and_can_be_taken_back(system, desk):
    save(desk, ramping())
    text = f"date,site_id,actual_input,actual_output,actual_shipment\n{day(0)},S,700,0,0\n"
    report = body(desk.post(f"{PLAN}/actuals", files={"files": ("monday.csv", text)}))
    assert report["sites"][0]["cut_off"] == day(0)
    sent = {"event_id": "tuesday", "type": "line_actuals", **actual(START + 1, 800, 300, 0)}
    system.redis().xadd(f"planloop:{{{desk.plant}}}:intake", {"data": json.dumps(sent)})
    eventually(lambda: len(items(desk, "actuals")) == 2)
    body(desk.delete(f"{PLAN}/actuals", params={"site_id": "S", "date": day(0)}))
    days = items(desk, "daily", mode="constrained", level="site", offset=1, limit=2)
    assert [(row["input"], row["is_actual"]) for row in days] == [(800, True), (1000, False)]


def test_notes_and_scenarios_survive_the_upload_of_an_edited_workbook(desk):
    save(desk, ramping([1000] * 3 + [0] * 4 + [3000] * 20))
    body(desk.put(f"{PLAN}/notes", json={"site_id": "S", "date": day(4), "owner": "Purchasing"}))
    best = items(desk, "suggestions")[0]
    kept = body(desk.put(f"{PLAN}/scenarios/Best", json={"changes": best["changes"]}))
    assert kept["outcome"] == best["outcome"]
    weeks = items(desk, "weekly", scenario="Best", mode="constrained", level="program")
    assert weeks[-1]["cum_gap"] == pytest.approx(best["outcome"]["gap"])

    downloaded = desk.get(f"{PLAN}/document", params={"format": "xlsx"})
    workbook, edited = openpyxl.load_workbook(io.BytesIO(downloaded.content)), io.BytesIO()
    workbook["weekly_demand"]["B2"] = 1000
    workbook.save(edited)
    report = body(desk.put(PLAN, files={"files": ("plan.xlsx", edited.getvalue())}))
    assert report["outcomes"][-1]["demand"] == 19_000
    assert "Purchasing" in desk.get(f"{PLAN}/constraint_log", params={"format": "csv"}).text
    assert [each["name"] for each in items(desk, "scenarios")] == ["base", "Best"]
    exported = openpyxl.load_workbook(io.BytesIO(desk.get(f"{PLAN}/workbook").content))
    assert exported.sheetnames == ["summary", "daily", "weekly", "monthly", "constraint_log"]
    assert body(desk.delete(f"{PLAN}/scenarios/Best"))["total"] == 1
