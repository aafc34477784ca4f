"""`planloop demo`: `up` with the example plant, and the loop seen working."""

import os
import secrets
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from planloop_cli import flags, output
from planloop_cli.commands import up

_KEYS = "PLANLOOP_API_KEYS"


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    data: Annotated[
        Path | None,
        typer.Option("--data", metavar="DIR", help="Keep the data here; by default it is dropped."),
    ] = None,
    port: up.Port = None,
    host: up.Host = None,
    today: up.Today = None,
) -> None:
    """Start everything with an example factory, and see a promise move."""
    from planloop_cli.example import write_example
    from planloop_cli.supervisor.system import run_up

    _keep_off_real_servers()
    api_key = _own_key()
    with tempfile.TemporaryDirectory(prefix="planloop-demo-") as scratch:
        settings = up.settings_from(data or Path(scratch, "data"), port, host, today)
        is_new = not any(settings.data.glob("gateway.*"))
        date = settings.today or flags.parse_date(None, "--today")
        write_example(Path(scratch, "plant"), date)

        def greet(address: str) -> None:
            from planloop_cli.example.tour import show_the_loop

            if is_new:
                show_the_loop(address, api_key, date)
            else:
                output.say(f"{settings.data} has been used before, and is left as it is.")
            output.say(f"The page is at {address} (Ctrl-C stops the demo)")

        run_up(settings, greet, [f"--load={scratch}/plant"] if is_new else [])


def _keep_off_real_servers() -> None:
    """The example must never be loaded into a real plant."""
    for name in ("PLANLOOP_DATABASE_URL", "PLANLOOP_REDIS_URL"):
        if os.environ.pop(name, None):
            output.warn([f"the demo has its own database and broker, and does not use {name}"])


def _own_key() -> str | None:
    """Where keys are asked for, the demo's order and breakdown need one too."""
    if not os.environ.get(_KEYS, "").strip():
        return None
    key = secrets.token_hex(24)
    os.environ[_KEYS] += f",{key}:planner:main:demo"
    return key
