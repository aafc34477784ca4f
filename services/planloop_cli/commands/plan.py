"""`planloop plan`: the engines on files, with no server."""

import datetime as dt
import gc
import os
from typing import Annotated

import typer

from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(plan)


def plan(
    path: flags.Files,
    out: flags.Out,
    today: flags.Today = None,
    infinite: Annotated[
        bool,
        typer.Option(
            "--infinite",
            help="Textbook MRP on the requested dates: no limit on capacity, and releases may "
            "lie in the past.",
        ),
    ] = False,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
) -> None:
    """Promise the orders and plan materials and capacity from files, with no server."""
    # A plan is millions of records that live to the end: collecting would find nothing.
    gc.disable()
    # NumPy would start a spinning thread on each core, for linear algebra that no plan uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from planloop._intake import read_whole_plant
    from planloop._plant.local_date import local_date
    from planloop_cli.plan_files import plan_files, write_finite, write_infinite

    date = flags.parse_date(today, "--today")
    with output.progress("Planning") as report:
        given = read_whole_plant(path, flags.read_options(date_order, decimal, encoding), date)
        output.warn(given.warnings)
        if today is None:
            date = local_date(given.rows.sites, dt.datetime.now().astimezone())
        with plan_files(out) as files:
            if infinite:
                write_infinite(files, given.rows, date)
            else:
                write_finite(files, given.rows, date, report)
    # Nor is there any point in one last collection on the way out.
    gc.freeze()

    if as_json:
        head = {"today": date, "infinite": infinite, "out": out, "rows": files.rows}
        output.print_json(head | files.counts | {"warnings": given.warnings})
        return
    # An infinite plan promises nothing, so it has no statuses to speak of.
    orders = f"{files.rows['promises']:,}" if infinite else output.counted(files.counts["promises"])
    output.say(f"{'Infinite' if infinite else 'Finite'} plan from {date}")
    output.say(f"  Orders          {orders}")
    output.say(f"  Planned orders  {files.rows['planned_orders']:,}")
    output.say(f"  Exceptions      {output.counted(files.counts['exceptions'])}")
    output.say(f"Tables written to {out}")
