"""What mrp keeps: its inputs, and a digest of what it last said of each item.

The plan itself follows from the inputs, and is worked out again at each start.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import BigInteger, Connection, MetaData, select
from sqlmodel import Field, SQLModel

from planloop._events.derived import PlanBooked
from planloop._events.plan import Promise, Supply
from planloop._storage import delete, table_of, upsert
from planloop_mrp.engine.book import Book

metadata = MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredProgress(Table, table=True):
    __tablename__ = "progress"

    plant: str = Field(primary_key=True)
    facts: int = Field(sa_type=BigInteger)
    booked: int = Field(sa_type=BigInteger)
    owes_answer: bool


class StoredPromise(Table, table=True):
    __tablename__ = "promises"

    plant: str = Field(primary_key=True)
    order_id: str = Field(primary_key=True)
    body: bytes


class StoredSupply(Table, table=True):
    """All of one item's supply, and its assumed stock."""

    __tablename__ = "supplies"

    plant: str = Field(primary_key=True)
    item_id: str = Field(primary_key=True)
    body: bytes


class StoredDigests(Table, table=True):
    __tablename__ = "digests"

    plant: str = Field(primary_key=True)
    item_id: str = Field(primary_key=True)
    needs: bytes
    materials: bytes


class Progress(NamedTuple):
    """The last fact and the last bookings taken, and whether those have yet to be answered."""

    facts: int = 0
    booked: int = 0
    owes_answer: bool = False


class Digests(NamedTuple):
    """Empty for an item of which nothing stands."""

    needs: bytes = b""
    materials: bytes = b""


_PROMISE = TypeAdapter(Promise)
_SUPPLY = TypeAdapter(tuple[list[Supply], list[tuple[str | None, float]]])


class Store:
    """One plant's rows."""

    def __init__(self, plant: str) -> None:
        self._plant = plant

    def load_progress(self, db: Connection) -> Progress:
        rows = self._read(db, StoredProgress, *Progress._fields)
        return Progress(*rows[0]) if rows else Progress()

    def save_progress(self, db: Connection, progress: Progress) -> None:
        upsert(db, StoredProgress, [{"plant": self._plant, **progress._asdict()}])

    def load_bookings(self, db: Connection) -> PlanBooked:
        """All that stands of the bookings so far, as one event."""
        booked = PlanBooked(seq=0)
        for (body,) in self._read(db, StoredPromise, "body"):
            booked.promises.append(_PROMISE.validate_json(body))
        for item_id, body in self._read(db, StoredSupply, "item_id", "body"):
            supplies, assumed = _SUPPLY.validate_json(body)
            booked.supplies += supplies
            booked.assumed_stock += [(item_id, owner, quantity) for owner, quantity in assumed]
        return booked

    def save_bookings(
        self, db: Connection, book: Book, order_ids: Iterable[str], item_ids: Iterable[str]
    ) -> None:
        promises: dict[str, Mapping[str, bytes] | None] = {}
        for order_id in order_ids:
            promise = book.promises.get(order_id)
            promises[order_id] = {"body": to_json(promise)} if promise else None
        self._write(db, StoredPromise, "order_id", promises)

        supplies: dict[str, Mapping[str, bytes] | None] = {}
        for item_id in item_ids:
            held = list(book.supplies.get(item_id, {}).values())
            assumed = list(book.assumed_stock.get(item_id, {}).items())
            body = _SUPPLY.dump_json((held, assumed))
            supplies[item_id] = {"body": body} if held or assumed else None
        self._write(db, StoredSupply, "item_id", supplies)

    def load_digests(self, db: Connection) -> dict[str, Digests]:
        rows = self._read(db, StoredDigests, "item_id", *Digests._fields)
        return {item_id: Digests(needs, materials) for item_id, needs, materials in rows}

    def save_digests(self, db: Connection, digests: Mapping[str, Digests]) -> None:
        rows = {name: said._asdict() if any(said) else None for name, said in digests.items()}
        self._write(db, StoredDigests, "item_id", rows)

    def _read(self, db: Connection, model: type[Table], *columns: str) -> list[Any]:
        table = table_of(model)
        return list(db.execute(select(*table.c[columns]).where(table.c.plant == self._plant)))

    def _write(
        self,
        db: Connection,
        model: type[Table],
        key: str,
        rows: Mapping[str, Mapping[str, bytes] | None],
    ) -> None:
        """None removes the row."""
        plant = {"plant": self._plant}
        delete(db, model, [{**plant, key: name} for name, row in rows.items() if row is None])
        upsert(db, model, [{**plant, key: name, **row} for name, row in rows.items() if row])
