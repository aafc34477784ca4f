"""A backup is a zip file with a SQLite database for each service, all as of one moment."""

import shutil
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from planloop._delivery import fact_log, keys
from planloop._delivery.connect import forget_streams, reach_redis
from planloop._problems import Refused
from planloop._settings import Settings
from planloop._storage import table_of
from planloop._storage.copying import copy_tables
from planloop._storage.database import Database, location_of, sqlite_file
from planloop._storage.tables import OutboxEntry, Position
from planloop_cli import wiring
from planloop_cli.databases import all_databases, is_used, used_databases
from planloop_cli.supervisor import data_folder

_CUT_TRIES = 200
_POSITIONS = table_of(Position)
_OUTBOX = table_of(OutboxEntry)


def back_up(settings: Settings, file: Path) -> dict[str, int]:
    """Gives each plant's last fact. The file appears whole or not at all."""
    if file.is_dir() or not file.parent.is_dir():
        raise Refused(f"{file} must be a file in a folder that exists")
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=file.parent) as name:
        scratch = Path(name)
        with used_databases(settings) as databases, _one_moment(databases) as snapshots:
            heads = _heads(snapshots[wiring.GATEWAY])
            for service, source in snapshots.items():
                with closing(Database(service, scratch)) as copy, copy.engine.begin() as target:
                    copy.lock_schema(target)
                    copy_tables(source, target, wiring.migrations_of(service))
        packed = scratch / "backup.zip"
        packed.touch(mode=0o600)
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for service in snapshots:
                archive.write(copied := sqlite_file(scratch, service), copied.name)
        packed.replace(file)
    return heads


def restore(settings: Settings, file: Path, replace: bool) -> dict[str, int]:
    """Nothing is committed until every service's tables have been copied."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="planloop-")))
        _unpack(file, scratch)
        if isinstance(location_of(settings), Path) or settings.data.is_dir():
            stack.enter_context(data_folder.locked(settings.data))
        redis = stack.enter_context(reach_redis(settings)) if settings.redis_url else None
        if redis and redis.exists(keys.IN_USE):
            raise Refused("a planloop has used this Redis in the last seconds; stop it first")
        databases = stack.enter_context(all_databases(settings))
        if any(database.has_other_users() for database in databases):
            raise Refused("the database is in use by a running planloop; stop it first")
        if not replace and any(map(is_used, databases)):
            raise Refused(
                "there is data here already; give --replace to lose it, or another --data"
            )
        sources, targets = {}, {}
        for database in databases:
            copy = stack.enter_context(closing(Database(database.service, scratch)))
            sources[database.service] = stack.enter_context(copy.engine.connect())
            targets[database.service] = stack.enter_context(database.engine.begin())
            database.lock_schema(targets[database.service])
        for service, source in sources.items():
            copy_tables(source, targets[service], wiring.migrations_of(service))
        if redis:
            forget_streams(redis)
        return _heads(sources[wiring.GATEWAY])


def _unpack(file: Path, scratch: Path) -> None:
    try:
        with zipfile.ZipFile(file) as archive:
            if sqlite_file(scratch, wiring.GATEWAY).name not in archive.namelist():
                raise zipfile.BadZipFile("it has no gateway.sqlite")
            for copy in (sqlite_file(scratch, service) for service in wiring.SERVICES):
                if copy.name in archive.namelist():
                    with archive.open(copy.name) as packed, copy.open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise Refused(f"{file} is not a whole planloop backup: {error}") from None


def _heads(gateway: sa.Connection) -> dict[str, int]:
    return {plant: fact_log.head(gateway, plant) for plant in fact_log.plants(gateway)}


@contextmanager
def _one_moment(databases: list[Database]) -> Iterator[dict[str, sa.Connection]]:
    """Snapshots stop no writer, so they are taken again until they fit together."""
    for _ in range(_CUT_TRIES):
        with ExitStack() as stack:
            # The gateway comes last, since the others are never ahead of it.
            snapshots = {d.service: stack.enter_context(d.snapshot()) for d in reversed(databases)}
            if wiring.GATEWAY in snapshots and _fit_together(snapshots):
                yield snapshots
                return
        time.sleep(0.01)
    raise Refused("the services' databases do not fit together; is one of them missing?")


def _fit_together(snapshots: Mapping[str, sa.Connection]) -> bool:
    """Each reader is somewhere between the oldest entry that its producer keeps and the newest."""
    positions = {
        (service, row.plant, row.stream): row.number
        for service, db in snapshots.items()
        for row in db.execute(_POSITIONS.select())
    }
    written: dict[tuple[str, str], range] = {}
    for (service, plant, stream), last in positions.items():
        if service not in wiring.READERS[stream]:
            oldest = sa.select(sa.func.min(_OUTBOX.c.number))
            oldest = oldest.where(_OUTBOX.c.plant == plant, _OUTBOX.c.stream == stream)
            written[plant, stream] = range(
                (snapshots[service].scalar(oldest) or last + 1) - 1, last + 1
            )
    return all(
        positions.get((reader, plant, stream), 0) in written.get((plant, stream), [0])
        for _, plant, stream in positions
        for reader in wiring.READERS[stream]
    )
