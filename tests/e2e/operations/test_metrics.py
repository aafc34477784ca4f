"""Under `planloop up`, the gateway's /metrics says what the plan tables say."""

import subprocess
from collections import Counter
from functools import partial

import pytest

from planloop_cli import wiring
from tests.e2e.operations.morning import open_the_plant, promise_and_break_down
from tests.support.front_desk import FrontDesk, body
from tests.support.servers import eventually, program


def test_each_metric_agrees_with_the_plan_and_names_no_item_or_order(system, plant):
    metric = partial(system.metric, plant=plant)
    with FrontDesk(system.url, plant) as desk, system.redis() as redis:
        open_the_plant(desk)
        promise_and_break_down(desk)
        redis.xadd(f"planloop:{{{plant}}}:intake", {"data": "not JSON"})
        eventually(lambda: metric("planloop_dead_letters_total") == 1)
        facts = desk.head_seq()
        tables = ("promises", "exceptions", "promise_moves", "items")
        promises, exceptions, moves, items = map(desk.plan, tables)
        load = body(desk.get("/v1/plan/load", params={"bucket": "week", "limit": 10_000}))["items"]
        ramp = body(desk.get("/v1/ramp-plans/trays"))["outcomes"][-1]

    for name, label, counts in (
        ("promises", "status", Counter(row["status"] for row in promises)),
        ("exceptions", "type", Counter(row["type"] for row in exceptions)),
        ("promises_moved_total", "cause", Counter(row["cause"].split(":")[0] for row in moves)),
    ):
        assert metric(f"planloop_{name}") == counts.total() > 0
        assert {key: metric(f"planloop_{name}", **{label: key}) for key in counts} == counts

    overloaded = {row["resource_id"] for row in load if row["status"] == "overload"}
    assert metric("planloop_overloaded_resources") == len(overloaded) > 0
    weeks = [r for r in load if r["resource_id"] == "PRESS-200" and r["period"] < "2027-02-01"]
    required, capacity = (
        sum(w[key] for w in weeks) for key in ("required_hours", "capacity_hours")
    )
    assert metric("planloop_resource_utilization_ratio", resource="PRESS-200") == pytest.approx(
        required / capacity, abs=1e-3
    )
    attainment = metric("planloop_ramp_attainment_ratio", program="trays")
    assert attainment == pytest.approx(ramp["shipment"] / ramp["demand"], abs=1e-3)

    assert metric("planloop_plan_settled") == metric("planloop_quote_seconds_count") == 1
    assert metric("planloop_settle_seconds_count") == facts
    assert metric("planloop_events_total", service="crp", stream="facts") == facts
    for name in ("quote", "settle", "handler"):
        assert metric(f"planloop_{name}_seconds_sum") > 0
    waiting = ("planloop_stream_lag", "planloop_stream_pending", "planloop_outbox_pending")
    eventually(lambda: [metric(name) for name in waiting] == [0, 0, 0])
    eventually(lambda: metric("planloop_stream_lag", stream="intake") == 0)
    assert system.metric("planloop_service_up") == len(wiring.SERVICES)

    text = system.http.get("/metrics").text
    own = "".join(row for row in text.splitlines() if f'plant="{plant}"' in row)
    ids = {row["order_id"] for row in promises} | {row["item_id"] for row in items}
    assert not [name for name in ids if f'"{name}"' in own]
    subprocess.run([program("promtool"), "check", "metrics"], input=text, text=True, check=True)
