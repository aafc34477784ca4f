"""`planloop backup` and `planloop restore`."""

import json
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body
from tests.support.system import System, run_command
from tests.support.working_day import Clerk, assert_same_books

pytestmark = pytest.mark.timeout(400)


def last_facts(*arguments, **settings):
    done = run_command(*arguments, "--json", **settings)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["last_fact_by_plant"]


def refusal_of(*arguments, **settings):
    done = run_command(*arguments, **settings)
    assert done.returncode == 2, done.stderr
    return done.stderr


def enter(system, steps):
    with Clerk(system.url, "east") as clerk:
        for step in steps:
            clerk.enter(step)


def back_up_at_work(system, file):
    """A second plant counts its spoons all the while: as many as the fact's own number."""
    with FrontDesk(system.url, "busy") as desk, ThreadPoolExecutor(1) as shell:
        seq = body(desk.load(WORKSHOP))["seq"]
        backup = shell.submit(last_facts, "backup", file, data=system.data, **system.settings)
        while wait([backup], timeout=0.15).not_done:
            seq = body(desk.record("stock_counted", item_id="SPOON", on_hand=seq + 1))["seq"]
        return backup.result()


def assert_is_as_of(system, saved):
    with FrontDesk(system.url, "busy") as desk:
        (spoons,) = (row for row in desk.plan("items") if row["item_id"] == "SPOON")
        assert desk.head_seq() == int(spoons["on_hand"]) == saved["busy"]


def test_a_day_goes_on_from_backups_taken_at_work_in_either_database(
    clean_days, postgres, redis_server, tmp_path
):
    day, file = clean_days["east"], tmp_path / "backup.zip"
    url = postgres.new_database()
    servers = {"redis_url": redis_server.url, "database_url": url}

    with System(tmp_path / "first") as first:
        with Clerk(first.url, "east") as clerk:
            clerk.open_example()
        enter(first, day.steps[:20])
        saved = back_up_at_work(first, file)
        assert "in use" in refusal_of("restore", file, "--replace", data=first.data)

    assert last_facts("restore", file, **servers) == saved
    with System(tmp_path / "second", **servers) as second:
        assert_is_as_of(second, saved)
        enter(second, day.steps[20:40])
        saved = back_up_at_work(second, file)
        assert "in use" in refusal_of("restore", file, "--replace", database_url=url)

    assert "--replace" in refusal_of("restore", file, data=first.data)
    assert last_facts("restore", file, "--replace", data=first.data) == saved
    with System(tmp_path / "first") as third, Clerk(third.url, "east") as clerk:
        assert_is_as_of(third, saved)
        enter(third, day.steps[40:])
        assert_same_books(clerk.books(), day.books)
