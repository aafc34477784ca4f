"""`planloop actual`: what really happened."""

from typing import Annotated

import typer

from planloop._problems import Problem, Refused
from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(actual)


def actual(
    kind: Annotated[
        str, typer.Argument(metavar="TYPE", help="Such as resource_down or stock_counted.")
    ],
    fields: Annotated[
        list[str] | None,
        typer.Argument(metavar="FIELD=VALUE...", help="Such as item_id=GLAZE on_hand=40."),
    ] = None,
    event_id: Annotated[
        str | None, typer.Option(metavar="ID", help="Sent again with this id, it counts once.")
    ] = None,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Record a breakdown, a count, a receipt, production or a shipment."""
    values = _values(fields or [])
    event_id = values.pop("event_id", event_id)
    with flags.connect(url, port, plant) as client:
        accepted = client.record(kind, event_id=event_id, **values)
    if as_json:
        output.print_json(accepted)
    else:
        output.say("This was recorded before." if accepted.repeated else f"Recorded {kind}.")


def _values(fields: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for field in fields:
        name, equals, value = field.partition("=")
        if not (name and equals):
            raise Refused(f"{field!r} is not FIELD=VALUE, such as item_id=GLAZE")
        if name in values or name == "type":
            raise Refused(Problem("is given twice", field=name))
        values[name] = value
    return values
