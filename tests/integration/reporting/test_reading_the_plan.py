import csv
import datetime as dt
import io

import openpyxl

from planloop._events.facts import TablesChanged
from planloop._export import csv_chunks
from planloop_cli.example import example_files, example_plant
from planloop_cli.offline import OfflinePlan
from planloop_reporting.engine.tables import COLUMNS
from tests.support.front_desk import FrontDesk, body, line, problem
from tests.support.servers import eventually
from tests.support.system import TODAY


def test_every_served_table_equals_that_of_the_offline_plan(system, plant):
    offline = OfflinePlan(TODAY)
    offline.take(TablesChanged(put=example_plant(TODAY)))
    offline.settle()
    system.load(plant, example_files(TODAY))
    with FrontDesk(system.url, plant) as desk:
        for table, rows in offline.tables().items():
            written = b"".join(csv_chunks(COLUMNS[table], rows)).decode()
            assert desk.plan(table) == list(csv.DictReader(io.StringIO(written))) != []


def test_once_the_status_says_settled_the_newest_fact_is_in_every_table(desk):
    for number in range(1, 6):
        desk.post("/v1/orders", json=line(f"SO-{number}", "PLATE", 10, "2027-01-15"))
        desk.settle()
        assert sum(float(row["orders"]) for row in desk.plan("mps")) == 10 * number
        assert sum(float(row["booked_hours"]) for row in desk.plan("load")) == number


def test_a_table_is_paged_and_a_file_has_all_of_it(desk):
    desk.settle()
    page = body(desk.get("/v1/plan/load", params={"limit": 5, "offset": 5}))
    assert (page["items"][0]["period"], page["next_offset"]) == ("2027-01-09", 10)
    exported = desk.get("/v1/plan/load", params={"limit": 5, "format": "xlsx"})
    header, *rows = openpyxl.load_workbook(io.BytesIO(exported.content)).active.values
    assert (header, len(rows)) == (tuple(COLUMNS["load"]), page["total"])
    assert rows[0][:3] == ("PRESS", dt.datetime(2027, 1, 4), 8)


def test_what_is_wrong_with_a_request_for_a_table_is_named(desk):
    desk.settle()
    assert "promises" in problem(desk.get("/v1/plan/nothing"), 404)["message"]
    for params in ({"bucket": "year"}, {"sort": "nothing", "format": "csv"}, {"period_to": "soon"}):
        assert problem(desk.get("/v1/plan/load", params=params))["field"] == next(iter(params))


def test_pegging_leads_from_an_order_to_a_purchase_and_back(desk):
    desk.place(line("SO-1", "PLATE", 1500, "2027-03-01"))
    desk.settle()
    down = body(desk.get("/v1/pegging/down", params={"order_id": "SO-1"}))["items"]
    assert sum(row["pegged_quantity"] for row in down if row["item_id"] == "POWDER") == 1500
    (purchase,) = (row["id"] for row in down if row["kind"] == "buy")
    up = body(desk.get("/v1/pegging/up", params={"supply_id": purchase}))["items"]
    assert [row["kind"] for row in up] == ["buy", "make", "order"]
    pegs = body(desk.get("/v1/plan/pegging", params={"supply_id": purchase}))["items"]
    assert [(row["demand_id"], row["quantity"]) for row in pegs] == [(up[1]["id"], 400)]


def test_a_formula_stays_text_in_every_export(desk):
    desk.place(line("=1+1", customer_id="@SUM(A1)"))
    assert desk.plan("promises")[0]["order_id"] == "'=1+1"
    held = {"name": "held", "columns": ["=A1"], "rows": [["=1+1"]]}
    paths = "/v1/orders", "/v1/plan/promises", "/v1/plan/pegging"
    files = [desk.get(path, params={"format": "xlsx"}) for path in paths]
    for file in [*files, desk.post("/v1/exports", json=held)]:
        cells = [c for row in openpyxl.load_workbook(io.BytesIO(file.content)).active for c in row]
        assert "=1+1" in [cell.value for cell in cells]
        assert "f" not in [cell.data_type for cell in cells]


def test_the_metrics_follow_the_plan(system, desk):
    desk.place(line("SO-1", "PLATE", 240, "2027-01-08"))
    desk.place(line("SO-2"))
    down = {"resource_id": "PRESS", "start_date": "2027-01-04", "end_date": "2027-01-09"}
    head = body(desk.record("resource_down", **down))["seq"]
    desk.settle()

    def metric(name, **labels):
        return system.metric(f"planloop_{name}", plant=desk.plant, **labels)

    eventually(lambda: metric("plan_settled") == 1)
    assert (metric("promises", status="on_time"), metric("promises", status="late")) == (1, 1)
    assert metric("promises_moved_total", cause="capacity") == metric("promises_moved_total") == 1
    assert metric("overloaded_resources") == metric("exceptions", type="overload") == 1
    # 24 hours of work, in the three weeks of 48 hours that are left of four.
    assert round(metric("resource_utilization_ratio", resource="PRESS"), 3) == round(24 / 144, 3)
    assert metric("settle_seconds_count") == head
    assert metric("settle_seconds_sum") > 0
