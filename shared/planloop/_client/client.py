"""The calls of an order-entry system or a planner's script."""

import datetime as dt
import json
import os
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote as percent_encoded

from planloop._client.answers import Accepted, Event, Imported, Order, PlanStatus, Quote
from planloop._client.connection import Connection
from planloop._problems import Problem, Refused, Unavailable

_PAGE_ROWS = 10_000
_POLL_SECONDS = 0.1


class Client:
    """One plant of a running system. It can be shared between threads.

    Left out, `url` is PLANLOOP_URL or else this computer's port PLANLOOP_PORT or 8000; `plant` is
    PLANLOOP_PLANT or main; and `api_key` is PLANLOOP_API_KEY. A call that fails raises `Refused`.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        plant: str | None = None,
        api_key: str | None = None,
        timeout: float = 300.0,
    ) -> None:
        setting = os.environ.get
        self._connection = Connection(
            url or setting("PLANLOOP_URL") or f"127.0.0.1:{setting('PLANLOOP_PORT') or 8000}",
            plant or setting("PLANLOOP_PLANT") or "main",
            api_key or setting("PLANLOOP_API_KEY"),
            timeout,
        )
        self._ask = self._connection.ask

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def quote(
        self,
        item_id: str,
        quantity: float,
        due_date: dt.date | str,
        *,
        customer_id: str | None = None,
        priority: int | None = None,
        rush: bool = False,
    ) -> Quote:
        """The date that this would get if it were ordered now. Nothing is booked."""
        line = _line(item_id, quantity, due_date, customer_id, priority, rush)
        return Quote(**self._ask("POST", "/v1/quotes", line))

    def place_order(
        self,
        order_id: str,
        item_id: str,
        quantity: float,
        due_date: dt.date | str,
        *,
        customer_id: str | None = None,
        priority: int | None = None,
        rush: bool = False,
    ) -> Order:
        """Safe to call again with the same arguments. Others under that id raise `Conflict`."""
        line = _line(item_id, quantity, due_date, customer_id, priority, rush)
        return Order(**self._ask("POST", "/v1/orders", line | {"order_id": order_id}))

    def place_orders(
        self, lines: Iterable[Mapping[str, object]], *, ship_complete: bool = False
    ) -> list[Order]:
        """All lines are taken, or none. Each has the columns of the `orders` table."""
        batch = {"orders": [dict(line) for line in lines], "ship_complete": ship_complete}
        return [Order(**order) for order in self._ask("POST", "/v1/orders/batch", batch)["orders"]]

    def order(self, order_id: str) -> Order:
        """The order with its promise, every earlier promise and why it moved."""
        return Order(**self._ask("GET", _order_path(order_id)))

    def orders(
        self,
        *,
        status: str | None = None,
        customer_id: str | None = None,
        item_id: str | None = None,
    ) -> Iterator[Order]:
        query = {"status": status, "customer_id": customer_id, "item_id": item_id}
        return (Order(**row) for row in self._rows("/v1/orders", query))

    def change_order(
        self,
        order_id: str,
        *,
        quantity: float | None = None,
        due_date: dt.date | str | None = None,
        priority: int | None = None,
        rush: bool | None = None,
    ) -> Order:
        """What is left out stays as it is. The order is promised again."""
        fields = {"quantity": quantity, "due_date": due_date, "priority": priority, "rush": rush}
        return Order(**self._ask("PATCH", _order_path(order_id), _given(fields)))

    def cancel_order(self, order_id: str) -> Accepted:
        return Accepted(**self._ask("DELETE", _order_path(order_id)))

    def record(self, type: str, /, *, event_id: str | None = None, **fields: object) -> Accepted:
        """An actual, such as `resource_down`. With an `event_id` it is safe to send again."""
        actual = {"event_id": event_id or str(uuid.uuid4()), "type": type, **fields}
        return Accepted(**self._ask("POST", "/v1/actuals", actual))

    def load(
        self,
        path: str | os.PathLike[str],
        *,
        mode: Literal["merge", "replace"] = "merge",
        dry_run: bool = False,
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Imported:
        """Import a folder of CSV files or a workbook, all or nothing."""
        from planloop._intake.files import as_upload

        query = {"mode": mode, "dry_run": dry_run}
        reading = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
        files = {"files": as_upload(Path(path))}
        return Imported(**self._ask("POST", "/v1/imports", query=query | reading, files=files))

    def status(self) -> PlanStatus:
        return PlanStatus(**self._ask("GET", "/v1/plan/status"))

    def wait_until_settled(self, timeout: float = 300.0) -> PlanStatus:
        """Wait until every accepted fact shows in the plan tables, or raise `Unavailable`."""
        deadline = time.monotonic() + timeout
        while not (status := self.status()).settled:
            if time.monotonic() >= deadline:
                waiting = ", ".join(status.waiting_for)
                raise Unavailable(
                    f"the plan has not settled in {timeout:g} s: waiting for {waiting}"
                )
            time.sleep(_POLL_SECONDS)
        return status

    def plan_table(self, table: str, **query: object) -> Iterator[dict[str, Any]]:
        """The rows of a plan table. `query` filters by column, as in `item_id="A"`."""
        return self._rows(f"/v1/plan/{_segment(table, 'table')}", query)

    def events(self, after: int | None = None) -> Iterator[Event]:
        """Follow the feed after an event's id, by default from the first `next`. 0 is its start."""
        with self._connection.stream("GET", "/v1/events", {"after": after}) as response:
            last = after or 0
            for line in response.iter_lines():
                name, _, value = line.partition(": ")
                if name == "id":
                    last = int(value)
                elif name == "data":
                    yield Event(**json.loads(value) | {"id": last})
        raise Unavailable(f"the event feed has closed: resume it after {last}")

    def _rows(self, path: str, query: Mapping[str, object]) -> Iterator[dict[str, Any]]:
        offset = 0
        while offset is not None:
            page = self._ask("GET", path, query={**query, "offset": offset, "limit": _PAGE_ROWS})
            yield from page["items"]
            offset = page["next_offset"]


def _line(
    item_id: str,
    quantity: float,
    due_date: dt.date | str,
    customer_id: str | None,
    priority: int | None,
    rush: bool,
) -> dict[str, object]:
    line = {"item_id": item_id, "quantity": quantity, "due_date": due_date}
    return _given(line | {"customer_id": customer_id, "priority": priority, "rush": rush})


def _given(fields: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _order_path(order_id: str) -> str:
    return f"/v1/orders/{_segment(order_id, 'order_id')}"


def _segment(text: str, field: str) -> str:
    if not text.strip():
        raise Refused(Problem("must not be empty", field=field))
    # Plain dots would make ".." a step up in the path.
    return percent_encoded(text, safe="", errors="replace").replace(".", "%2E")
