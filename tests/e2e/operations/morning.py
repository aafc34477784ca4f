"""Enough work at the example plant to give every metric and stream something to show."""

from planloop_cli.example import example_files
from planloop_cli.example.ramp import ramp_document
from tests.support.front_desk import body, line
from tests.support.system import TODAY

MOVED_ORDER = line("SO-9", "DISH-30", 300, "2027-01-15", customer_id="Café 东方")


def open_the_plant(desk):
    body(desk.post("/v1/imports", files=[("files", file) for file in example_files(TODAY)]))
    body(desk.post("/v1/ramp-plans", json=ramp_document(TODAY)), 201)
    desk.settle()


def promise_and_break_down(desk):
    body(desk.post("/v1/quotes", json=MOVED_ORDER))
    desk.place(MOVED_ORDER)
    days = {"start_date": str(TODAY), "end_date": "2027-01-20"}
    body(desk.record("resource_down", "breakdown-1", resource_id="PRESS-400", **days))
    desk.settle()
