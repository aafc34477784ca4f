"""`planloop ramp`: the capacity plan of a program whose lines are ramping up."""

from pathlib import Path
from typing import Annotated

import typer

from planloop_cli.flags import AsJson, DateOrder, Decimal, Encoding, Out, Today, read_options


def register(app: typer.Typer) -> None:
    app.command()(ramp)


def ramp(
    path: Annotated[
        Path, typer.Argument(help="The JSON document, or the same as a workbook or CSV folder.")
    ],
    out: Out,
    mode: Annotated[
        str | None,
        typer.Option(
            metavar="unconstrained|constrained|combined", help="In place of the document's mode."
        ),
    ] = None,
    actuals: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rows of actuals to continue from.")
    ] = None,
    tables: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Plant tables, for its calendars and for CTB from materials."
        ),
    ] = None,
    today: Today = None,
    save_input: Annotated[
        bool, typer.Option("--save-input", help="Also write the input as a workbook to edit.")
    ] = False,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Plan ramping lines: shipments against demand, what binds, and what would close the gap."""
    from planloop_cli import ramp_files

    options = read_options(date_order, decimal, encoding)
    plan = ramp_files.read_plan(path, options, mode, actuals, tables, today)
    ramp_files.write_and_print(plan, out, save_input=save_input, as_json=as_json)
