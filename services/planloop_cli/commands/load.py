"""`planloop load`: files into a running system."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from planloop_cli import flags, output

if TYPE_CHECKING:
    from planloop import Imported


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
    with flags.connect(url, port, plant) as client:
        with output.progress("Loading"):
            imported = client.load(path, mode=mode, dry_run=dry_run, **asdict(options))
        if as_json:
            output.print_json(imported)
        else:
            _summarise(imported)
        if wait and not dry_run:
            with output.progress("Planning"):
                status = client.wait_until_settled()
            if not as_json:
                output.say(f"The plan has settled. Orders: {output.counted(status.orders)}")


def _summarise(imported: "Imported") -> None:
    output.warn(imported.warnings)
    output.print_table(("table", "rows"), imported.rows.items())
    if imported.dry_run:
        output.say("No problems. Nothing was stored.")
    else:
        output.say("The plant had all of this already." if imported.repeated else "Loaded.")
