"""The tables that every service's database has, beside its own."""

import datetime as dt

from sqlalchemy import BigInteger, DateTime, MetaData
from sqlmodel import Field, SQLModel

metadata = MetaData()


class Table(SQLModel):
    metadata = metadata


class PlantRow(Table, table=True):
    """A row of one of the plant's tables, with its key and itself as JSON."""

    __tablename__ = "plant_rows"

    plant: str = Field(primary_key=True)
    table_name: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    body: str


class PlantCalendar(Table, table=True):
    """The calendar as last announced, for the services that plan on it."""

    __tablename__ = "calendars"

    plant: str = Field(primary_key=True)
    body: bytes


class Tenure(Table, table=True):
    """Each replica that takes a plant counts `number` up, which ends the last one's writing."""

    __tablename__ = "tenures"

    plant: str = Field(primary_key=True)
    number: int = Field(sa_type=BigInteger)


class Position(Table, table=True):
    """The last entry taken from a stream, or written to it, and that entry's fact."""

    __tablename__ = "positions"

    plant: str = Field(primary_key=True)
    stream: str = Field(primary_key=True)
    number: int = Field(sa_type=BigInteger)
    seq: int = Field(sa_type=BigInteger)


class OutboxEntry(Table, table=True):
    """Kept until every reader has committed it. `more` says that the event goes on."""

    __tablename__ = "outbox"

    plant: str = Field(primary_key=True)
    stream: str = Field(primary_key=True)
    number: int = Field(primary_key=True, sa_type=BigInteger)
    seq: int = Field(sa_type=BigInteger)
    more: bool
    body: bytes


class DeadLetter(Table, table=True):
    """A message that was set aside. `resend` asks the plant's worker to try it again."""

    __tablename__ = "dead_letters"

    letter_id: str = Field(primary_key=True)
    plant: str = Field(index=True)
    stream: str
    seq: int | None = Field(sa_type=BigInteger)
    reason: str
    body: bytes
    set_aside_at: dt.datetime = Field(sa_type=DateTime)
    resend: bool


class Installation(Table, table=True):
    """The gateway's one row, which tells its streams from any that another database left."""

    __tablename__ = "installation"

    singleton: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    installation_id: str
