"""`planloop backup` and `planloop restore`."""

from pathlib import Path
from typing import Annotated

import typer

from planloop_cli import flags, output
from planloop_cli.commands import up

File = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)


def backup(file: File, data: up.Data = None, as_json: flags.AsJson = False) -> None:
    """Save every plant to one file, while the system runs or not."""
    from planloop_cli import backups

    with output.progress("Backing up"):
        heads = backups.back_up(up.settings_from(data), file)
    _report(f"Saved to {file}", heads, as_json)


def restore(
    file: File,
    data: up.Data = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Lose the data that is there.")
    ] = False,
    as_json: flags.AsJson = False,
) -> None:
    """Put a backup into a data folder or PLANLOOP_DATABASE_URL, while the system is stopped."""
    from planloop_cli import backups

    with output.progress("Restoring"):
        heads = backups.restore(up.settings_from(data), file, replace)
    _report(f"Restored from {file}", heads, as_json)


def _report(title: str, heads: dict[str, int], as_json: bool) -> None:
    if as_json:
        output.print_json({"last_fact_by_plant": heads})
    else:
        output.say(title)
        output.print_table(["plant", "last fact"], heads.items())
