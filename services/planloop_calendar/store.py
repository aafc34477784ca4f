"""What the calendar service keeps beside its plant rows. The calendar follows from those."""

from sqlalchemy import BigInteger, Connection, MetaData, select
from sqlmodel import Field, SQLModel

from planloop._storage import table_of, upsert

metadata = MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredProgress(Table, table=True):
    __tablename__ = "progress"

    plant: str = Field(primary_key=True)
    as_of: int = Field(sa_type=BigInteger)


def load_as_of(db: Connection, plant: str) -> int:
    progress = table_of(StoredProgress).c
    return db.scalar(select(progress.as_of).where(progress.plant == plant)) or 0


def save_as_of(db: Connection, plant: str, as_of: int) -> None:
    upsert(db, StoredProgress, [{"plant": plant, "as_of": as_of}])
