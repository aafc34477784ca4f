"""The head of each plant's log. Its row is the lock that puts the gateways in order."""

from collections.abc import Sequence

import sqlalchemy as sa

from planloop import _storage
from planloop._delivery import outbox
from planloop._events.facts import FactLogged
from planloop._storage.tables import Position

_POSITIONS = _storage.table_of(Position)
_OF_FACTS = _POSITIONS.c.stream == FactLogged.stream
_OF_PLANT = sa.and_(_OF_FACTS, _POSITIONS.c.plant == sa.bindparam("name"))
_HEAD = sa.select(_POSITIONS.c.seq).where(_OF_PLANT)
_MOVE = _POSITIONS.update().where(_OF_PLANT)
_LOCK = _MOVE.values(seq=_POSITIONS.c.seq).returning(_POSITIONS.c.number, _POSITIONS.c.seq)


def head(db: sa.Connection, plant: str) -> int:
    return db.scalar(_HEAD, {"name": plant}) or 0


def plants(db: sa.Connection) -> list[str]:
    opened = sa.select(_POSITIONS.c.plant).where(_OF_FACTS, _POSITIONS.c.seq > 0)
    return sorted(db.scalars(opened))


class LockedLog:
    """No other gateway logs a fact for the plant until the transaction of `db` ends."""

    def __init__(self, db: sa.Connection, plant: str) -> None:
        row = db.execute(_LOCK, {"name": plant}).first()
        if row is None:
            empty = {"plant": plant, "stream": FactLogged.stream, "number": 0, "seq": 0}
            _storage.insert_missing(db, Position, [empty])
            row = db.execute(_LOCK, {"name": plant}).one()
        self.db = db
        self.head: int = row.seq
        self.chunks: list[outbox.Chunk] = []
        self._number: int = row.number
        self._plant = plant

    def append(self, facts: Sequence[FactLogged]) -> None:
        if not facts:
            return
        if facts[0].seq != self.head + 1:
            raise ValueError(f"fact {facts[0].seq} cannot follow fact {self.head}")
        chunks = outbox.chunks_of(facts, after=self._number)
        outbox.store(self.db, self._plant, FactLogged.stream, chunks)
        self.chunks += chunks
        self._number, self.head = chunks[-1].number, chunks[-1].seq
        self.db.execute(_MOVE, {"name": self._plant, "number": self._number, "seq": self.head})
