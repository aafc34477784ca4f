"""`planloop load`: files into a running system."""

from typing import Annotated, Literal

import typer

from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(load)


def load(
    path: flags.Files,
    mode: Annotated[
        Literal["merge", "replace"],
        typer.Option(help="replace also removes the rows that the given tables lack."),
    ] = "merge",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check against the plant, and store nothing.")
    ] = False,
    wait: Annotated[bool, typer.Option(help="Return only when the plan has settled.")] = True,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Import plant tables into a running system, all or nothing."""
    options = flags.read_options(date_order, decimal, encoding)
    with flags.connect(url, port, plant) as client, output.progress("Loading") as report:
        imported = client.load(
            path,
            mode=mode,
            dry_run=dry_run,
            date_order=options.date_order,
            decimal=options.decimal,
            encoding=options.encoding,
        )
        report("stored, and now being planned")
        status = client.wait_until_settled(float("inf")) if wait and not dry_run else None
    if as_json:
        output.print_json(imported)
        return
    output.warn(imported.warnings)
    output.print_table(("table", "rows"), imported.rows.items())
    if dry_run:
        output.say("No problems. Nothing was stored.")
    else:
        output.say("The plant had all of this already." if imported.repeated else "Loaded.")
    if status:
        output.say(f"The plan has settled. Orders: {output.counted(status.orders)}")
