"""The Python client and the commands built on it, against a running system."""

import datetime as dt
import json
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import planloop
from planloop._client import client as client_module
from planloop_cli.example import write_example
from planloop_cli.main import main
from tests.support.servers import eventually
from tests.support.system import TODAY, System
from tests.support.table_files import ORDER_HEADER, places, refusal

PAGE = (Path(__file__).parents[2] / "docs" / "client.md").read_text(encoding="utf-8")
SOON = TODAY + dt.timedelta(2)


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs a command line in this process, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["planloop", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def connected(system, plant, monkeypatch):
    monkeypatch.setenv("PLANLOOP_URL", system.url)
    monkeypatch.setenv("PLANLOOP_PLANT", plant)


@pytest.fixture
def client(connected, tmp_path):
    """On a shop with ten spoons, which take 20 days to replace."""
    (tmp_path / "items.csv").write_text("item_id,procurement_type,lead_time_days\nSPOON,buy,20")
    (tmp_path / "stock.csv").write_text("item_id,on_hand\nSPOON,10")
    with planloop.Client() as client:
        client.load(tmp_path)
        yield client


def test_the_commands_of_the_page_print_what_it_shows(connected, command):
    session = re.search(r"```console\n(.*?)```", PAGE, re.DOTALL)[1]
    steps = [step.partition("\n") for step in session.split("$ planloop ")[1:]]
    assert steps
    for line, _, shown in steps:
        code, printed, errors = command(line)
        assert (code, errors) == (0, "")
        assert re.fullmatch(re.escape(shown).replace(r"\.\.\.", ".*"), printed, re.DOTALL), printed


def test_the_python_of_the_page_runs(connected, command, tmp_path, capsys):
    write_example(tmp_path / "plant", TODAY)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert "capacity:PRESS-200" in capsys.readouterr().out


def test_every_public_name_is_on_the_page_and_none_is_loaded_before_its_use():
    assert all(f"`{getattr(planloop, name).__name__}`" in PAGE for name in planloop.__all__)
    script = "import planloop, sys; sys.exit('httpx' in sys.modules or 'pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_an_order_can_be_repeated_changed_and_cancelled(client):
    order = client.place_order("A", "SPOON", 10, SOON, customer_id="Maple")
    assert (order.status, order.promised_date) == ("on_time", SOON)
    assert client.place_order("A", "SPOON", 10, SOON, customer_id="Maple").promised_date == SOON
    assert isinstance(refusal(client.place_order, "A", "SPOON", 9, SOON), planloop.Conflict)
    assert client.change_order("A", quantity=11).promised_date == TODAY + dt.timedelta(20)
    client.cancel_order("A")
    assert client.order("A").status == "cancelled"
    assert isinstance(refusal(client.order, "B"), planloop.NotFound)


def test_any_text_can_be_an_order_id(client):
    for order_id in ("a/b", "..", "50% ?#&", "<script>", "碗"):
        client.place_order(order_id, "SPOON", 1, SOON)
        assert client.order(order_id).order_id == order_id


def test_lines_ship_complete_and_lists_come_whole(client, monkeypatch):
    monkeypatch.setattr(client_module, "_PAGE_ROWS", 2)
    lines = [{"order_id": n, "item_id": "SPOON", "quantity": 4, "due_date": SOON} for n in "ABC"]
    placed = client.place_orders(lines, ship_complete=True)
    assert {order.promised_date for order in placed} == {TODAY + dt.timedelta(20)}
    assert client.wait_until_settled().orders["late"] == 3
    assert sorted(order.order_id for order in client.orders(status="late")) == ["A", "B", "C"]
    assert [row["quantity"] for row in client.plan_table("promises", order_id="B")] == [4]


def test_the_feed_resumes_after_an_event(client):
    for order_id in "AB":
        client.place_order(order_id, "SPOON", 1, SOON)
    first = next(client.events(after=0))
    assert (first.order_id, next(client.events(after=first.id)).order_id) == ("A", "B")


def test_a_refused_import_names_its_cells_and_an_option_settles_it(client, tmp_path):
    (tmp_path / "orders.csv").write_text(f"{ORDER_HEADER}\nA,SPOON,1,01/02/2027")
    assert places(refusal(client.load, tmp_path).problems) == [("orders", 2, "due_date")]
    assert list(client.orders()) == []
    client.load(tmp_path / "orders.csv", date_order="dmy")
    assert client.order("A").due_date == dt.date(2027, 2, 1)


def test_commands_print_json_for_scripts(client, command):
    def answer(line):
        code, printed, errors = command(f"{line} --json")
        assert (code, errors) == (0, "")
        return json.loads(printed)

    assert answer(f"quote SPOON 12 --due {SOON}")["quantity_by_due_date"] == 10
    order_id = answer(f"order SPOON 12 --due {SOON}")["order_id"]
    assert answer(f"order change {order_id} --quantity 2")["status"] == "on_time"
    assert [order["order_id"] for order in answer("order list --item SPOON")] == [order_id]
    count = "actual stock_counted item_id=SPOON on_hand=0 --event-id count-1"
    assert [answer(count)["repeated"] for _ in range(2)] == [False, True]
    assert answer("status --wait")["orders"]["late"] == 1
    assert answer("load . --dry-run")["rows"] == {"items": 1, "stock": 1}
    assert answer(f"order show {order_id}")["status"] == "late"


def test_bad_input_to_a_command_exits_with_2_and_says_where(client, command):
    for line, where in (
        (f"quote TEAPOT 1 --due {SOON}", "item_id: there is no item 'TEAPOT'"),
        (f"order SPOON nan --due {SOON}", "quantity"),
        ("order SPOON 1 --due 2027-02-30", "--due"),
        ("order change A", "say what changes"),
        ("order show A", "'A'"),
        ("actual stock_counted SPOON", "FIELD=VALUE"),
        ("actual stock_counted item_id=SPOON", "on_hand"),
        ("load nowhere", "no such file"),
        ("load . --decimal dot", "--decimal"),
        ("status --url ftp://127.0.0.1", "url"),
    ):
        code, printed, errors = command(line)
        assert (code, printed, where in errors) == (2, "", True), errors


def test_a_system_that_is_not_running_is_named(command):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        port = unanswered.getsockname()[1]
        code, _, errors = command(f"order SPOON 1 --due {SOON} --port {port}")
    assert code == 2
    assert f"nothing answers at http://127.0.0.1:{port}" in errors
    assert "try again with --id SO-" in errors


def test_check_lists_problems_for_people_and_for_scripts(command, tmp_path):
    assert command("example plant")[0] == command("template empty.xlsx")[0] == 0
    assert command("example plant")[0] == command("template empty.xlsx")[0] == 2
    assert command("check plant")[1].endswith("No problems.\n")
    (tmp_path / "plant" / "stock.csv").write_text("item_id,on_hand\nTEAPOT,1\nGLAZE,-1")
    code, printed, errors = command("check plant --json")
    assert (code, [problem["row"] for problem in json.loads(printed)["problems"]]) == (2, [2, 3])
    assert errors.startswith("stock, row 2, column item_id: there is no item 'TEAPOT'\n")


def test_the_demo_shows_a_promise_moved_by_a_breakdown_even_behind_keys(tmp_path):
    key = "a-key-for-this-test-only"
    with System(tmp_path, command="demo", api_keys=key) as demo:
        eventually(lambda: demo.is_ready() and demo.url in demo.log(), what=demo.log)
        assert "Promised for 2027-01-15: on time" in demo.log()
        assert re.search(r"SO-2001 .* 2027-01-15 +2027-01-\d\d +capacity:PRESS-200", demo.log())
        with demo.client(api_key=key) as client:
            assert client.order("SO-2001").status == "late"
            idle = {"actual_input": 0, "actual_output": 0, "actual_shipment": 0}
            client.record("line_actuals", site_id="QZ", date="2027-01-04", **idle)
            client.wait_until_settled()
            assert client.order("SO-2000").constraint == "ramp:trays"
        with demo.client() as stranger:
            assert refusal(stranger.status).status == 401
    assert demo.process.returncode == 0
