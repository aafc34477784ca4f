"""Writes a data folder with this version, for the tests of later ones to open.

    python -m tests.e2e.operations.stored_data

The result is `tests/fixtures/data-VERSION.zip`: the folder, and what the API said of its content.
"""

import json
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

from tests.e2e.operations.morning import open_the_plant, promise_and_break_down
from tests.support.front_desk import FrontDesk, body
from tests.support.servers import eventually
from tests.support.system import System

FIXTURES = Path(__file__).parents[2] / "fixtures"
ANSWERS = "answers.json"

_PLAN_TABLES = ("promises", "promise_moves", "planned_orders", "bookings", "pegging", "exceptions")


def main():
    target = FIXTURES / f"data-{version('planloop')}.zip"
    with tempfile.TemporaryDirectory() as scratch:
        with System(Path(scratch)) as system, FrontDesk(system.url, "main") as desk:
            answers = _answers(desk, _work(desk))
        files = {f"data/{file.name}": file.read_bytes() for file in system.data.glob("*.sqlite*")}
    files[ANSWERS] = json.dumps(answers, indent=1).encode()
    for place in (scratch, FIXTURES.parents[1], Path.home()):
        if holding := [name for name, content in files.items() if f"{place}/".encode() in content]:
            raise SystemExit(f"{holding[0]} holds the path {place}")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for name, content in sorted(files.items()):
            archive.writestr(name, content)
    print(f"Wrote {target}")


def _work(desk):
    """Gives the path of the optimiser's job."""
    open_the_plant(desk)
    promise_and_break_down(desk)
    booked = next(row for row in desk.plan("planned_orders") if row["state"] == "booked")
    chosen = {"planned_order_ids": [booked["planned_order_id"]]}
    body(desk.post("/v1/planned-orders/firm", json=chosen))
    desk.settle()
    job = body(desk.post("/v1/optimizations", json={"kind": "schedule", "seconds": 1}), 202)
    path = f"/v1/optimizations/{job['job_id']}"
    eventually(lambda: body(desk.get(path))["state"] == "finished")
    return path


def _answers(desk, job):
    tables = [row["table"] for row in body(desk.get("/v1/tables"))["items"] if row["rows"]]
    lists = [
        "/v1/facts",
        *(f"/v1/tables/{table}" for table in tables),
        *(f"/v1/plan/{table}" for table in _PLAN_TABLES),
        *(f"/v1/ramp-plans/trays/{table}" for table in ("actuals", "scenarios")),
        f"{job}/tables/operations",
    ]
    single = ["/v1/plan/status", "/v1/orders/SO-9", "/v1/ramp-plans/trays/document", job]
    return {path: ask(desk, path) for path in (*lists, *single)}


def ask(desk, path):
    return body(desk.get(path, params={"limit": 10_000}))


if __name__ == "__main__":
    main()
