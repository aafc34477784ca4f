"""`planloop example` and `planloop template`: files to start from."""

from pathlib import Path
from typing import Annotated

import typer

from planloop._problems import Refused
from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(example)
    app.command()(template)


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    today: flags.Today = None,
) -> None:
    """Write the example plant as CSV files."""
    from planloop._export import output_folder
    from planloop_cli.example import write_example

    date = flags.parse_date(today, "--today")
    if folder.is_dir() and any(folder.iterdir()):
        raise Refused(f"{folder} is not empty, and the example could overwrite your tables")
    with output_folder(folder) as scratch:
        write_example(scratch, date)
    output.say(f"The example plant, as of {date}, is in {folder}")


def template(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, such as plant.xlsx.")],
) -> None:
    """Write an empty workbook with a sheet for each plant table."""
    from planloop._intake.template import template_workbook

    content = template_workbook()
    with path.open("xb") as file:
        file.write(content)
    output.say(f"The template is in {path}")
