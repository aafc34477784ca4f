"""Reading tables into any row models."""

import gc
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from planloop._intake.catalogue import Catalogue
from planloop._intake.columns import columns_of
from planloop._intake.files import Source, files_of
from planloop._intake.findings import Findings
from planloop._intake.layout import lay_out
from planloop._intake.options import ReadOptions
from planloop._intake.repeats import Combine, without_repeats
from planloop._intake.rows import ReadRows, read_rows
from planloop._problems import Problem, Refused, TooLarge

RowT = TypeVar("RowT", bound=BaseModel)
Models = Mapping[str, type[BaseModel]]


@dataclass(slots=True)
class Tables:
    """A table that was not given is not `in` here, and has no rows."""

    models: Models
    findings: Findings
    read: dict[str, ReadRows] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """The headings of each table that are no column of its model."""
    unreadable: set[str] = field(default_factory=set)

    def __contains__(self, table: str) -> bool:
        return table in self.read

    def __getitem__(self, table: str) -> list[Any]:
        return self.read[table].rows if table in self.read else []

    def rows(self, model: type[RowT]) -> list[RowT]:
        return self[next(table for table, each in self.models.items() if each is model)]

    @property
    def row_numbers(self) -> dict[str, list[int]]:
        return {
            table: self.read[table].row_numbers if table in self else [] for table in self.models
        }

    @property
    def warnings(self) -> list[Problem]:
        return list(dict.fromkeys(self.findings.warnings))

    def problem(self, table: str, index: int, message: str, column: str | None = None) -> Problem:
        """A problem with `self[table][index]`, placed at its row in the file."""
        return Problem(message, table, self.read[table].row_numbers[index], column)

    def settle_repeats(self, table: str, combine: Combine | None = None) -> None:
        model = self.models[table]
        self.read[table] = without_repeats(table, model, self.read[table], combine, self.findings)


def read_tables(
    source: Source,
    models: Models,
    *,
    required: Collection[str] = (),
    options: ReadOptions | None = None,
) -> Tables:
    """Raise Refused with every problem.

    Cells are converted by the type of their field, and an empty cell gives the field's default.
    A model's `key_columns` may not repeat.
    """
    tables = read_sound_rows(source, models, required, options or ReadOptions())
    for table in tables.read:
        tables.settle_repeats(table)
    tables.findings.raise_problems()
    return tables


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, and the collector would walk them often."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_sound_rows(
    source: Source, models: Models, required: Collection[str], options: ReadOptions
) -> Tables:
    """The rows that can be read, with the problems of the others in `findings`."""
    findings = Findings()
    tables = Tables(models, findings)
    columns = {table: columns_of(model) for table, model in models.items()}
    catalogue = Catalogue(files_of(source), columns, options, findings)
    _require(source, catalogue.tables, required, tables)
    layouts = []
    for table in catalogue.tables:
        try:
            layouts.append(lay_out(table, catalogue.grid(table), columns[table], findings))
        except Refused as refusal:
            if isinstance(refusal, TooLarge) or findings.is_full:
                raise
            tables.unreadable.add(table)
            findings.problems += refusal.problems
    for layout in layouts:
        table = layout.name
        tables.read[table] = read_rows(layout, models[table], options, findings, layouts)
        tables.left_out[table] = layout.left_out
    return tables


def _require(source: Source, given: list[str], required: Collection[str], tables: Tables) -> None:
    findings = tables.findings
    missing = [table for table in required if table not in given]
    for table in missing:
        message = f"this table is missing: give {table}.csv, or a sheet named {table}"
        findings.refuse(Problem(message, table))
        tables.unreadable.add(table)
    if not given and not missing:
        where = source if isinstance(source, Path) else "the upload"
        names = ", ".join(tables.models)
        findings.refuse(Problem(f"{where} holds no table: name each file or sheet one of {names}"))
    if missing or not given:
        # What was passed over is the likely cause.
        findings.problems += findings.warnings
