"""A job's life on the running system: start, watch, cancel, restart, apply."""

import io
from contextlib import suppress

import openpyxl
import psutil
import pytest

from planloop import _limits
from tests.support.front_desk import FrontDesk, body, problem
from tests.support.press_case import TODAY, day, press_case, write_tables
from tests.support.schedule_check import ScheduleCheck
from tests.support.servers import eventually
from tests.support.shops import changeover, order, shop, step
from tests.support.system import System

SHOP = shop(
    [step("=1+1", 100), step("CUP", 100)],
    changeovers=[changeover("=1+1", "CUP", 90), changeover("CUP", "=1+1", 20)],
    orders=[order("=1+1", 8), order("CUP", 9)],
)
PANELS = {
    "products": "product,order_price,surplus_price,secondary_price,production_cost,"
    "shortfall_penalty,seconds_per_unit,setup_seconds\nTV,10,0,0,1,5,60,0\n",
    "grades": "product,grade,zero_bright_dot_rate,opening_stock\nTV,A,1,100\n",
    "conformance": "customer,product,grade,conformance_rate\nACME,TV,A,1\n",
    "machines": "machine,day,available_seconds\nM1,1,0\nM1,2,0\nM1,3,6000\n",
    "orders": "order,customer,product,quantity,due_day,min_zero_bright_dot_rate\n"
    "1,ACME,TV,30,3,0\n",
    "materials": "material,type,unit_price,holding_cost_per_day,lot_size,lead_time_days\n"
    "CHIP,driver,2,0.1,25,1\n",
    "bill_of_materials": "product,type,units_per_product\nTV,driver,2\n",
    "material_options": "product,material,role\nTV,CHIP,main\n",
}
LONG = {"kind": "schedule", "seconds": 600}


class Planner(FrontDesk):
    def open(self, tables, folder):
        body(self.load({f.stem: f.read_text() for f in write_tables(tables, folder).iterdir()}))

    def ask(self, tables=None, **options):
        if tables is None:
            return self.post("/v1/optimizations", json=options)
        files = [("files", (f"{name}.csv", text)) for name, text in tables.items()]
        return self.post("/v1/optimizations", data=options, files=files)

    def start(self, tables=None, **options):
        return body(self.ask(tables, **options), 202)["job_id"]

    def job(self, job_id):
        return body(self.get(f"/v1/optimizations/{job_id}"))

    def once(self, job_id, holds):
        def look():
            # While the service restarts, the answer is 503.
            response = self.get(f"/v1/optimizations/{job_id}")
            return response.is_success and holds(job := response.json()) and job

        return eventually(look, what=lambda: self.job(job_id))

    def ended(self, job_id):
        return self.once(job_id, lambda job: job["state"] not in ("queued", "running"))

    def searching(self, job_id, attempt=1):
        return self.once(job_id, lambda job: job["progress"] and job["attempts"] == attempt)

    def act(self, job_id, action):
        return self.post(f"/v1/optimizations/{job_id}/{action}")

    def table(self, job_id, name, **params):
        return self.get(
            f"/v1/optimizations/{job_id}/tables/{name}", params={"limit": 1000} | params
        )


@pytest.fixture
def planner(system):
    with Planner(system.url) as client:
        yield client
        for job in client.get("/v1/optimizations").json().get("items", []):
            client.act(job["job_id"], "cancel")


def solvers(system):
    found = []
    for process in psutil.Process(system.process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if "planloop_optimizer.jobs" in process.cmdline():
                found.append(process)
    return found


def test_a_schedule_of_the_running_plan_is_applied_once_and_keeps_the_promises(planner, tmp_path):
    planner.open(SHOP, tmp_path)
    promises = planner.plan("promises")
    form = {"kind": (None, "schedule"), "days": (None, "")}
    job_id = body(planner.post("/v1/optimizations", files=form), 202)["job_id"]
    job = planner.ended(job_id)
    assert (job["state"], job["summary"]["objective"]) == ("finished", 20)
    workbook = openpyxl.load_workbook(
        io.BytesIO(planner.table(job_id, "operations", format="xlsx").content)
    )
    assert [(cell.value, cell.data_type) for cell in workbook.active["B"][1:]] == [
        ("CUP", "s"),
        ("=1+1", "s"),
    ]

    applied = body(planner.act(job_id, "apply"))
    assert (applied["firm_orders"], applied["repeated"]) == (2, False)
    firm = [(row["state"], row["due_date"]) for row in planner.plan("planned_orders")]
    assert firm == [("firm", day(0))] * 2
    assert planner.plan("promises") == promises
    assert body(planner.act(job_id, "apply")) == applied | {"repeated": True}
    assert planner.job(job_id)["applied_seq"] == planner.head_seq()


def test_a_result_that_a_breakdown_has_overtaken_is_refused_and_changes_nothing(planner, tmp_path):
    planner.open(SHOP, tmp_path)
    job_id = planner.start(kind="schedule")
    body(planner.record("resource_down", resource_id="PRESS", start_date=day(0), end_date=day(0)))
    planner.ended(job_id)
    assert "'PRESS' changed" in body(planner.act(job_id, "apply"), 409)["detail"]
    assert planner.rows("firm_orders") == []


def test_an_allocation_and_the_materials_for_it_become_firm_orders(planner):
    body(planner.load({"items": "item_id,procurement_type\nTV,make\nCHIP,buy\n"}))
    allocation = planner.start(PANELS, kind="allocate")
    assert planner.ended(allocation)["summary"]["objective"] == 270
    materials = planner.start(PANELS, kind="materials", production_from=allocation)
    assert planner.ended(materials)["state"] == "finished"
    for job_id in (allocation, materials):
        body(planner.act(job_id, "apply"))
    columns = "item_id", "quantity", "due_date", "state"
    firm = [[row[column] for column in columns] for row in planner.plan("planned_orders")]
    assert firm == [["CHIP", "75", day(2), "firm"], ["TV", "30", day(2), "firm"]]


def test_a_case_with_no_plan_fails_and_names_what_is_short(planner):
    body(planner.load({"items": "item_id,procurement_type\nTV,make\n"}))
    too_soon = PANELS | {"production": "product,day,quantity\nTV,1,5\n"}
    job = planner.ended(planner.start(too_soon, kind="materials"))
    assert job["state"] == "failed"
    assert "driver" in job["error"]
    assert "no result" in problem(planner.act(job["job_id"], "apply"), 409)["message"]


def test_bad_requests_are_refused_by_field_or_row_and_queue_nothing(planner):
    body(planner.load({"items": "item_id,procurement_type\nTV,make\n"}))
    assert problem(planner.ask(kind="guess"))["field"] == "kind"
    assert problem(planner.ask(kind="schedule", seconds=0))["field"] == "seconds"
    assert problem(planner.ask(kind="allocate"))["field"] == "files"
    assert problem(planner.ask(PANELS, kind="schedule"))["field"] == "files"
    assert "no make order" in problem(planner.ask(kind="schedule"))["message"]
    bad_rate = PANELS | {"grades": "product,grade,zero_bright_dot_rate\nTV,A,1.5\n"}
    refusal = problem(planner.ask(bad_rate, kind="allocate"))
    assert (refusal["table"], refusal["row"]) == ("grades", 2)
    assert problem(planner.act("none", "cancel"), 404)["field"] == "job_id"
    assert body(planner.get("/v1/optimizations"))["total"] == 0


def test_jobs_queue_behind_a_running_one_which_keeps_its_best_plan_when_cancelled(
    system, planner, tmp_path
):
    tables = press_case(seed=1)
    planner.open(tables, tmp_path)
    running = planner.start(**LONG)
    progress = planner.searching(running)["progress"]
    assert 0 < progress["bound"] < progress["best"]
    queued = [planner.start(**LONG) for _ in range(_limits.UNFINISHED_JOBS - 1)]
    problem(planner.ask(**LONG), 429)
    assert [solver.nice() for solver in solvers(system)] == [min(psutil.Process().nice() + 10, 19)]
    quote = {"item_id": "DISH-01", "quantity": 1, "due_date": day(30)}
    assert body(planner.post("/v1/quotes", json=quote))["status"] == "on_time"

    for job_id in queued:
        job = body(planner.act(job_id, "cancel"))
        assert (job["state"], job["attempts"], job["tables"]) == ("cancelled", 0, [])
    body(planner.act(running, "cancel"))
    job = planner.ended(running)
    assert job["state"] == job["summary"]["status"] == "cancelled"
    operations = body(planner.table(running, "operations"))["items"]
    assert ScheduleCheck(tables, planner.plan("planned_orders"), operations, TODAY).faults == []


def test_a_job_is_taken_up_again_after_its_service_or_its_solver_is_killed(tmp_path):
    with System(tmp_path) as system, Planner(system.url) as planner:
        planner.open(press_case(seed=1), tmp_path / "plant")
        job_id = planner.start(**LONG)
        planner.searching(job_id)
        (orphan,) = solvers(system)
        orphan.parent().kill()
        planner.searching(job_id, attempt=2)
        eventually(lambda: not orphan.is_running() or orphan.status() == psutil.STATUS_ZOMBIE)

        solvers(system)[0].kill()
        planner.searching(job_id, attempt=3)
        body(planner.act(job_id, "cancel"))
        assert planner.ended(job_id)["tables"] == ["operations", "late_orders"]
