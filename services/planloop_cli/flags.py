"""The flags that several commands share."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planloop._problems import Problem, Refused

if TYPE_CHECKING:
    from planloop import Client
    from planloop._intake import ReadOptions

_FILES = "Files that can be read two ways"
_SYSTEM = "The running system"

Files = Annotated[
    Path, typer.Argument(metavar="PATH", help="A folder of CSV files, or one workbook.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Today = Annotated[
    str | None,
    typer.Option("--today", metavar="DATE", help="The date to plan from, such as 2027-01-04."),
]

DateOrder = Annotated[
    str | None,
    typer.Option(
        "--date-order",
        metavar="dmy|mdy|ymd",
        envvar="PLANLOOP_DATE_ORDER",
        help="How to read a date such as 01/02/2027.",
        rich_help_panel=_FILES,
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="point|comma",
        envvar="PLANLOOP_DECIMAL",
        help="The decimal mark, for a number such as 1,234.",
        rich_help_panel=_FILES,
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        envvar="PLANLOOP_ENCODING",
        help="The code page of files that are not Unicode, such as cp1252 or gbk.",
        rich_help_panel=_FILES,
    ),
]

Url = Annotated[
    str | None,
    typer.Option(
        "--url",
        metavar="URL",
        help="Its address. By default PLANLOOP_URL, or http://127.0.0.1:8000.",
        rich_help_panel=_SYSTEM,
    ),
]
LocalPort = Annotated[
    int | None,
    typer.Option(
        "--port",
        metavar="N",
        help="Its port on this computer, in place of --url.",
        rich_help_panel=_SYSTEM,
    ),
]
PlantName = Annotated[
    str | None,
    typer.Option(
        "--plant",
        metavar="NAME",
        help="By default PLANLOOP_PLANT, or main. A key is read from PLANLOOP_API_KEY.",
        rich_help_panel=_SYSTEM,
    ),
]


def connect(url: str | None, port: int | None, plant: str | None) -> "Client":
    from planloop import Client

    if url and port is not None:
        raise Refused("give --url or --port, and not both")
    return Client(url if port is None else f"127.0.0.1:{port}", plant=plant)


def read_options(
    date_order: str | None, decimal: str | None, encoding: str | None
) -> "ReadOptions":
    from planloop._intake import ReadOptions

    try:
        return ReadOptions.of({"date_order": date_order, "decimal": decimal, "encoding": encoding})
    except Refused as refusal:
        raise Refused(
            Problem(problem.message, field=f"--{problem.field}".replace("_", "-"))
            for problem in refusal.problems
        ) from None


def parse_date(text: str | None, flag: str) -> dt.date:
    """An ISO date, or with no text the date on this computer."""
    from planloop._plant.fields import EARLIEST_DATE, LATEST_DATE

    if text is None:
        return dt.date.today()
    try:
        date = dt.date.fromisoformat(text.strip())
    except ValueError:
        raise Refused(Problem(f"{text!r} is not a date such as 2027-01-31", field=flag)) from None
    if not EARLIEST_DATE <= date <= LATEST_DATE:
        raise Refused(Problem(f"must lie between {EARLIEST_DATE} and {LATEST_DATE}", field=flag))
    return date
