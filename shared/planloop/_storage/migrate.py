"""Bringing a database up to date with Alembic.

A folder of migrations is flat: `0001_first_tables.py` has the revision `0001`. The shared tables
and the service's own have a folder, and a version table, each.
"""

from pathlib import Path
from typing import Any

import sqlalchemy as sa

from planloop._problems import Refused
from planloop._storage.database import Database

SHARED_MIGRATIONS = Path(__file__).with_name("migrations")
SHARED_VERSION_TABLE = "shared_version"
SERVICE_VERSION_TABLE = "alembic_version"


def migrate(database: Database, migrations: Path | None) -> None:
    with database.engine.begin() as db:
        database.lock_schema(db)
        upgrade(db, SHARED_MIGRATIONS, SHARED_VERSION_TABLE)
        if migrations:
            upgrade(db, migrations, SERVICE_VERSION_TABLE)


def revisions(folder: Path) -> list[str]:
    return sorted(file.name[:4] for file in folder.glob("[0-9][0-9][0-9][0-9]_*.py"))


def stored_revision(db: sa.Connection, version_table: str) -> str | None:
    if not sa.inspect(db).has_table(version_table):
        return None
    return db.scalar(
        sa.select(sa.column("version_num", sa.String)).select_from(sa.table(version_table))
    )


def upgrade(db: sa.Connection, folder: Path, version_table: str, target: str | None = None) -> None:
    known = revisions(folder)
    stored = stored_revision(db, version_table)
    if not {stored, target} <= {None, *known}:
        raise Refused("this data was written by a later version of planloop; upgrade to open it")
    if not known or stored == (target or known[-1]):
        return

    # Alembic is a tenth of a service's memory, and most starts have nothing for it to do.
    from alembic.operations import Operations
    from alembic.runtime.migration import MigrationContext, MigrationStep
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory(folder, version_locations=[folder])

    def steps(*_: Any) -> list[Any]:
        newest_first = list(scripts.iterate_revisions(target or "head", stored))
        return [
            MigrationStep.upgrade_from_script(scripts.revision_map, s) for s in newest_first[::-1]
        ]

    context = MigrationContext.configure(db, opts={"fn": steps, "version_table": version_table})
    with Operations.context(context):
        context.run_migrations()
