"""What `planloop demo` shows: an order is promised, and a breakdown moves it."""

import datetime as dt
from contextlib import closing

from planloop import Client
from planloop._client.connection import Connection
from planloop_cli import output, promise_text
from planloop_cli.example.ramp import ramp_document

_PLANT = "main"
_ORDER = "SO-2001"
_PRESS = "PRESS-200"


def show_the_loop(address: str, api_key: str | None, today: dt.date) -> None:
    """On a system that has just taken in the example plant."""
    with closing(Connection(address, _PLANT, api_key, timeout=60)) as connection:
        connection.ask("POST", "/v1/ramp-plans", ramp_document(today))
    with Client(address, plant=_PLANT, api_key=api_key) as client:
        client.record("production_reported", work_order_id="WO-301", good=400)
        status = client.wait_until_settled()
        output.say(f"A melamine tableware factory on {today}.")
        output.say(f"Orders: {output.counted(status.orders)}")

        _sell_the_first_trays(client, today + dt.timedelta(4))

        output.say("\nA customer calls.")
        due = today + dt.timedelta(11)
        order = client.place_order(_ORDER, "PLATE-25", 3000, due, customer_id="Corner Cafe")
        promise_text.print_order(order)

        end = today + dt.timedelta(12)
        output.say(f"\nThe presses of {_PRESS} break down until {end}.")
        stop = client.record("resource_down", resource_id=_PRESS, start_date=today, end_date=end)
        client.wait_until_settled()
        output.say("The promises that can no longer be kept have moved:")
        columns = ("order_id", "customer_id", "old_date", "new_date", "cause")
        moves = client.plan_table("promise_moves", seq=stop.seq)
        output.print_table(
            ("order", "customer", "from", "to", "cause"),
            ([move[column] for column in columns] for move in moves),
        )
        output.say()


def _sell_the_first_trays(client: Client, due: dt.date) -> None:
    """All that the new line ships by then, so that one poor day on it moves a promise."""
    if free := client.quote("TRAY-35", 1000, due).quantity_by_due_date:
        client.place_order("SO-2000", "TRAY-35", free, due, customer_id="Campus Catering")
