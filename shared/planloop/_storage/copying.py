"""Copying a service's database whole, within SQLite and PostgreSQL or between them."""

from pathlib import Path

import sqlalchemy as sa

from planloop._storage.migrate import (
    SERVICE_VERSION_TABLE,
    SHARED_MIGRATIONS,
    SHARED_VERSION_TABLE,
    stored_revision,
    upgrade,
)
from planloop._storage.tables import Installation

_BATCH = 500
# A copy is another installation: streams that are ahead of it must not be taken for its own.
_NOT_COPIED = (SHARED_VERSION_TABLE, SERVICE_VERSION_TABLE, Installation.__tablename__)


def copy_tables(source: sa.Connection, target: sa.Connection, migrations: Path) -> None:
    """Replace all that `target` holds. The copy keeps its revision until a service opens it."""
    _tables(target).drop_all(target)
    folders = {SHARED_VERSION_TABLE: SHARED_MIGRATIONS, SERVICE_VERSION_TABLE: migrations}
    for version_table, folder in folders.items():
        if revision := stored_revision(source, version_table):
            upgrade(target, folder, version_table, revision)
    originals = _tables(source).tables
    for table in _tables(target).sorted_tables:
        if table.name not in _NOT_COPIED:
            query = originals[table.name].select().execution_options(yield_per=_BATCH)
            for rows in source.execute(query).mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in rows])


def _tables(db: sa.Connection) -> sa.MetaData:
    metadata = sa.MetaData()
    metadata.reflect(db)
    return metadata
