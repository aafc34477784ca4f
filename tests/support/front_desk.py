"""Plain HTTP to one plant of a running system, for tests that look at statuses and bodies."""

import csv
import io
import secrets

import httpx

from tests.support.servers import eventually

WORKSHOP = {
    "items": "item_id,procurement_type,lead_time_days\nPLATE,make,1\nPOWDER,buy,10\nSPOON,buy,20\n",
    "bom": "parent_id,component_id,quantity\nPLATE,POWDER,1\n",
    "routings": "item_id,sequence,work_center_id,run_minutes\nPLATE,10,PRESS,6\n",
    "work_centers": "work_center_id,hours_per_day\nPRESS,8\n",
    "stock": "item_id,on_hand\nPOWDER,1000\nSPOON,10\n",
    "receipts": "receipt_id,item_id,quantity,due_date\nPO-1,POWDER,100,2027-01-20\n",
}
"""Makes 80 plates a day, and has ten spoons that take 20 days to replace."""


def line(order_id, item_id="SPOON", quantity=1, due_date="2027-01-06", **more):
    return dict(order_id=order_id, item_id=item_id, quantity=quantity, due_date=due_date, **more)


def body(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def problem(response, status=422):
    """The first problem of a refusal."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    return body(response, status)["problems"][0]


class FrontDesk(httpx.Client):
    def __init__(self, url, plant=None, key=None):
        self.plant = plant or f"plant-{secrets.token_hex(4)}"
        super().__init__(
            base_url=url,
            params={"plant": self.plant},
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=90,
            trust_env=False,
            verify=False,  # There is no TLS here, and loading the certificates is slow.
        )

    def load(self, tables, **options):
        files = [("files", (f"{name}.csv", text)) for name, text in tables.items()]
        return self.post("/v1/imports", files=files, params=options)

    def place(self, order):
        """Follows up a 202, which is the right answer on a slow machine."""

        def promised():
            response = self.post("/v1/orders", json=order)
            assert response.status_code in (200, 201, 202), response.text
            return response.status_code != 202 and response.json()

        return eventually(promised)

    def record(self, kind, event_id=None, **fields):
        sent = {"event_id": event_id or secrets.token_hex(4), "type": kind, **fields}
        return self.post("/v1/actuals", json=sent)

    def settle(self):
        eventually(lambda: body(self.get("/v1/plan/status"))["settled"])

    def head_seq(self):
        return body(self.get("/v1/facts"))["total"]

    def rows(self, table, **columns):
        return body(self.get(f"/v1/tables/{table}", params={"limit": 10_000, **columns}))["items"]

    def plan(self, table):
        self.settle()
        response = self.get(f"/v1/plan/{table}", params={"format": "csv"})
        assert response.status_code == 200, response.text
        return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
