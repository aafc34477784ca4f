"""A database of its own for each service: a SQLite file, or a PostgreSQL schema.

A service's store.py keeps its tables apart from those of the others:

    metadata = MetaData()

    class Table(SQLModel):
        metadata = metadata

    class StoredPromise(Table, table=True):
        __tablename__ = "promises"
        plant: str = Field(primary_key=True)
"""

from planloop._storage.bulk import delete, insert, insert_missing, table_of, upsert
from planloop._storage.calendars import load_calendar, save_calendar
from planloop._storage.database import Database
from planloop._storage.plant_rows import load_plant, save_changes

__all__ = [
    "Database",
    "delete",
    "insert",
    "insert_missing",
    "load_calendar",
    "load_plant",
    "save_calendar",
    "save_changes",
    "table_of",
    "upsert",
]
