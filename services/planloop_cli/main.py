"""The `planloop` command."""

import importlib
import pkgutil
import sys

import typer

from planloop._problems import Refused
from planloop_cli import commands

BAD_INPUT = 2


def build() -> typer.Typer:
    app = typer.Typer(
        help="Delivery dates that a factory can keep.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    # A callback keeps Typer in subcommand mode.
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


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
