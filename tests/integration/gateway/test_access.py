"""Keys, roles, the sign-in, and what stands in for them on a system without keys."""

import re
import zipfile

import httpx
import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body, line, problem
from tests.support.system import run_command

ROLES = ("read", "order_entry", "planner", "admin")
COUNT = {"type": "stock_counted", "event_id": "count-1", "item_id": "SPOON", "on_hand": 10}
STOCK = {"files": {"stock": WORKSHOP["stock"]}}


@pytest.fixture
def browser(locked):
    with FrontDesk(locked.url, "main") as desk:
        yield desk


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def operations(client):
    for path, methods in body(client.get("/openapi.json"))["paths"].items():
        if path.startswith("/v1/") and path != "/v1/session":
            yield from ((method.upper(), re.sub(r"\{.*?\}", "1", path)) for method in methods)


def test_no_route_of_the_api_answers_without_a_known_key(browser):
    routes = list(operations(browser))
    assert len(routes) > 40
    for method, path in routes:
        for headers in ({}, bearer("secret"), {"Cookie": "planloop_session=1-2.3"}):
            response = browser.request(method, path, headers=headers)
            assert response.status_code == 401, (method, path)
            assert response.headers["www-authenticate"] == "Bearer"
    assert browser.get("/healthz").status_code == 200


def test_a_key_for_reading_reaches_no_route_that_changes_something(browser):
    allowed = [
        path
        for method, path in operations(browser)
        if method != "GET"
        if browser.request(method, path, headers=bearer("secret-read")).status_code != 403
    ]
    assert sorted(allowed) == ["/v1/exports", "/v1/quotes", "/v1/quotes/batch"]


@pytest.mark.parametrize(
    ("least", "method", "path", "sent"),
    [
        ("read", "POST", "/v1/quotes", {"json": line(None)}),
        ("order_entry", "POST", "/v1/orders", {"json": line("SO-1")}),
        ("planner", "POST", "/v1/actuals", {"json": COUNT}),
        ("planner", "POST", "/v1/imports", STOCK),
        ("admin", "POST", "/v1/imports", STOCK | {"params": {"mode": "replace"}}),
        ("admin", "POST", "/v1/imports", {"files": {"settings": "horizon_days\n700\n"}}),
        ("admin", "PUT", "/v1/tables/settings", {"json": {"horizon_days": 730}}),
        ("admin", "GET", "/v1/facts", {}),
    ],
)
def test_each_role_may_do_what_the_lower_ones_may_and_no_more(browser, least, method, path, sent):
    for role in ROLES:
        response = browser.request(method, path, headers=bearer(f"secret-{role}"), **sent)
        if ROLES.index(role) < ROLES.index(least):
            assert "this needs the role" in problem(response, 403)["message"]
        else:
            assert response.is_success, response.text


def test_a_key_for_one_plant_sees_no_other(browser):
    east = bearer("secret-east")
    for method, path in operations(browser):
        if path != "/v1/plants":
            assert browser.request(method, path, headers=east).status_code == 403, (method, path)
    assert [p["plant"] for p in body(browser.get("/v1/plants", headers=east))["items"]] == ["east"]


def test_a_fact_records_who_sent_it_and_no_key_is_logged_or_stored(locked, tmp_path):
    with FrontDesk(locked.url, "east", "secret-east") as desk:
        taken = desk.post("/v1/actuals", json=COUNT, headers={"X-Correlation-ID": "scan-17"})
        desk.get("/v1/orders", headers=bearer("secret-mistyped"))
        fact = body(desk.get(f"/v1/facts/{body(taken)['seq']}", headers=bearer("secret-admin")))
    assert (fact["sender"], fact["correlation_id"]) == ("east-office", "scan-17")
    run_command("backup", tmp_path / "all.zip", data=locked.data, **locked.settings)
    with zipfile.ZipFile(tmp_path / "all.zip") as backup:
        written = [backup.read(name) for name in backup.namelist()]
    assert any(b"east-office" in content for content in written)
    assert not any(b"secret-" in content for content in [*written, locked.log().encode()])


def test_a_signed_in_page_must_send_its_csrf_token_from_its_own_origin(browser):
    problem(browser.post("/v1/session", json={"key": "secret"}), 401)
    signed_in = browser.post("/v1/session", json={"key": "secret-planner"})
    token = {"X-CSRF-Token": body(signed_in)["csrf_token"]}
    cookie = signed_in.headers["set-cookie"].lower()
    assert "httponly" in cookie
    assert "samesite=strict" in cookie
    assert "secret" not in cookie

    assert body(browser.get("/v1/session"))["role"] == "planner"
    for forged in ({}, {"X-CSRF-Token": "0" * 64}, token | {"Origin": "http://elsewhere.test"}):
        problem(browser.post("/v1/actuals", json=COUNT, headers=forged), 403)
    body(browser.post("/v1/actuals", json=COUNT, headers=token))
    assert browser.delete("/v1/session", headers=token).status_code == 204
    problem(browser.get("/v1/orders"), 401)


def test_pages_and_refusals_carry_a_policy_against_foreign_and_inline_script(browser):
    for path in ("/", "/v1/orders"):
        policy = browser.get(path).headers["content-security-policy"]
        assert policy.startswith("default-src 'self';")
        assert "script-src" not in policy
        assert "frame-ancestors 'none'" in policy


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.test"},
        {"Host": "127.0.0.1.rebound.test"},
        {"Host": "rebound.test", "Origin": "http://rebound.test"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_without_keys_another_web_page_cannot_drive_the_system(unchanged, headers):
    problem(unchanged.post("/v1/orders", json=line("SO-1"), headers=headers), 403)
    problem(unchanged.get("/v1/orders", headers=headers), 403)


def test_without_keys_the_system_s_own_page_is_served(system, unchanged):
    host = f"localhost:{httpx.URL(system.url).port}"
    own = {"Host": host, "Origin": f"http://{host}"}
    body(unchanged.post("/v1/quotes", json=line(None), headers=own))
