"""`planloop up` and `planloop run`: the whole system, or one service of it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planloop._problems import Refused
from planloop_cli import flags, output, wiring

if TYPE_CHECKING:
    from planloop._settings import Settings

Data = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", help="The data folder; by default ./planloop-data."),
]
Port = Annotated[
    int | None,
    typer.Option("--port", min=1, max=65535, metavar="N", help="For the gateway, by default 8000."),
]
Host = Annotated[
    str | None,
    typer.Option("--host", metavar="ADDRESS", help="Any but 127.0.0.1 needs PLANLOOP_API_KEYS."),
]
Today = Annotated[
    str | None,
    typer.Option("--today", metavar="DATE", help="Pin the date, which then stays at midnight."),
]
Load = Annotated[
    Path | None,
    typer.Option("--load", metavar="PATH", help="A folder of CSV files or a workbook to take in."),
]


def register(app: typer.Typer) -> None:
    app.command()(up)
    app.command()(run)


def settings_from(
    data: Path | None, port: int | None = None, host: str | None = None, today: str | None = None
) -> "Settings":
    from planloop._settings import override

    date = None if today is None else flags.parse_date(today, "--today")
    return override(data=data, port=port, host=host, today=date)


def up(
    data: Data = None,
    port: Port = None,
    host: Host = None,
    load: Load = None,
    today: Today = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
) -> None:
    """Start the broker and every service, and keep them running until Ctrl-C."""
    from planloop_cli.supervisor.system import run_up

    given = {"load": load, "date-order": date_order, "decimal": decimal, "encoding": encoding}
    run_up(
        settings_from(data, port, host, today),
        lambda address: output.say(f"planloop is ready at {address}"),
        [f"--{flag}={value}" for flag, value in given.items() if value],
    )


def run(
    service: Annotated[str, typer.Argument(help=", ".join(sorted(wiring.SERVICES)))],
    data: Data = None,
    port: Port = None,
    host: Host = None,
    load: Load = None,
    today: Today = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    all_metrics: Annotated[bool, typer.Option("--all-metrics", hidden=True)] = False,
) -> None:
    """Run one service on PLANLOOP_REDIS_URL and PLANLOOP_DATABASE_URL.

    With --port, any service answers /healthz, /readyz and /metrics there.
    """
    name = wiring.service_named(service)
    settings = settings_from(data, port, host, today)
    if name == wiring.GATEWAY:
        from planloop_cli.gateway_process import run_gateway

        run_gateway(settings, load, flags.read_options(date_order, decimal, encoding), all_metrics)
    elif load:
        raise Refused("--load is for the gateway")
    else:
        from planloop._delivery.process import run_service

        run_service(wiring.worker_service(name), settings, wiring.READERS)
