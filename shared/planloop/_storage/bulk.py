"""Writes of many rows, through Core: the ORM takes more than ten times as long."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import islice
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import sqlite
from sqlmodel import SQLModel

Values = Mapping[str, Any]

_BATCH = 2_000


def table_of(model: type[SQLModel]) -> sa.Table:
    table: sa.Table = vars(model)["__table__"]
    return table


def insert(db: sa.Connection, model: type[SQLModel], rows: Iterable[Values]) -> None:
    _in_batches(db, table_of(model).insert(), rows)


def upsert(db: sa.Connection, model: type[SQLModel], rows: Iterable[Values]) -> None:
    """Add or replace whole rows by primary key."""
    _in_batches(db, _upsert(table_of(model), db.dialect.name), rows)


def insert_missing(db: sa.Connection, model: type[SQLModel], rows: Iterable[Values]) -> None:
    """Leave a row as it is if its primary key is taken."""
    _in_batches(db, _insert(table_of(model), db.dialect.name).on_conflict_do_nothing(), rows)


def delete(db: sa.Connection, model: type[SQLModel], keys: Iterable[Values]) -> None:
    """Remove the rows that match each of `keys`, which all name the same columns."""
    if wanted := list(keys):
        _in_batches(db, _delete(table_of(model), tuple(wanted[0])), wanted)


def _in_batches(db: sa.Connection, statement: sa.Executable, rows: Iterable[Values]) -> None:
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        db.execute(statement, batch)


def _insert(table: sa.Table, dialect: str) -> Any:
    if dialect == "sqlite":
        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)


@cache
def _upsert(table: sa.Table, dialect: str) -> sa.Executable:
    statement = _insert(table, dialect)
    key = list(table.primary_key)
    rest = {c.name: statement.excluded[c.name] for c in table.columns if not c.primary_key}
    upserting: sa.Executable = (
        statement.on_conflict_do_update(index_elements=key, set_=rest)
        if rest
        else statement.on_conflict_do_nothing(index_elements=key)
    )
    return upserting


@cache
def _delete(table: sa.Table, columns: tuple[str, ...]) -> sa.Executable:
    return table.delete().where(*(table.c[name] == sa.bindparam(name) for name in columns))
