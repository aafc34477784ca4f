"""Input past each limit, and generated input for every route, on processes with capped memory."""

import io
import os
import zipfile

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from planloop import _limits
from tests.support.front_desk import WORKSHOP, FrontDesk, body, line, problem

TIME_CAP = 30
EXAMPLES = int(os.environ.get("PLANLOOP_TEST_FUZZ_EXAMPLES", "6"))
JSON = {"Content-Type": "application/json"}
ONE_AT_A_TIME = "item_id,procurement_type,lot_sizing_rule,max_lot\nPOWDER,buy,min_max,1\n"
KNOWN = {
    "item_id": "PLATE",
    "resource_id": "PRESS",
    "receipt_id": "PO-1",
    "order_id": "SO-1",
    "due_date": "2027-02-01",
    "date": "2027-01-05",
}


@pytest.fixture(scope="module")
def desk(locked):
    with FrontDesk(locked.url, key="secret-admin") as desk:
        body(desk.load(WORKSHOP))
        body(desk.load({"items": ONE_AT_A_TIME}))
        desk.timeout = TIME_CAP
        yield desk


def megabytes(count):
    for _ in range(count):
        yield b"x" * 1024 * 1024


def bomb():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for chunk in megabytes((_limits.UNPACKED_WORKBOOK_BYTES >> 20) + 1):
                sheet.write(chunk)
    return packed.getvalue()


def chain(depth):
    return {
        "items": "item_id,procurement_type\n" + "".join(f"L{n},make\n" for n in range(depth + 1)),
        "bom": "parent_id,component_id,quantity\n"
        + "".join(f"L{n},L{n + 1},1\n" for n in range(depth)),
    }


def ordering(**fields):
    return lambda desk: desk.post("/v1/orders", json=line("SO-BIG") | fields)


PAST_A_LIMIT = {
    "upload": (lambda d: d.load({"items": b"".join(megabytes(65))}), 413, "64 MB"),
    "upload of no stated length": (
        lambda d: d.post(
            "/v1/imports", content=megabytes(65), headers={"Content-Type": "text/csv"}
        ),
        413,
        "64 MB",
    ),
    "json": (lambda d: d.post("/v1/orders", content=megabytes(9), headers=JSON), 413, "8 MB"),
    "nesting": (lambda d: d.post("/v1/actuals", content=b"[" * 10**6, headers=JSON), 400, "body"),
    "workbook": (lambda d: d.post("/v1/imports", content=bomb()), 413, "512 MB"),
    "rows": (
        lambda d: d.load({"tools": "tool_id\n" + "T\n" * (_limits.TABLE_ROWS + 1)}),
        413,
        "1,000,000",
    ),
    "depth": (lambda d: d.load(chain(_limits.BOM_DEPTH + 1)), 422, "the limit is 5,000"),
    "quantity": (ordering(quantity=_limits.QUANTITY + 1), 422, "1000000000"),
    "horizon": (ordering(due_date="2033-01-01"), 422, "1,830 days"),
    "lots": (ordering(item_id="POWDER", quantity=10**9), 422, "1,000 planned orders"),
    "id": (ordering(order_id="x" * 129), 422, "128"),
    "lines": (
        lambda d: d.post("/v1/orders/batch", json={"orders": [{}] * 500_000}),
        422,
        "1000",
    ),
    "rows as json": (lambda d: d.put("/v1/tables/tools", json=[{}] * 1_001), 413, "1,000"),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit_the_refusal_names_it_and_nothing_is_logged(desk, limit):
    send, status, words = PAST_A_LIMIT[limit]
    head = desk.head_seq()
    assert words in problem(send(desk), status)["message"]
    assert desk.head_seq() == head


def test_an_order_that_needs_too_many_lots_further_down_is_unpromisable_and_the_rest_flows(desk):
    step = {"item_id": "PLATE", "sequence": 10, "work_center_id": "PRESS", "run_minutes": 0}
    body(desk.put("/v1/tables/routings", json=step))
    placed = desk.place(line("SO-HUGE", "PLATE", 10**9, "2027-06-01"))
    assert (placed["status"], placed["constraint"]) == ("unpromisable", "limit:POWDER")
    assert desk.place(line("SO-SMALL"))["status"] == "on_time"
    desk.settle()


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "order_id,item_id,quantity,due_date\nSO-1,PLATE,1e9,2027-06-01\n"},
        {"forecast": "item_id,date,quantity\nPLATE,2027-06-01,1e9\n"},
        {"work_orders": "work_order_id,item_id,quantity,due_date\nWO-1,PLATE,1e9,2027-06-01\n"},
    ],
    ids=lambda tables: next(iter(tables)),
)
def test_a_maximum_lot_of_1_that_comes_after_a_need_for_a_billion_hangs_nothing(locked, tables):
    instant = "item_id,sequence,work_center_id,run_minutes\nPLATE,10,PRESS,0\n"
    with FrontDesk(locked.url, key="secret-admin") as desk:
        body(desk.load(WORKSHOP | {"routings": instant} | tables))
        body(desk.load({"items": ONE_AT_A_TIME}))
        assert desk.place(line("SO-SMALL"))["status"] == "on_time"
        assert len(desk.plan("planned_orders")) <= _limits.LOTS_PER_NEED
        assert desk.plan("exceptions")
        assert not locked.metric("planloop_worker_failures_total", plant=desk.plant)


def test_no_generated_request_gets_a_server_error(locked):
    with FrontDesk(locked.url, key="secret-admin") as desk, requests.Session() as session:
        session.trust_env = False
        session.headers["Authorization"] = desk.headers["Authorization"]
        body(desk.load(WORKSHOP))
        desk.place(line("SO-1"))
        schema = schemathesis.openapi.from_dict(body(desk.get("/openapi.json")))
        statuses = []
        for operation in schema.get_all_operations():
            statuses += fuzz(operation.ok(), session, locked.url, desk.plant)
        assert {200, 404, 422} <= set(statuses)
        desk.settle()


def fuzz(operation, session, url, plant):
    statuses = []

    @settings(
        max_examples=EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(map(as_strategy(operation), schemathesis.GenerationMode)), st.booleans())
    def send(case, plausible):
        # Random ids alone would all be refused before they reached a service.
        case.query = {**(case.query or {}), "plant": plant}
        if plausible and isinstance(case.body, dict):
            case.body |= {name: KNOWN[name] for name in KNOWN.keys() & case.body.keys()}
        request = case.as_transport_kwargs(base_url=url)
        request["headers"].pop("Authorization", None)
        # The event feed never ends, so only the status is waited for.
        with session.request(
            **request, stream=True, timeout=TIME_CAP, allow_redirects=False
        ) as got:
            assert got.status_code < 500, (operation.label, got.text)
            statuses.append(got.status_code)

    send()
    return statuses


def as_strategy(operation):
    return lambda mode: operation.as_strategy(generation_mode=mode)
