"""Rows of one table that have the same key."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from planloop._intake.findings import Findings, shown
from planloop._intake.rows import ReadRows
from planloop._problems import Problem


class Combine(NamedTuple):
    """How a table's repeated rows are meant, where they are no mistake."""

    rule: Callable[[Any, Any], dict[str, Any]]
    """From the earlier and the later row, the columns of the earlier that change."""
    told: str


def adding(*columns: str) -> Combine:
    def rule(first: BaseModel, second: BaseModel) -> dict[str, Any]:
        return {name: round(getattr(first, name) + getattr(second, name), 9) for name in columns}

    return Combine(rule, "added up")


def keys_of(model: Any, rows: list[Any]) -> list[Any]:
    return (
        list(map(attrgetter(*model.key_columns), rows)) if model.key_columns else [()] * len(rows)
    )


def without_repeats(
    table: str, model: type[BaseModel], read: ReadRows, combine: Combine | None, findings: Findings
) -> ReadRows:
    """The model's `key_columns` say what may not repeat; an empty key allows one row."""
    columns: tuple[str, ...] | None = getattr(model, "key_columns", None)
    if columns is None:
        return read
    keys = keys_of(model, read.rows)
    if len(set(keys)) == len(keys):
        return read
    kept: dict[object, tuple[BaseModel, int]] = {}
    combined = []
    for key, row, number in zip(keys, read.rows, read.row_numbers, strict=True):
        first, first_number = kept.setdefault(key, (row, number))
        if first is row:
            continue
        given = [name for name in columns if getattr(row, name) is not None]
        what = " with ".join(f"{name} {shown(getattr(row, name))}" for name in given)
        message = f"{what} is already in row {first_number}" if given else "may have only one row"
        if combine:
            try:
                fields = first.model_dump(exclude_unset=True) | combine.rule(first, row)
                kept[key] = (model.model_validate(fields), first_number)
                combined.append((number, message))
                continue
            except ValidationError:
                message += ", and together they are past the limit"
        findings.refuse(Problem(message, table, number, given[0] if given else None))
    if combine and combined:
        number, message = combined[0]
        others = f" ({len(combined):,} rows are like this)" if len(combined) > 1 else ""
        findings.warn(Problem(f"{message}, and the two were {combine.told}{others}", table, number))
    return ReadRows([row for row, _ in kept.values()], [n for _, n in kept.values()], read.refused)
