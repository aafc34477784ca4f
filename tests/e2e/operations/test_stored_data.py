"""Data folders that earlier code wrote open whole, and the work goes on in them."""

import json
import zipfile

import pytest

from tests.e2e.operations.morning import MOVED_ORDER
from tests.e2e.operations.stored_data import ANSWERS, FIXTURES, ask
from tests.support.front_desk import FrontDesk, body, line
from tests.support.system import System


def assert_kept(then, now, where):
    """A later version may add fields, and nothing else."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_kept(value, now[name], f"{where} {name}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for at, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{where} {at}")
    else:
        assert now == then, where


def test_there_is_a_data_folder_to_open():
    assert list(FIXTURES.glob("data-*.zip"))


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("data-*.zip")), ids=lambda file: file.stem)
def test_a_stored_data_folder_opens_whole_and_takes_new_work(file, tmp_path):
    with zipfile.ZipFile(file) as archive:
        archive.extractall(tmp_path)
    answers = json.loads((tmp_path / ANSWERS).read_text())
    today = answers["/v1/plan/status"]["today"]
    with System(tmp_path, today=today) as system, FrontDesk(system.url, "main") as desk:
        desk.settle()
        for path, then in answers.items():
            assert_kept(then, ask(desk, path), path)
        promises = desk.plan("promises")
        assert len(ask(desk, "/v1/orders/SO-9")["history"]) == 2
        assert [row for row in desk.plan("planned_orders") if row["state"] == "firm"]

        body(desk.post("/v1/orders", json=MOVED_ORDER), 200)
        days = {"start_date": today, "end_date": "2027-01-20"}
        again = desk.record("resource_down", "breakdown-1", resource_id="PRESS-400", **days)
        assert body(again)["repeated"]
        assert desk.place(line("SO-99", "TRAY-35", 10, "2027-03-01"))["status"] == "on_time"
        assert [row for row in desk.plan("promises") if row["order_id"] != "SO-99"] == promises
