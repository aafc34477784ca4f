"""A running system, asked over HTTP as an order desk would."""

import csv
import datetime as dt
import http.client
import json
import random
import time
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from statistics import median, quantiles
from typing import Any

from benchmarks.parts.bench import Bench, Row, megabytes
from tests.support.servers import eventually
from tests.support.system import TODAY, System

QUOTES = 500
CLIENTS, ORDERS_EACH = 16, 200
SETTLES = 9
OPEN_ORDERS, ORDERS_PER_SECOND = 200, 5
LONGEST_WAIT = 900


class Desk:
    """One client. The standard library's takes the least from the cores that the system needs."""

    def __init__(self, bench: Bench, plant: str, system: System, seed: int = 1) -> None:
        with (bench.plant(plant) / "orders.csv").open(newline="") as file:
            self._orders = list(csv.DictReader(file))
        self._random = random.Random(seed)
        self._connection = http.client.HTTPConnection("127.0.0.1", system.port)
        self._used_at = 0.0

    def line(self) -> dict[str, Any]:
        """The item and quantity of one of the plant's orders, and the date of another."""
        like, when = self._random.choices(self._orders, k=2)
        quantity = float(like["quantity"])
        return {"item_id": like["item_id"], "quantity": quantity, "due_date": when["due_date"]}

    def send(self, method: str, path: str, body: object = None, status: int = 200) -> Any:
        if time.monotonic() - self._used_at > 2:
            self._connection.close()
        payload = None if body is None else json.dumps(body).encode()
        self._connection.request(method, path, payload, {"Content-Type": "application/json"})
        response = self._connection.getresponse()
        answer = response.read()
        self._used_at = time.monotonic()
        if response.status != status:
            raise RuntimeError(f"{method} {path}: {response.status} {answer[:300]!r}")
        return json.loads(answer)

    def place(self, order_id: str) -> None:
        self.send("POST", "/v1/orders", {"order_id": order_id, **self.line()}, 201)

    def quote_milliseconds(self) -> float:
        line, began = self.line(), time.monotonic()
        self.send("POST", "/v1/quotes", line)
        return 1000 * (time.monotonic() - began)

    def is_settled(self) -> bool:
        return bool(self.send("GET", "/v1/plan/status")["settled"])

    def settle(self) -> None:
        deadline = time.monotonic() + LONGEST_WAIT
        while not self.is_settled():
            if time.monotonic() > deadline:
                raise TimeoutError("the plan does not settle")
            time.sleep(0.02)


@contextmanager
def loaded(bench: Bench, plant: str, group: str) -> Iterator[tuple[System, Desk]]:
    system = System(bench.scratch / f"system-{group}", "--load", bench.plant(plant))
    try:
        eventually(system.is_ready, LONGEST_WAIT)
        desk = Desk(bench, plant, system)
        desk.settle()
        yield system, desk
    finally:
        system.stop()


def quotes(desk: Desk, plant: str) -> Row:
    cuts = quantiles([desk.quote_milliseconds() for _ in range(QUOTES)], n=100)
    result, is_met = f"{cuts[49]:.0f} and {cuts[98]:.0f} ms", cuts[49] <= 15 and cuts[98] <= 150
    return Row(f"Quote over HTTP, p50 and p99, {plant}", "15 and 150 ms", result, is_met)


def small_plant(bench: Bench) -> Iterator[Row]:
    with loaded(bench, "small", "small") as (_, desk):
        yield quotes(desk, "small")


def order_rate(bench: Bench) -> Iterator[Row]:
    with loaded(bench, "bicycles", "orders") as (system, _):
        desks = [Desk(bench, "bicycles", system, seed) for seed in range(CLIENTS)]

        def enter(client: int) -> None:
            for number in range(ORDERS_EACH):
                desks[client].place(f"B{client}-{number}")

        began = time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(enter, range(CLIENTS)))
        rate = CLIENTS * ORDERS_EACH / (time.monotonic() - began)
        measure = f"Orders stored and promised, bicycles, {CLIENTS} clients"
        yield Row(measure, "200 a second", f"{rate:.0f} a second", rate >= 200)


def large_plant(bench: Bench) -> Iterator[Row]:
    began = time.monotonic()
    with loaded(bench, "large", "large") as (system, desk):
        result = f"{time.monotonic() - began:.0f} s, {megabytes(system.process.pid)[0]:.0f} MB"
        yield Row("`up --load` until `settled`, large", "", result, None)
        yield quotes(desk, "large")

        times = []
        for number in range(SETTLES):
            began = time.monotonic()
            desk.place(f"N{number}")
            desk.settle()
            times.append(time.monotonic() - began)
        seconds = median(times)
        yield Row("One new order until `settled`, large", "1 s", f"{seconds:.2f} s", seconds <= 1)
        yield breakdown(system, desk)

        system.stop()
        began = time.monotonic()
        system.start()
        system.wait_until_ready()
        seconds = time.monotonic() - began
        yield Row("Restart until ready, large", "30 s", f"{seconds:.0f} s", seconds <= 30)


def breakdown(system: System, desk: Desk) -> Row:
    """The work centre whose hours are most fully booked stops for the third week."""
    table = system.http.get("/v1/plan/load", params={"format": "csv", "bucket": "week"}).text
    booked, capacity = Counter[str](), Counter[str]()
    for row in csv.DictReader(table.splitlines()):
        booked[row["resource_id"]] += round(float(row["booked_hours"]))
        capacity[row["resource_id"]] += round(float(row["capacity_hours"]))
    start = TODAY + dt.timedelta(weeks=2)
    stop = {
        "event_id": "breakdown",
        "type": "resource_down",
        "resource_id": max(booked, key=lambda name: booked[name] / capacity[name]),
        "start_date": str(start),
        "end_date": str(start + dt.timedelta(6)),
    }
    began = time.monotonic()
    system.http.post("/v1/actuals", json=stop).raise_for_status()
    waits = [desk.quote_milliseconds()]
    while not desk.is_settled():
        time.sleep(0.2)
        waits.append(desk.quote_milliseconds())
    seconds = time.monotonic() - began
    return Row(
        "A week's breakdown until `settled`, and the slowest quote meanwhile, large",
        "15 s, 500 ms",
        f"{seconds:.0f} s, {max(waits):.0f} ms",
        seconds <= 15 and max(waits) <= 500,
    )


def steady_flow(bench: Bench) -> Iterator[Row]:
    """Each new order cancels an old one. The second fifth of the run is compared with the last."""
    with loaded(bench, "bicycles", "steady") as (system, desk):
        open_orders: deque[str] = deque()
        fifths, count = [], 0
        for _ in range(5):
            waits, end = [], time.monotonic() + bench.minutes * 60 / 5
            while (began := time.monotonic()) < end:
                count += 1
                desk.place(f"S{count}")
                waits.append(1000 * (time.monotonic() - began))
                open_orders.append(f"S{count}")
                if len(open_orders) > OPEN_ORDERS:
                    desk.send("DELETE", f"/v1/orders/{open_orders.popleft()}")
                time.sleep(max(began + 1 / ORDERS_PER_SECOND - time.monotonic(), 0))
            desk.settle()
            fifths.append((megabytes(system.process.pid)[1], median(waits)))
        (memory, wait), (last_memory, last_wait) = fifths[1], fifths[-1]
        yield Row(
            f"{count:,} orders and cancellations in {bench.minutes:g} minutes, bicycles",
            "no growth",
            f"{memory:.0f} to {last_memory:.0f} MB, {wait:.0f} to {last_wait:.0f} ms",
            last_memory <= 1.05 * memory and last_wait <= 1.25 * wait,
        )
