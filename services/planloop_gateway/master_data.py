"""Rows of the plant's tables that come as JSON or in an import, turned into one fact."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from pydantic import BaseModel, create_model

from planloop._events.facts import TablesChanged
from planloop._plant.state import Plant
from planloop._plant.tables import INPUT_TABLES, Key, Row, Rows
from planloop._problems import NotFound, Problem, Refused
from planloop_gateway.bodies import read

SentRows = Sequence[Mapping[str, Any]]


def table_named(name: str) -> type[Row]:
    if name not in INPUT_TABLES:
        message = f"there is no table {name!r}; the tables are {', '.join(INPUT_TABLES)}"
        raise NotFound(Problem(message, field="table"))
    return INPUT_TABLES[name]


def matching(model: type[Row], rows: Sequence[Row], wanted: Mapping[str, Any]) -> list[Row]:
    """The rows that have the wanted values, in the order of their keys."""
    if unknown := [column for column in wanted if column not in model.model_fields]:
        raise Refused(Problem(f"{model.table} has no such column", field=c) for c in unknown)
    values = _some_columns(model, tuple(sorted(wanted)), wanted)
    found = (row for row in rows if all(getattr(row, c) == value for c, value in values.items()))
    return sorted(found, key=_sort_key)


def put(plant: Plant, model: type[Row], sent: SentRows) -> TablesChanged:
    """A column that is left out keeps its value; one sent empty goes back to its default."""
    rows: dict[Key, Row] = {}
    problems = []
    for number, columns in enumerate(sent):
        at = _path(number, sent)
        try:
            key = _key(model, columns, at)
            held = plant.tables[model.table].get(key)
            if key in rows:
                raise Refused(Problem("repeats the key of an earlier row", field=at.rstrip(".")))
            rows[key] = read(model, {**(vars(held) if held else {}), **columns}, at)
        except Refused as refusal:
            problems += refusal.problems
    if problems:
        raise Refused(problems)
    return TablesChanged(put=_of({model.table: list(rows.values())}))


def remove(plant: Plant, model: type[Row], sent: SentRows) -> TablesChanged:
    rows = []
    for number, columns in enumerate(sent):
        at = _path(number, sent)
        held = plant.tables[model.table].get(_key(model, columns, at))
        if held is None:
            named = ", ".join(f"{c} {columns.get(c, '')!r}" for c in model.key_columns)
            raise NotFound(Problem(f"there is no row with {named or 'values'}", table=model.table))
        rows.append(held)
    return TablesChanged(removed=_of({model.table: rows}))


def imported(plant: Plant, rows: Rows, replacing: Collection[str]) -> TablesChanged:
    """Rows merge by key. The tables in `replacing` also lose the rows that did not come."""
    removed = {}
    for table in replacing:
        kept = {row.key for row in getattr(rows, table)}
        removed[table] = [row for key, row in plant.tables[table].items() if key not in kept]
    # A nightly export is mostly what the plant has, and the log would keep every copy.
    new = {
        table: [row for row in getattr(rows, table) if plant.tables[table].get(row.key) != row]
        for table in INPUT_TABLES
    }
    return TablesChanged(put=_of(new), removed=_of(removed))


def _of(rows: Mapping[str, list[Row]]) -> Rows:
    return Rows.model_validate(rows)


def _path(number: int, sent: SentRows) -> str:
    return f"rows[{number}]." if len(sent) > 1 else ""


def _key(model: type[Row], columns: Mapping[str, Any], at: str) -> Key:
    return model.model_construct(**_some_columns(model, model.key_columns, columns, at)).key


def _sort_key(row: Row) -> list[Any]:
    values = (getattr(row, column) for column in row.key_columns)
    return ["" if value is None else value for value in values]


def _some_columns(
    model: type[Row], names: tuple[str, ...], sent: Mapping[str, Any], at: str = ""
) -> dict[str, Any]:
    return vars(read(_part_of(model, names), {n: sent[n] for n in names if n in sent}, at))


@lru_cache(maxsize=256)
def _part_of(model: type[Row], names: tuple[str, ...]) -> type[BaseModel]:
    fields: dict[str, Any] = {
        name: (field.annotation, field)
        for name, field in model.model_fields.items()
        if name in names
    }
    return create_model(model.__name__, **fields)
