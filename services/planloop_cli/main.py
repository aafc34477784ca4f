"""The `planloop` command."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from planloop._problems import Refused
from planloop_cli import commands

BAD_INPUT = 2
PANELS = {
    "Start here": ("demo", "example", "template"),
    "From files, with no server": ("check", "plan", "ramp", "allocate", "materials", "schedule"),
    "Ask a running system": ("load", "quote", "actual", "status", "order"),
    "Operate it": ("up", "run", "backup", "restore", "dead-letters"),
}


def build() -> typer.Typer:
    app = typer.Typer(
        help="Delivery dates that a factory can keep.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    _arrange(app)
    return app


def _arrange(app: typer.Typer) -> None:
    """`--help` lists the commands by what they are for."""
    panel_of = {name: panel for panel, names in PANELS.items() for name in names}
    for command in app.registered_commands:
        command.name = command.name or getattr(command.callback, "__name__", "")
        command.rich_help_panel = panel_of[command.name]
    app.registered_commands.sort(key=lambda command: list(panel_of).index(command.name or ""))
    for group in app.registered_groups:
        group.rich_help_panel = panel_of[group.name or ""]


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"planloop {version('planloop')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        build()(prog_name="planloop")
    except Refused as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{where}{error.strerror or error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
