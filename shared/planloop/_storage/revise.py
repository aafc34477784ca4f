"""Write the migration that a change to the models needs.

python -m planloop._storage.revise planloop_crp.store "add the promises"
"""

import importlib
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, Literal

import sqlalchemy as sa
from alembic.autogenerate import produce_migrations, render_python_code
from alembic.operations.ops import UpgradeOps
from alembic.runtime.migration import MigrationContext

from planloop._storage.database import Database
from planloop._storage.migrate import SERVICE_VERSION_TABLE, revisions, upgrade

_SCRIPT = '''"""{title}."""

import sqlalchemy as sa
from alembic import op

revision = "{revision}"
down_revision = {before!r}


def upgrade() -> None:
{body}
'''


def missing_operations(metadata: sa.MetaData, migrations: Path) -> UpgradeOps:
    """What the models have that the migrations in the folder do not make."""
    with tempfile.TemporaryDirectory() as scratch:
        database = Database("scratch", Path(scratch))
        with database.engine.begin() as db:
            upgrade(db, migrations, SERVICE_VERSION_TABLE)
            operations = produce_migrations(MigrationContext.configure(db), metadata).upgrade_ops
        database.close()
    assert operations is not None
    return operations


def _plain_type(kind: str, item: Any, _: object) -> str | Literal[False]:
    # A migration must go on working when SQLModel's own column types change.
    if kind == "type" and isinstance(item, sa.TypeDecorator):
        return f"sa.{item.impl_instance!r}"
    return False


def revise(module_name: str, title: str) -> Path | None:
    module = importlib.import_module(module_name)
    folder = Path(str(module.__file__)).with_name("migrations")
    folder.mkdir(exist_ok=True)
    operations = missing_operations(module.metadata, folder)
    if operations.is_empty():
        return None
    code = render_python_code(operations, render_as_batch=True, render_item=_plain_type)
    before = max(revisions(folder), default=None)
    revision = f"{int(before or 0) + 1:04}"
    file = folder / f"{revision}_{re.sub('[^a-z0-9]+', '_', title.lower())}.py"
    body = "\n".join(line for line in code.splitlines() if "# ###" not in line)
    file.write_text(
        _SCRIPT.format(title=title.capitalize(), revision=revision, before=before, body=body)
    )
    return file


if __name__ == "__main__":
    print(revise(*sys.argv[1:]) or "The migrations already match the models.")
