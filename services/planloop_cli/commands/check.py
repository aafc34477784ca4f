"""`planloop check`: every problem of a plant's files, with no server."""

import typer

from planloop._problems import Refused
from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(check)


def check(
    path: flags.Files,
    today: flags.Today = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
) -> None:
    """Validate a plant's files and list every problem."""
    from planloop._intake import read_whole_plant

    options = flags.read_options(date_order, decimal, encoding)
    try:
        with output.progress("Checking"):
            files = read_whole_plant(path, options, flags.parse_date(today, "--today"))
    except Refused as refusal:
        if as_json:
            output.print_json({"ok": False, "problems": refusal.problems})
        raise
    rows = {table: len(getattr(files.rows, table)) for table in files.tables}
    if as_json:
        found = {"problems": [], "warnings": files.warnings, "columns_left_out": files.left_out}
        output.print_json({"ok": True, "rows": rows, **found})
        return
    output.warn(files.warnings)
    columns = ("table", "rows", "columns left out" if files.left_out else "")
    output.print_table(
        columns, ((t, count, ", ".join(files.left_out.get(t, ()))) for t, count in rows.items())
    )
    output.say("No problems.")
