"""The log of facts. The plant's rows and the outbox are in the tables that every service has."""

import datetime as dt
from collections.abc import Collection

import sqlalchemy as sa
from sqlmodel import Field, SQLModel

from planloop._events.facts import FactLogged
from planloop._plant.state import Plant
from planloop._storage import Database, load_plant, table_of

metadata = sa.MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredFact(Table, table=True):
    """`body` is the whole event as JSON; the columns before it are for looking things up."""

    __tablename__ = "facts"
    __table_args__ = (sa.UniqueConstraint("plant", "event_id", name="one_fact_per_event"),)

    plant: str = Field(primary_key=True)
    seq: int = Field(primary_key=True, sa_type=sa.BigInteger)
    type: str
    event_id: str | None
    sender: str
    logged_at: dt.datetime = Field(sa_type=sa.DateTime, description="In UTC")
    body: str


_FACTS = table_of(StoredFact)
_LAST_SEQ = sa.select(sa.func.max(_FACTS.c.seq)).where(_FACTS.c.plant == sa.bindparam("plant"))


def as_stored(plant: str, event: FactLogged) -> dict[str, object]:
    return {
        "plant": plant,
        "seq": event.seq,
        "type": event.fact.type,
        "event_id": event.event_id,
        "sender": event.sender,
        "logged_at": event.logged_at.replace(tzinfo=None),
        "body": event.model_dump_json(),
    }


def last_seq(db: sa.Connection, plant: str) -> int:
    return db.scalar(_LAST_SEQ, {"plant": plant}) or 0


def snapshot(database: Database, plant: str) -> tuple[Plant, int]:
    """The plant's rows and the number of the fact that left them so, while others go on writing."""
    with database.engine.connect() as db:
        if database.is_sqlite:
            db.exec_driver_sql("BEGIN")
        else:
            db.execution_options(isolation_level="REPEATABLE READ")
        return load_plant(db, plant), last_seq(db, plant)


def facts_between(db: sa.Connection, plant: str, after: int, last: int) -> list[FactLogged]:
    return _read(db, plant, _FACTS.c.seq.between(after + 1, last))


def facts_by_event_id(db: sa.Connection, plant: str, ids: Collection[str]) -> list[FactLogged]:
    return _read(db, plant, _FACTS.c.event_id.in_(ids))


def headings(database: Database, plant: str, after: int, last: int) -> list[dict[str, object]]:
    """The facts without their bodies, which may be whole imports."""
    columns = (column for column in _FACTS.c if column.name not in ("plant", "body"))
    query = sa.select(*columns).where(
        _FACTS.c.plant == plant, _FACTS.c.seq.between(after + 1, last)
    )
    with database.engine.connect() as db:
        rows = db.execute(query.order_by(_FACTS.c.seq)).mappings()
        return [{**row, "logged_at": row["logged_at"].replace(tzinfo=dt.UTC)} for row in rows]


def body_of(database: Database, plant: str, seq: int) -> str | None:
    query = sa.select(_FACTS.c.body).where(_FACTS.c.plant == plant, _FACTS.c.seq == seq)
    with database.engine.connect() as db:
        return db.execute(query).scalar()


def _read(db: sa.Connection, plant: str, which: sa.ColumnElement[bool]) -> list[FactLogged]:
    query = sa.select(_FACTS.c.body).where(_FACTS.c.plant == plant, which).order_by(_FACTS.c.seq)
    return [FactLogged.model_validate_json(body) for body in db.scalars(query)]
