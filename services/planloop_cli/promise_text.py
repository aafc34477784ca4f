"""Quotes and orders in words."""

import datetime as dt
from typing import TYPE_CHECKING

from planloop_cli import output

if TYPE_CHECKING:
    from planloop import Order, Quote


def print_quote(quote: "Quote", due_date: dt.date) -> None:
    _print_promise(quote, due_date, "Can be promised for")
    if quote.would_move:
        output.say("As a rush order it would move:")
        moves = ((m.order_id, m.customer_id, m.old_date, m.new_date) for m in quote.would_move)
        output.print_table(("order", "customer", "from", "to"), moves)
    if quote.provisional:
        output.say("Provisional: the plan is being repaired.")


def print_order(order: "Order") -> None:
    customer = f" for {order.customer_id}" if order.customer_id else ""
    what = f"{output.figure(order.quantity)} {order.item_id}{customer}"
    output.say(f"Order {order.order_id}: {what}, due {order.due_date}")
    if order.status == "pending":
        output.say("The order is safe, and will be promised in a moment.")
    elif order.status in ("shipped", "cancelled"):
        output.say(f"It is {order.status}.")
    else:
        _print_promise(order, order.due_date, "Promised for")
    for past in order.history:
        if not past.first:
            dates = f"from {past.old_date or 'no date'} to {past.new_date or 'no date'}"
            output.say(f"Moved {dates} after {past.trigger}, cause {past.cause}")


def _print_promise(promise: "Quote | Order", due_date: dt.date, lead: str) -> None:
    limit = f", limited by {promise.constraint}" if promise.constraint else ""
    if promise.promised_date is None:
        output.say(f"Cannot be promised{limit}")
    elif late := (promise.promised_date - due_date).days:
        output.say(f"{lead} {promise.promised_date}: {late} day{'s' * (late != 1)} late{limit}")
    else:
        output.say(f"{lead} {promise.promised_date}: on time")
    for line in promise.explanation if promise.status != "on_time" else ():
        output.say(f"  {line}")
    if promise.status != "on_time" and promise.quantity_by_due_date is not None:
        output.say(f"  {output.figure(promise.quantity_by_due_date)} could ship on {due_date}")
