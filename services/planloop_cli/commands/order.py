"""`planloop quote` and `planloop order`: the order desk."""

import secrets
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from planloop._problems import Refused, Unavailable
from planloop_cli import flags, output, promise_text

if TYPE_CHECKING:
    from planloop import Order

Item = Annotated[str, typer.Argument(metavar="ITEM")]
Quantity = Annotated[float, typer.Argument(metavar="QTY")]
OrderId = Annotated[str, typer.Argument(metavar="ORDER")]
Due = Annotated[str, typer.Option("--due", metavar="DATE", help="Such as 2027-01-31.")]
Customer = Annotated[str | None, typer.Option("--customer", metavar="ID")]
Priority = Annotated[
    int | None, typer.Option(metavar="N", help="1 is more important than 2. A new order has 5.")
]
Rush = Annotated[bool, typer.Option("--rush", help="It may move less important orders.")]


class _PlacesByDefault(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, "--help"):
            args = ["place", *args]
        return super().parse_args(ctx, args)


def register(app: typer.Typer) -> None:
    app.command()(quote)
    orders = typer.Typer(
        cls=_PlacesByDefault,
        no_args_is_help=True,
        help="Place, show, change, cancel or list orders. `order ITEM QTY --due DATE` places one.",
    )
    for command in (place, show, change, cancel):
        orders.command()(command)
    orders.command("list")(list_orders)
    app.add_typer(orders, name="order")


def quote(
    item: Item,
    quantity: Quantity,
    due: Due,
    customer: Customer = None,
    priority: Priority = None,
    rush: Rush = False,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Ask what date an order would get. Nothing is booked."""
    date = flags.parse_date(due, "--due")
    with flags.connect(url, port, plant) as client:
        answer = client.quote(
            item, quantity, date, customer_id=customer, priority=priority, rush=rush
        )
    if as_json:
        output.print_json(answer)
    else:
        promise_text.print_quote(answer, date)


def place(
    item: Item,
    quantity: Quantity,
    due: Due,
    order_id: Annotated[
        str | None,
        typer.Option("--id", metavar="ORDER", help="By default, a new one is made up."),
    ] = None,
    customer: Customer = None,
    priority: Priority = None,
    rush: Rush = False,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Place an order and get its promise."""
    date = flags.parse_date(due, "--due")
    name = f"SO-{secrets.token_hex(5).upper()}" if order_id is None else order_id
    with flags.connect(url, port, plant) as client:
        try:
            order = client.place_order(
                name, item, quantity, date, customer_id=customer, priority=priority, rush=rush
            )
        except Unavailable as failure:
            raise Unavailable(f"{failure}\nIt is safe to try again with --id {name}") from None
    _print(order, as_json)


def show(
    order_id: OrderId,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Show an order's promise, and why it has moved."""
    with flags.connect(url, port, plant) as client:
        _print(client.order(order_id), as_json)


def change(
    order_id: OrderId,
    quantity: Annotated[float | None, typer.Option(metavar="QTY")] = None,
    due: Annotated[str | None, typer.Option("--due", metavar="DATE")] = None,
    priority: Priority = None,
    rush: Annotated[bool | None, typer.Option("--rush/--no-rush")] = None,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Change an order and get its new promise."""
    if all(given is None for given in (quantity, due, priority, rush)):
        raise Refused("say what changes: --quantity, --due, --priority, --rush or --no-rush")
    date = None if due is None else flags.parse_date(due, "--due")
    with flags.connect(url, port, plant) as client:
        order = client.change_order(
            order_id, quantity=quantity, due_date=date, priority=priority, rush=rush
        )
    _print(order, as_json)


def cancel(
    order_id: OrderId,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Cancel what is still open of an order."""
    with flags.connect(url, port, plant) as client:
        accepted = client.cancel_order(order_id)
    if as_json:
        output.print_json(accepted)
    else:
        output.say(f"Order {order_id} is cancelled.")


def list_orders(
    status: Annotated[
        str | None,
        typer.Option(help="on_time, late, unpromisable, pending, shipped or cancelled."),
    ] = None,
    customer: Customer = None,
    item: Annotated[str | None, typer.Option(metavar="ID")] = None,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """List orders with their promises."""
    with flags.connect(url, port, plant) as client:
        orders = list(client.orders(status=status, customer_id=customer, item_id=item))
    if as_json:
        output.print_json([_as_sent(order) for order in orders])
    elif orders:
        rows = ([getattr(order, field) for field in _LISTED.values()] for order in orders)
        output.print_table(list(_LISTED), rows)
    else:
        output.say("No orders.")


_LISTED = {
    "order": "order_id",
    "customer": "customer_id",
    "item": "item_id",
    "quantity": "quantity",
    "due": "due_date",
    "promised": "promised_date",
    "status": "status",
    "limited by": "constraint",
}


def _print(order: "Order", as_json: bool) -> None:
    if as_json:
        output.print_json(_as_sent(order))
    else:
        promise_text.print_order(order)


def _as_sent(order: "Order") -> dict[str, Any]:
    """A history that the answer did not include must not show as an empty one."""
    return order.model_dump(mode="json", exclude_unset=True)
