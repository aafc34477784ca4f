"""`planloop plan`: the engines on files, with no server."""

import datetime as dt
import gc
from typing import TYPE_CHECKING, Annotated

import typer

from planloop_cli import flags, output

if TYPE_CHECKING:
    from planloop_cli.plan_files import Written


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
    # A plan is millions of records that all live to the end: collecting would find nothing.
    gc.disable()
    from planloop._intake import read_whole_plant
    from planloop._plant.local_date import local_date
    from planloop_cli import plan_files

    date = flags.parse_date(today, "--today")
    with output.progress("Planning") as report:
        report("reading")
        files = read_whole_plant(path, flags.read_options(date_order, decimal, encoding), date)
        output.warn(files.warnings)
        if today is None:
            date = local_date(files.rows.sites, dt.datetime.now().astimezone())
        if infinite:
            parts = plan_files.infinite_plan(files.rows, date)
        else:
            parts = plan_files.finite_plan(files.rows, date, report)
        report("writing the tables")
        written = plan_files.write_plan(out, parts)
    # Nor is there any point in one last collection on the way out.
    gc.freeze()

    if as_json:
        head = {"today": date, "infinite": infinite, "out": out}
        output.print_json(head | vars(written) | {"warnings": files.warnings})
    else:
        output.say(f"{'Infinite' if infinite else 'Finite'} plan from {date}")
        _summarise(written, infinite)
        output.say(f"Tables written to {out}")


def _summarise(written: "Written", infinite: bool) -> None:
    orders = f"{written.rows['promises']:,}" if infinite else output.counted(written.promises)
    output.say(f"  Orders          {orders}")
    output.say(f"  Planned orders  {written.rows['planned_orders']:,}")
    output.say(f"  Exceptions      {output.counted(written.exceptions)}")
