"""From a table's columns to rows of its model."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from planloop._intake.cells import read_column
from planloop._intake.findings import Findings, shown
from planloop._intake.layout import Layout
from planloop._intake.options import ReadOptions
from planloop._problems import Problem

_BATCH = 5_000
_BOUNDS = {
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be under {lt}",
    "less_than_equal": "must be at most {le}",
    "string_too_long": "must have at most {max_length} characters",
}


class ReadRows(NamedTuple):
    rows: list[Any]
    row_numbers: list[int]
    refused: list[dict[str, Any]]
    """The cells that could be read of each row that could not."""


def read_rows(
    table: Layout,
    model: type[BaseModel],
    options: ReadOptions,
    findings: Findings,
    neighbours: Sequence[Layout],
) -> ReadRows:
    records: list[dict[str, object]] = [{} for _ in table.row_numbers]
    reported: set[tuple[int, str]] = set()
    for column, cells in table.cells.items():
        readings = read_column(column, table, options, neighbours)
        field, values = column.spellings[0], readings.values
        for record, cell in zip(records, cells, strict=True):
            if cell in values:
                record[field] = values[cell]
        for index, cell in enumerate(cells if readings.errors else ()):
            if cell in readings.errors:
                number = table.row_numbers[index]
                findings.refuse(Problem(readings.errors[cell], table.name, number, column.name))
                reported.add((index, field))
        if readings.open_question:
            cell, message = readings.open_question
            number = table.row_numbers[cells.index(cell)]
            findings.refuse(Problem(message, table.name, number, column.name))
        for cell, message in readings.warnings.values():
            number = table.row_numbers[cells.index(cell)]
            findings.warn(Problem(message, table.name, number, column.name))
    return _validated(table, model, records, reported, findings)


def _validated(
    table: Layout,
    model: type[BaseModel],
    records: list[dict[str, object]],
    reported: set[tuple[int, str]],
    findings: Findings,
) -> ReadRows:
    names = {column.spellings[0]: column.name for column in table.cells}
    refused = {index for index, _ in reported}
    read = ReadRows([], [], [])
    for start in range(0, len(records), _BATCH):
        batch = range(start, min(start + _BATCH, len(records)))
        rows = None
        try:
            rows = _adapter(model).validate_python(records[start : batch.stop])
        except ValidationError as invalid:
            for error in invalid.errors(include_url=False):
                index, field = start + int(error["loc"][0]), str((*error["loc"], "")[1])
                refused.add(index)
                if (index, field) not in reported:
                    where = (table.name, table.row_numbers[index], names.get(field, field) or None)
                    findings.refuse(Problem(_in_words(error), *where))
        sound = [index for index in batch if index not in refused]
        if rows is None or len(sound) < len(batch):
            rows = _adapter(model).validate_python([records[index] for index in sound])
        read.rows.extend(rows)
        read.row_numbers.extend(table.row_numbers[index] for index in sound)
    read.refused.extend(records[index] for index in sorted(refused))
    return read


@cache
def _adapter(model: type[BaseModel]) -> TypeAdapter[list[Any]]:
    return TypeAdapter(list[model])  # type: ignore[valid-type]


def _in_words(error: Mapping[str, Any]) -> str:
    kind, value = error["type"], error["input"]
    if kind == "missing":
        return "is empty, and a value is required"
    rule = str(error["msg"]).removeprefix("Value error, ")
    if kind in _BOUNDS:
        bounds = {name: f"{n:,.6f}".rstrip("0").rstrip(".") for name, n in error["ctx"].items()}
        rule = _BOUNDS[kind].format(**bounds).replace("at least 0.000001", "above 0")
    elif kind == "string_pattern_mismatch" and "\\x00" in rule:
        rule = "must not hold line breaks, tabs or other control characters"
    return rule if isinstance(value, dict) else f"{rule}, but is {shown(value)}"
