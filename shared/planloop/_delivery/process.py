"""Running a service as a process, from opening its database to a clean stop."""

import asyncio
import gc
import os
import signal
import socket
import sqlite3
import sys
import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
import structlog

from planloop._delivery import logs
from planloop._delivery.connect import redis_url
from planloop._delivery.replica import Readers, Replica
from planloop._delivery.worker import Service
from planloop._listening import listen
from planloop._problems import Refused
from planloop._settings import Settings
from planloop._storage.database import OUTAGES, Database, describe, location_of
from planloop._storage.migrate import migrate

Work = Coroutine[Any, Any, None]

_RETRY_SECONDS = 1.0
_DRAIN_SECONDS = 2
_NICENESS = 5
"""When the cores are full, promising gets three times the share of a service that gives way."""

log = structlog.get_logger()


def run_service(service: Service, settings: Settings, readers: Readers) -> None:
    """Until SIGINT or SIGTERM. It listens only if it is given a port."""
    listener = listen(settings.host, settings.port) if settings.port else None
    if service.gives_way and sys.platform != "win32":
        os.nice(_NICENESS)
    database = prepare(service.name, settings, service.migrations)

    async def work() -> None:
        replica = Replica(service, settings, database, readers)
        async with asyncio.TaskGroup() as parts:
            parts.create_task(replica.run())
            if listener:
                from planloop._delivery.health import health_app

                parts.create_task(serve_http(health_app(replica), listener))

    run_until_stopped(work, database)


def prepare(name: str, settings: Settings, migrations: Path | None) -> Database:
    """Set the process up, and wait until its database is there and up to date."""
    redis_url(settings)
    logs.configure(name, settings.log_level)
    _tune()
    database = Database(name, location_of(settings))
    while True:
        try:
            migrate(database, migrations)
        except sa.exc.DBAPIError as error:
            if not _may_pass(error):
                raise Refused(f"{name} cannot open its database: {describe(error)}") from None
            log.warning("waiting for the database", error=describe(error))
            time.sleep(_RETRY_SECONDS)
        else:
            return database


def _may_pass(error: sa.exc.DBAPIError) -> bool:
    if isinstance(error.orig, sqlite3.Error):
        return error.orig.sqlite_errorname.startswith("SQLITE_BUSY")
    return isinstance(error, OUTAGES) and "authentication failed" not in str(error.orig)


def _tune() -> None:
    # The databases hold customers' orders, and are for this user alone.
    os.umask(0o077)
    # A plant is millions of small objects that stay. By default the collector would walk them
    # all, over and over, while they are built.
    gc.set_threshold(20_000, 10, 100)
    # The event loop needs the interpreter several times for one question, also in a long turn.
    sys.setswitchinterval(0.001)
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
            wanted = 65_536 if most == resource.RLIM_INFINITY else min(most, 65_536)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def run_until_stopped(work: Callable[[], Work], database: Database) -> None:
    async def main() -> None:
        loop = asyncio.get_running_loop()
        task = loop.create_task(work())

        def stop() -> None:
            if not task.cancelling():
                task.cancel()

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
        with suppress(asyncio.CancelledError):
            await task

    try:
        with asyncio.Runner(loop_factory=_new_loop) as runner:
            runner.run(main())
    except* Refused as refusals:
        first: BaseException = refusals
        while isinstance(first, BaseExceptionGroup):
            first = first.exceptions[0]
        raise first from None
    finally:
        database.close()


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()


async def serve_http(app: Any, listener: socket.socket) -> None:
    """When it is cancelled, requests that have begun get a moment to finish."""
    import uvicorn

    class Server(uvicorn.Server):
        @contextmanager
        def capture_signals(self) -> Iterator[None]:
            yield

    server = Server(
        uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=_DRAIN_SECONDS,
        )
    )
    serving = asyncio.create_task(server.serve([listener]))
    try:
        await asyncio.shield(serving)
    finally:
        server.should_exit = True
        await serving
