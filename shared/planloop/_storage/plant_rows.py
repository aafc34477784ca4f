"""A plant's tables, as any service stores them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import Connection, select

from planloop._plant.state import Change, Plant
from planloop._plant.tables import TABLES, Row
from planloop._storage import bulk
from planloop._storage.tables import PlantRow

_ROWS = bulk.table_of(PlantRow)


def load_plant(db: Connection, plant: str) -> Plant:
    """One statement reads it all, so it is whole even while another process writes."""
    bodies: defaultdict[str, list[str]] = defaultdict(list)
    for table, body in db.execute(
        select(_ROWS.c.table_name, _ROWS.c.body).where(_ROWS.c.plant == plant)
    ):
        bodies[table].append(body)
    return Plant(
        row
        for table, rows in bodies.items()
        for row in _reader(table).validate_json(f"[{','.join(rows)}]")
    )


def save_changes(
    db: Connection, plant: str, changes: Iterable[Change], tables: Collection[str] = TABLES
) -> None:
    """Store the changes to `tables`. Those of several facts may come together, in their order."""
    latest = {(c.table, c.key): c.new for c in changes if c.table in tables}
    put: list[bulk.Values] = []
    removed: list[bulk.Values] = []
    for (table, key), row in latest.items():
        values = {"plant": plant, "table_name": table, "key": to_json(key).decode()}
        if row is None:
            removed.append(values)
        else:
            values["body"] = row.model_dump_json()
            put.append(values)
    bulk.delete(db, PlantRow, removed)
    bulk.upsert(db, PlantRow, put)


@cache
def _reader(table: str) -> TypeAdapter[list[Row]]:
    model: Any = TABLES[table]
    return TypeAdapter(list[model])
