"""The gateway as a process: its bus, every service's routes, and the files of `--load`."""

import asyncio
import hashlib
from contextlib import suppress
from pathlib import Path

from planloop._delivery import process
from planloop._delivery.bus import DEFAULT_PLANT, Bus
from planloop._events.facts import TablesChanged
from planloop._http import Gateway, Submission
from planloop._intake import ReadOptions, read_plant
from planloop._listening import listen
from planloop._problems import Unavailable
from planloop._settings import DEFAULT_PORT, Settings
from planloop_cli import asyncapi, output, wiring
from planloop_gateway.app import create_app
from planloop_gateway.guard import keys_for

_WAIT_SECONDS = 60.0


def run_gateway(
    settings: Settings, load: Path | None, options: ReadOptions, all_metrics: bool
) -> None:
    # An address that must not be served is refused before anything listens on it.
    keys_for(settings)
    listener = listen(settings.host, settings.port or DEFAULT_PORT)
    database = process.prepare(wiring.GATEWAY, settings, wiring.migrations_of(wiring.GATEWAY))

    async def work() -> None:
        bus = Bus(settings, database, wiring.READERS, wiring.WORKERS)
        bus.gathers_metrics = all_metrics
        app = create_app(bus, [asyncapi.router, *wiring.routers()])
        async with asyncio.TaskGroup() as parts:
            parts.create_task(bus.run())
            parts.create_task(process.serve_http(app, listener))
            if load:
                with bus.busy_with("--load", "not yet taken in"):
                    await _take_in(bus, app.state.gateway, load, options)

    process.run_until_stopped(work, database)


async def _take_in(bus: Bus, gateway: Gateway, path: Path, options: ReadOptions) -> None:
    """The same files count once, so that a restart does not undo what has happened since."""
    files = await asyncio.to_thread(read_plant, path, options)
    output.warn(files.warnings)
    digest = hashlib.sha256(files.rows.model_dump_json().encode()).hexdigest()
    fact = TablesChanged(put=files.rows)
    submission = Submission(fact, "load", f"load:{digest}", row_numbers=files.row_numbers)
    accepted = await gateway.submit(DEFAULT_PLANT, submission)
    if accepted.repeated:
        output.warn([f"{path} was taken in at an earlier start; `planloop load` imports it again"])
    for service in ("crp", "reporting"):
        while True:
            with suppress(Unavailable):
                await bus.reached(service, DEFAULT_PLANT, as_of=accepted.seq, seconds=_WAIT_SECONDS)
                break
