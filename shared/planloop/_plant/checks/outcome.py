"""The plant as a fact would leave it, seen without changing it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from planloop._events import facts as f
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Key, Row
from planloop._problems import Problem

RowNumbers = Mapping[str, Mapping[Key, int]]
"""By table and key, the row of the file that a row came from."""


class Outcome:
    def __init__(
        self, plant: Plant, fact: f.Fact, changes: Sequence[Change], row_numbers: RowNumbers | None
    ) -> None:
        self.before = plant
        self.fact = fact
        self.row_numbers = row_numbers or {}
        self.changes: dict[str, list[Change]] = {}
        for change in changes:
            self.changes.setdefault(change.table, []).append(change)
        self._tables: dict[str, dict[Key, Row]] = {}

    def table(self, name: str) -> Mapping[Key, Any]:
        """A changed table is copied, so ask only for master data unless master data changes."""
        if name not in self.changes:
            return self.before.tables[name]
        if name not in self._tables:
            rows = self._tables[name] = dict(self.before.tables[name])
            for _, key, _, new in self.changes[name]:
                if new is None:
                    del rows[key]
                else:
                    rows[key] = new
        return self._tables[name]

    def new_rows(self, table: str) -> list[Any]:
        return [change.new for change in self.changes.get(table, ()) if change.new is not None]

    def removed_keys(self, table: str) -> list[Key]:
        return [change.key for change in self.changes.get(table, ()) if change.new is None]

    def row_number(self, row: Row) -> int | None:
        return self.row_numbers.get(row.table, {}).get(row.key)

    def problem(self, row: Row, column: str, message: str) -> Problem:
        """Placed at the row of the file, or else at the field of the request."""
        if number := self.row_number(row):
            return Problem(message, row.table, number, column)
        if isinstance(self.fact, f.TablesChanged):
            return Problem(f"{message} (in {described(row)})", row.table, field=column)
        line = self._lines.get(row.key)
        return Problem(message, field=column if line is None else f"orders[{line}].{column}")

    @cached_property
    def _lines(self) -> dict[Key, int]:
        if isinstance(self.fact, f.OrdersPlaced | f.OrdersFirmed) and len(self.fact.orders) > 1:
            return {order.key: line for line, order in enumerate(self.fact.orders)}
        return {}


def described(row: Row) -> str:
    values = (getattr(row, column) for column in row.key_columns)
    return " / ".join(str(value) for value in values if value is not None)
