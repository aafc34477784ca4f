"""The compose file's services on real Redis and PostgreSQL, watched by a real Prometheus."""

import json
import math
import re

import httpx
import pytest
import yaml

from tests.e2e.operations.morning import open_the_plant, promise_and_break_down
from tests.e2e.operations.stack import PLANLOOP, ROOT, Stack
from tests.support.front_desk import FrontDesk, body, line
from tests.support.servers import eventually

DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/planloop.json").read_text())
RULES = yaml.safe_load((ROOT / "deploy/prometheus/alerts.yml").read_text())["groups"][0]["rules"]


class Prometheus(httpx.Client):
    def values(self, query):
        query = query.replace("$plant", "main").replace("$__rate_interval", "5m")
        results = body(self.get("/api/v1/query", params={"query": query}))["data"]["result"]
        values = (float(result["value"][1]) for result in results)
        return [value for value in values if not math.isnan(value)]

    def alerts(self):
        """Those that fire, or would if their cause lasted."""
        alerts = body(self.get("/api/v1/alerts"))["data"]["alerts"]
        return {alert["labels"]["alertname"] for alert in alerts}


@pytest.fixture
def stack(postgres, tmp_path):
    with Stack(tmp_path, postgres.new_database()) as stack:
        for names in (["redis", "prometheus"], PLANLOOP):
            for name in names:
                stack.start(name)
            for name in ("postgres", *names):
                stack.wait_until_healthy(name)
        yield stack


def test_the_stack_promises_fills_the_dashboard_and_raises_alerts_when_parts_stop(stack):
    with (
        FrontDesk(stack.url("gateway"), "main", stack.key) as desk,
        Prometheus(base_url=stack.url("prometheus"), trust_env=False) as prometheus,
    ):
        assert httpx.get(f"{desk.base_url}/v1/orders", trust_env=False).status_code == 401
        open_the_plant(desk)
        eventually(lambda: prometheus.values("planloop_quote_seconds_count") == [0])
        eventually(lambda: prometheus.values("sum(planloop_promises_moved_total)") == [0])
        promise_and_break_down(desk)

        _every_query_has_data(prometheus)
        assert prometheus.values('sum(up{job="planloop"})') == [len(PLANLOOP)]
        eventually(lambda: not prometheus.alerts(), what=prometheus.alerts)

        stack.processes["mrp"].terminate()
        assert stack.processes["mrp"].wait(60) == 0
        assert desk.place(line("SO-10", "CUP-08", 1, "2027-02-15"))["status"] == "on_time"
        eventually(lambda: "PlanloopServiceDown" in prometheus.alerts())
        eventually(lambda: prometheus.values("planloop_plan_settled") == [0])
        assert not stack.is_healthy("gateway")

        stack.processes["redis"].kill()
        eventually(lambda: "PlanloopServiceNotReady" in prometheus.alerts())
        eventually(lambda: not stack.is_healthy("crp"))
    assert not [file for name in PLANLOOP for file in (stack.folder / name).iterdir()]


def _every_query_has_data(prometheus):
    queries = [t["expr"] for panel in DASHBOARD["panels"] for t in panel.get("targets", ())]
    assert queries
    # A healthy system raises no alert, so a misspelt metric in a rule would pass unseen.
    queries += re.findall(r"planloop_\w+(?:\{.*?\})?", " ".join(rule["expr"] for rule in RULES))

    def empty():
        return [query for query in queries if not prometheus.values(query)]

    eventually(lambda: not empty(), what=empty)
    plants = DASHBOARD["templating"]["list"][1]["query"]
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", plants).groups()
    found = prometheus.get(f"/api/v1/label/{label}/values", params={"match[]": metric})
    assert body(found)["data"] == ["main"]
