"""Opening a service's database, and the little that differs between SQLite and PostgreSQL."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, InterfaceError, OperationalError

from planloop._problems import Problem, Refused
from planloop._settings import Settings

OUTAGES = (OperationalError, InterfaceError, sa.exc.TimeoutError)
"""What the database raises when it is down, full or busy, and the data is not to blame."""

STALL_SECONDS = 8

_SQLITE_WAIT_SECONDS = 60
# By the system's defaults, a server that has vanished would be waited for for hours.
_CONNECTING = {
    "connect_timeout": 5,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}
_WAL_BYTES = 16 * 1024 * 1024
_GUARD = "planloop_guard"
_PEERS = (
    "SELECT * FROM pg_stat_activity"
    " WHERE datname = current_database() AND application_name = :schema"
)


class Database:
    """`engine.begin()` gives a transaction. It locks nothing before its first write."""

    def __init__(self, service: str, location: Path | sa.URL) -> None:
        """`location` is a folder of SQLite files, or a PostgreSQL database."""
        self.service = service
        self.schema = f"planloop_{service}"
        self.is_sqlite = isinstance(location, Path)
        if isinstance(location, Path):
            location.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.engine = _sqlite(sqlite_file(location, service))
        else:
            self.engine = _postgresql(location, self.schema)

    def close(self) -> None:
        self.engine.dispose()

    def lock_schema(self, db: sa.Connection) -> None:
        """Start a transaction in which only this process may change the tables."""
        if self.is_sqlite:
            db.exec_driver_sql("BEGIN IMMEDIATE")
            return
        db.execute(sa.select(sa.func.pg_advisory_xact_lock(self._lock_key(""))))
        if not sa.inspect(db).has_schema(self.schema):
            db.execute(sa.schema.CreateSchema(self.schema))

    def autocommit(self) -> sa.Connection:
        """For housekeeping, which must leave no lock behind if its process freezes."""
        return self.engine.connect().execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """It reads the tables as they are now, whatever is written meanwhile."""
        with self.engine.connect() as db:
            if self.is_sqlite:
                db.exec_driver_sql("BEGIN")
                db.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()
            else:
                db.execution_options(isolation_level="REPEATABLE READ").exec_driver_sql("SELECT 1")
            yield db

    def connect_for(self, plant: str) -> sa.Connection:
        """A connection whose transactions `evict` can end."""
        return self.engine.connect().execution_options(**{_GUARD: self._lock_key(plant)})

    def evict(self, plant: str) -> None:
        """End the transaction of a replica that froze in it, and so holds the plant's rows."""
        if self.is_sqlite:
            return
        with self.engine.begin() as db:
            db.execute(
                sa.text(
                    "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'"
                    " AND (classid::bigint << 32 | objid::bigint) = :key AND database ="
                    " (SELECT oid FROM pg_database WHERE datname = current_database())"
                ),
                {"key": self._lock_key(plant)},
            )

    def evict_stalled(self) -> None:
        """For writers that have no lease to lose: end one that is silent while another waits.

        The server's own timeout for idle transactions misses one that froze amid a batch of rows.
        """
        if self.is_sqlite:
            return
        with self.autocommit() as db:
            db.execute(
                sa.text(
                    f"WITH peers AS ({_PEERS})"
                    " SELECT pg_terminate_backend(pid) FROM peers WHERE wait_event_type = 'Client'"
                    " AND extract(epoch FROM now() - state_change) > :seconds AND pid IN (SELECT"
                    " unnest(pg_blocking_pids(pid)) FROM peers WHERE wait_event_type = 'Lock')"
                ),
                {"schema": self.schema, "seconds": STALL_SECONDS},
            )

    def has_other_users(self) -> bool:
        """Whether a process of this service is connected. SQLite cannot tell."""
        if self.is_sqlite:
            return False
        with self.engine.connect() as db:
            others = sa.text(f"SELECT count(*) FROM ({_PEERS}) peers WHERE pid <> pg_backend_pid()")
            return bool(db.scalar(others, {"schema": self.schema}))

    def has_written(self, db: sa.Connection) -> bool:
        if not db.in_transaction():
            return False
        if isinstance(driver := db.connection.driver_connection, sqlite3.Connection):
            return driver.in_transaction
        return db.scalar(sa.select(sa.func.pg_current_xact_id_if_assigned())) is not None

    def _lock_key(self, plant: str) -> int:
        return (zlib.crc32(self.schema.encode()) >> 1) << 32 | zlib.crc32(plant.encode())


def reach_database(service: str, settings: Settings) -> Database:
    """A database that has been seen to work, or a refusal that says why not."""
    database = Database(service, location_of(settings))
    try:
        database.engine.connect().close()
    except sa.exc.DBAPIError as error:
        raise Refused(f"cannot use the database: {describe(error)}") from None
    return database


def sqlite_file(folder: Path, service: str) -> Path:
    return folder / f"{service}.sqlite"


def location_of(settings: Settings) -> Path | sa.URL:
    if settings.database_url is None:
        return settings.data.absolute()
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (ArgumentError, ValueError):
        url = None
    backend = url and url.get_backend_name()
    # The rest of a password with an @ would be taken for the host, and shown in errors.
    if url and backend in ("postgresql", "postgres") and "@" not in f"{url.host}{url.database}":
        return url.set(drivername="postgresql+psycopg")
    if url and backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return Path(url.database or "").absolute()
    message = (
        "must be postgresql://USER:PASSWORD@HOST/DATABASE, with the password percent-encoded,"
        " or sqlite:///FOLDER"
    )
    raise Refused(Problem(message, field="PLANLOOP_DATABASE_URL"))


def _sqlite(file: Path) -> sa.Engine:
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=str(file)),
        # A transaction takes the write lock at its first write, and waits for it there.
        connect_args={"timeout": _SQLITE_WAIT_SECONDS, "isolation_level": "IMMEDIATE"},
        max_overflow=-1,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.execute("PRAGMA journal_mode=WAL")
        # What a service acknowledges is trimmed from the outbox, so it must outlive a power cut.
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute(f"PRAGMA journal_size_limit={_WAL_BYTES}")

    return engine


def _postgresql(url: sa.URL, schema: str) -> sa.Engine:
    engine = sa.create_engine(
        url,
        connect_args={name: value for name, value in _CONNECTING.items() if name not in url.query},
        pool_size=3,
        pool_pre_ping=True,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @sa.event.listens_for(engine, "connect", insert=True)
    def prepare(connection: Any, _: object) -> None:
        connection.execute(
            f"SET search_path TO {schema}; SET application_name TO {schema}; SET TIME ZONE 'UTC'"
        )
        connection.commit()

    @sa.event.listens_for(engine, "begin")
    def mark(db: sa.Connection) -> None:
        if key := db.get_execution_options().get(_GUARD):
            db.exec_driver_sql(f"SELECT pg_advisory_xact_lock_shared({key})")

    return engine


def describe(error: BaseException) -> str:
    """One line, without the statement and the link that SQLAlchemy adds."""
    cause = error.orig if isinstance(error, sa.exc.DBAPIError) and error.orig else error
    return f"{type(cause).__name__}: {' '.join(str(cause).split())}"
