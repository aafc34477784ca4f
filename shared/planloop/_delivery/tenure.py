"""The fence in the database. A lease says who should write; the tenure decides who can."""

import sqlalchemy as sa

from planloop import _storage
from planloop._delivery.turn import Mark
from planloop._storage.database import Database
from planloop._storage.tables import Position, Tenure

_TENURES = _storage.table_of(Tenure)
_POSITIONS = _storage.table_of(Position)
_STILL_HELD = (
    _TENURES.update()
    .where(_TENURES.c.plant == sa.bindparam("held"), _TENURES.c.number == sa.bindparam("mine"))
    .values(number=_TENURES.c.number)
)


class Fenced(Exception):
    """Another replica has taken the plant."""


def begin(database: Database, plant: str) -> tuple[int, dict[str, Mark]]:
    """Take a plant over. Gives the tenure's number, and the positions that the last one left."""
    database.evict(plant)
    with database.connect_for(plant) as db, db.begin():
        counted = _TENURES.update().where(_TENURES.c.plant == plant)
        counted = counted.values(number=_TENURES.c.number + 1)
        number = db.scalar(counted.returning(_TENURES.c.number))
        if number is None:
            db.execute(_TENURES.insert().values(plant=plant, number=1))
        return number or 1, marks(db, plant)


def confirm(db: sa.Connection, plant: str, number: int) -> None:
    """It locks the row, so no takeover comes between this and the commit."""
    if not db.execute(_STILL_HELD, {"held": plant, "mine": number}).rowcount:
        raise Fenced


def marks(db: sa.Connection, plant: str) -> dict[str, Mark]:
    rows = db.execute(_POSITIONS.select().where(_POSITIONS.c.plant == plant))
    return {row.stream: Mark(row.number, row.seq) for row in rows}


def plants(database: Database) -> set[str]:
    with database.engine.connect() as db:
        return set(db.scalars(sa.select(_TENURES.c.plant)))
