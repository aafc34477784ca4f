"""Random orders and actuals for the example plant, and a clerk who enters them through outages."""

import datetime as dt
import json
import random
import time
from contextlib import suppress
from itertools import zip_longest
from pprint import pformat
from typing import NamedTuple

import httpx
import redis

from planloop_cli.example import example_files
from tests.support.front_desk import FrontDesk, body, line
from tests.support.servers import eventually
from tests.support.system import TODAY

SOLD = ("SET-12", "PLATE-25", "BOWL-15", "CUP-08", "DISH-30", "TRAY-35")
RESOURCES = ("PRESS-200", "PRESS-400", "TRAY-LINE", "TRIM", "MOULD-PLATE", "MOULDERS")
PLAN_TABLES = (
    *("orders", "promises", "promise_moves", "planned_orders", "released_orders", "proposals"),
    *("bookings", "load", "mps", "pegging", "exceptions"),
)
_PROMISE = ("promised_date", "status", "constraint", "quantity_by_due_date")
_BY_THE_CLOCK = ("at", "moved_at", "cursor")
"""An order's cursor counts its updates, which are fewer when facts have piled up."""
_RESEND_SECONDS = 1.0


class Step(NamedTuple):
    """A message in the intake stream's form, and what an undisturbed system made of it."""

    message: dict
    seq: int
    promise: list | None


class Clerk(FrontDesk):
    """Does what the API asks of a client: with no answer, or a 503, it sends the same again."""

    def open_example(self):
        files = [("files", file) for file in example_files(TODAY)]
        body(self.post("/v1/imports", files=files))
        return self

    def request(self, *arguments, **options):
        self.was_sent_again = False

        def answered():
            with suppress(httpx.TransportError):
                response = super(Clerk, self).request(*arguments, **options)
                if response.status_code != 503:
                    return response
            self.was_sent_again = True
            return None

        return eventually(answered, what=lambda: arguments)

    def send_over_http(self, message):
        fields = {name: v for name, v in message.items() if name not in ("type", "event_id")}
        path = f"/v1/orders/{message.get('order_id')}"
        match message["type"]:
            case "order":
                return self.post("/v1/orders", json=fields)
            case "order_changed":
                return self.patch(path, json=fields)
            case "order_cancelled":
                return self.delete(path)
        return self.post("/v1/actuals", json=message)

    def add_to_intake(self, broker, message):
        with suppress(redis.RedisError):
            broker.xadd(f"planloop:{{{self.plant}}}:intake", {"data": json.dumps(message)})

    def enter(self, step, broker=None):
        """Over HTTP or, given a broker, the intake stream. The answer must be the step's own."""
        if broker:
            eventually(lambda: self._is_logged_after_adding(broker, step), what=lambda: step)
            return
        response = self.send_over_http(step.message)
        if response.status_code == 404 and self.was_sent_again:
            assert (step.message["type"], self.head_seq()) == ("order_cancelled", step.seq)
            return
        assert response.is_success, (step, response.text)
        assert response.json()["seq"] == step.seq, (step, response.text)
        if step.promise and response.status_code != 202:
            assert _promise_in(response) == step.promise, step

    def _is_logged_after_adding(self, broker, step):
        self.add_to_intake(broker, step.message)
        deadline = time.monotonic() + _RESEND_SECONDS
        while self.head_seq() < step.seq and time.monotonic() < deadline:
            time.sleep(0.02)
        return self.head_seq() >= step.seq

    def books(self):
        """The log, the plant's tables, every promise ever given, and the settled plan."""
        books = {table: self.plan(table) for table in PLAN_TABLES}
        for table in ("orders", "stock", "receipts", "work_orders", "downtime"):
            books[f"table {table}"] = self.rows(table)
        seqs = range(1, self.head_seq() + 1)
        books["log"] = [body(self.get(f"/v1/facts/{seq}"))["fact"] for seq in seqs]
        books["histories"] = [
            promise
            for order in books["orders"]
            for promise in body(self.get(f"/v1/orders/{order['order_id']}"))["history"]
        ]
        return {name: list(map(_timeless, rows)) for name, rows in books.items()}


class WorkingDay:
    """The steps that a clean run took, and the books that they left."""

    def __init__(self, url, seed, length):
        self.steps = []
        self._random = random.Random(seed)
        self._today = TODAY
        with Clerk(url) as clerk:
            self._clerk = clerk.open_example()
            while len(self.steps) < length:
                self._try(self._make_up() | {"event_id": f"event-{len(self.steps)}"})
            self.books = clerk.books()

    def _try(self, message):
        """One that is refused, or changes nothing, is left out of the day."""
        head = self._clerk.head_seq()
        response = self._clerk.send_over_http(message)
        assert response.status_code < 500, response.text
        if self._clerk.head_seq() > head:
            self.steps.append(Step(message, head + 1, _promise_in(response)))

    def _make_up(self):
        pick, name = self._random.choice, f"N-{len(self.steps)}"
        quantity, chance = self._random.randrange(50, 3_000, 50), self._random.random()
        if chance < 0.35:
            extras = {"priority": pick(range(1, 6)), "rush": chance < 0.04}
            return {"type": "order"} | line(name, pick(SOLD), quantity, self._day(40), **extras)
        if chance > 0.96:
            self._today += dt.timedelta(1)
            return {"type": "day_rolled", "date": str(self._today)}
        order, start = self._some("orders", "order_id"), self._day(15)
        end = str(dt.date.fromisoformat(start) + dt.timedelta(pick(range(6))))
        resource, receipt = {"resource_id": pick(RESOURCES)}, self._some("receipts", "receipt_id")
        supply = {"supply_id": name, "item_id": pick([*SOLD, "POWDER-WHITE"]), "quantity": quantity}
        kinds = {
            "order_changed": order | {"quantity": quantity},
            "order_cancelled": order,
            "order_shipped": order | {"quantity": 20},
            "resource_down": resource | {"start_date": start, "end_date": end},
            "resource_restored": resource | {"date": start},
            "stock_counted": self._some("stock", "item_id") | {"on_hand": quantity},
            "receipt_changed": receipt | {"due_date": self._day(30)},
            "receipt_arrived": receipt | {"quantity": 25},
            "order_released": supply | {"due_date": self._day(20)},
            "production_reported": self._some("work_orders", "work_order_id")
            | {"good": 40, "scrap": 5},
        }
        kind = pick(list(kinds))
        return {"type": kind} | kinds[kind]

    def _some(self, table, column):
        ids = [row[column] for row in self._clerk.rows(table)]
        return {column: self._random.choice(ids or ["none"])}

    def _day(self, within):
        return str(self._today + dt.timedelta(self._random.randrange(within)))


def assert_same_books(found, expected):
    differing = {
        name: pairs[0]
        for name, rows in expected.items()
        if (pairs := [pair for pair in zip_longest(found[name], rows) if pair[0] != pair[1]])
    }
    assert not differing, pformat(differing, width=200, sort_dicts=False)


def _timeless(row):
    return {name: value for name, value in row.items() if name not in _BY_THE_CLOCK}


def _promise_in(response):
    answer = response.json()
    has_promise = response.status_code != 202 and "promised_date" in answer
    return [answer[name] for name in _PROMISE] if has_promise else None
