"""The whole loop, as real processes on a real broker: promise, break down, repair, settle."""

import csv
import datetime as dt
from collections import Counter

from planloop._plant.tables import INPUT_TABLES, Rows
from planloop_cli.example import example_files, write_example
from tests.support import plan_check
from tests.support.front_desk import FrontDesk, body, line
from tests.support.system import TODAY, run_command

QUOTED = ("promised_date", "status", "constraint", "quantity_by_due_date")


def dates(promises):
    return {row["order_id"]: row["promised_date"] for row in promises}


def planned_offline(folder):
    write_example(folder / "plant", TODAY)
    planned = run_command("plan", folder / "plant", "--out", folder / "plan", "--today", TODAY)
    assert planned.returncode == 0, planned.stderr
    with (folder / "plan" / "promises.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def faults(desk):
    """Of the plan as it is exported, against the plant as the system holds it."""
    rows = Rows.model_validate({table: desk.rows(table) for table in INPUT_TABLES})
    plan = {table: desk.plan(table) for table in plan_check.PLAN_TABLES}
    assert plan["bookings"]
    return plan_check.faults(rows, plan, TODAY)


def test_an_order_is_promised_as_quoted_and_a_breakdown_moves_promises_with_cause(system, tmp_path):
    with FrontDesk(system.url) as desk:
        body(desk.post("/v1/imports", files=[("files", file) for file in example_files(TODAY)]))
        loaded = desk.plan("promises")
        assert sorted(loaded, key=str) == sorted(planned_offline(tmp_path), key=str)
        assert faults(desk) == []

        order = line("SO-NEW", "PLATE-25", 9_000, "2027-01-12")
        quote = body(desk.post("/v1/quotes", json=order))
        placed = desk.place(order)
        assert [placed[name] for name in QUOTED] == [quote[name] for name in QUOTED]
        before = dates(desk.plan("promises"))
        assert before == dates(loaded) | {"SO-NEW": quote["promised_date"]}

        load = Counter()
        for row in desk.plan("bookings"):
            load[row["work_center_id"]] += float(row["hours"])
        ((busiest, _),) = load.most_common(1)
        end = TODAY + dt.timedelta(20)
        stop = {"resource_id": busiest, "start_date": str(TODAY), "end_date": str(end)}
        body(desk.record("resource_down", **stop))
        after = dates(desk.plan("promises"))
        assert faults(desk) == []

        moved = [order_id for order_id in before if after[order_id] != before[order_id]]
        assert moved
        causes = set()
        for order_id in moved:
            first, *moves = body(desk.get(f"/v1/orders/{order_id}"))["history"]
            assert (first["new_date"], moves[-1]["new_date"]) == (before[order_id], after[order_id])
            assert all(move["cause"] and move["trigger"] == "resource_down" for move in moves)
            causes |= {move["cause"] for move in moves}
        assert f"capacity:{busiest}" in causes
