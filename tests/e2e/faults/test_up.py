"""One `planloop up` on its embedded servers: what it shuts out, and what it lives through."""

import json
import os
import resource
import sqlite3
import stat
from contextlib import closing, contextmanager

import psutil
import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body, line, problem
from tests.support.servers import eventually, free_port
from tests.support.system import System, run_command

pytestmark = pytest.mark.skipif(
    not hasattr(resource, "prlimit"), reason="only Linux can limit a running process"
)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """Its data folder was there before, and is open to everyone."""
    folder = tmp_path_factory.mktemp("own")
    (folder / "data").mkdir()
    (folder / "data").chmod(0o755)
    with System(folder) as system:
        yield system


@pytest.fixture
def desk(own):
    with FrontDesk(own.url) as desk:
        body(desk.load(WORKSHOP))
        desk.settle()
        yield desk


def database_of(system, service):
    return closing(sqlite3.connect(system.data / f"{service}.sqlite", timeout=60))


def promised(desk):
    return {row["order_id"]: row["promised_date"] for row in desk.plan("promises")}


def dead_letters(system, *arguments):
    done = run_command("dead-letters", *arguments, "--data", system.data)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def full_disk(process):
    """The process can write to no file."""
    limits = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)


def test_only_the_gateway_listens_and_no_file_or_socket_is_open_to_other_users(own, desk):
    listening = {
        tuple(connection.laddr)
        for process in psutil.Process(own.process.pid).children(recursive=True)
        for connection in process.net_connections("inet")
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {("127.0.0.1", own.port)}
    socket = own.redis().get_connection_kwargs()["path"]
    for path in (socket, *own.data.iterdir()):
        assert os.stat(path).st_mode & (stat.S_IRWXG | stat.S_IRWXO) == 0, path  # noqa: PTH116


def test_only_mrp_and_reporting_give_way_when_the_cores_are_full(own):
    usual = psutil.Process(own.process.pid).nice()
    lowered = {name for name, child in own.children().items() if child.nice() > usual}
    assert lowered == {"mrp", "reporting"}


def test_a_second_up_on_the_same_data_is_refused_and_the_first_goes_on(own, desk):
    second = run_command("up", "--data", own.data, "--port", free_port())
    assert (second.returncode, "is in use" in second.stderr) == (2, True), second.stderr
    assert own.redis().ping()
    assert desk.place(line("SO-1"))["status"] == "on_time"


def test_two_ups_on_different_data_each_have_their_own_plant_of_one_name(system, desk):
    with FrontDesk(system.url, desk.plant) as other:
        body(other.load(WORKSHOP))
        for each, order_id in ((desk, "HERE"), (other, "THERE")):
            each.place(line(order_id, quantity=10))
        assert promised(desk) == {"HERE": "2027-01-06"}
        assert promised(other) == {"THERE": "2027-01-06"}


def test_a_full_disk_gives_an_error_and_damages_nothing(own, desk):
    services = own.children()
    with full_disk(services["gateway"]):
        refused = problem(desk.post("/v1/orders", json=line("SO-1", quantity=10)), 503)
        assert "out of space" in refused["message"]
        assert body(desk.post("/v1/quotes", json=line("SO-1", quantity=10)))["status"] == "on_time"
    assert desk.rows("orders") == []

    with full_disk(services["crp"]):
        body(desk.record("stock_counted", item_id="SPOON", on_hand=4))
        eventually(lambda: (own.metric("planloop_worker_failures_total", plant=desk.plant)) > 4)
        assert "crp" in str(body(own.http.get("/readyz"), 503))
    assert desk.place(line("SO-2", quantity=10))["quantity_by_due_date"] == 4
    assert list(promised(desk)) == ["SO-2"]
    assert own.children() == services
    for service in ("gateway", "crp"):
        with database_of(own, service) as db:
            assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert db.execute("SELECT * FROM dead_letters").fetchall() == []


def test_an_order_that_crp_fails_on_is_set_aside_listed_and_promised_when_sent_again(own, desk):
    with database_of(own, "crp") as db:
        db.execute(
            "CREATE TRIGGER allergy BEFORE INSERT ON plant_rows WHEN NEW.key LIKE '%POISON%'"
            " BEGIN SELECT RAISE(ABORT, 'cannot stand it'); END"
        )
        assert desk.post("/v1/orders", json=line("POISON")).is_success
        assert desk.place(line("SO-AFTER"))["status"] == "on_time"
        desk.settle()
        db.execute("DROP TRIGGER allergy")
    (letter,) = json.loads(dead_letters(own, "list", "--json"))
    assert (letter["service"], letter["plant"], letter["stream"]) == ("crp", desk.plant, "facts")
    assert "cannot stand it" in letter["reason"]
    assert body(desk.get("/v1/orders/POISON"))["status"] == "pending"

    dead_letters(own, "resend", letter["letter_id"])
    eventually(lambda: promised(desk) == {"POISON": "2027-01-06", "SO-AFTER": "2027-01-06"})
    assert "No message" in dead_letters(own, "list")


def test_a_killed_up_leaves_no_process_and_nothing_that_blocks_the_next_start(own, desk):
    desk.place(line("SO-1"))
    before, family = promised(desk), psutil.Process(own.process.pid).children(recursive=True)
    own.kill()
    eventually(lambda: not any(map(is_alive, family)))
    own.start()
    own.wait_until_ready()
    assert promised(desk) == before


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
