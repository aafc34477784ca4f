"""Every service's database, for the commands that work on them directly."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from planloop._problems import Refused
from planloop._settings import Settings
from planloop._storage.database import Database, describe, location_of, sqlite_file
from planloop._storage.migrate import SHARED_VERSION_TABLE, stored_revision
from planloop_cli import wiring


@contextmanager
def all_databases(settings: Settings) -> Iterator[list[Database]]:
    location = location_of(settings)
    try:
        with ExitStack() as stack:
            yield [stack.enter_context(closing(Database(n, location))) for n in wiring.SERVICES]
    except DBAPIError as error:
        raise Refused(f"cannot use the database: {describe(error)}") from None


@contextmanager
def used_databases(settings: Settings) -> Iterator[list[Database]]:
    """Those of the services that have run. A wrong `--data` is refused, and makes no files."""
    location = location_of(settings)
    where = location if isinstance(location, Path) else "that database"
    nothing = Refused(f"there is no planloop data in {where}; see --data and PLANLOOP_DATABASE_URL")
    if isinstance(location, Path) and not sqlite_file(location, wiring.GATEWAY).exists():
        raise nothing
    with all_databases(settings) as databases:
        if not (used := [database for database in databases if is_used(database)]):
            raise nothing
        yield used


def is_used(database: Database) -> bool:
    with database.engine.connect() as db:
        return stored_revision(db, SHARED_VERSION_TABLE) is not None
