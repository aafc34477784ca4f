"""Which file or sheet is which table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planloop._intake.columns import Column
from planloop._intake.decoding import decode
from planloop._intake.delimited import read_delimited
from planloop._intake.files import File
from planloop._intake.findings import Findings
from planloop._intake.grid import Grid, too_many_cells
from planloop._intake.header import find_header, headings_of
from planloop._intake.names import look_alike, plain
from planloop._intake.options import ReadOptions
from planloop._intake.workbook import read_workbook
from planloop._problems import Problem, Refused, TooLarge

_OTHER_NAMES = {"bom": ("bill_of_materials", "bills_of_materials"), "stock": ("inventory",)}
NOTES_SHEET = "read me"
"""The template's sheet of explanations."""


@dataclass(frozen=True, slots=True, eq=False)
class _Entry:
    """A CSV file or a sheet."""

    file: File
    label: str
    names: tuple[str, ...]
    sheet: Grid | None = None


class Catalogue:
    def __init__(
        self,
        files: Sequence[File],
        tables: Mapping[str, Sequence[Column]],
        options: ReadOptions,
        findings: Findings,
    ) -> None:
        self._files, self._tables = files, tables
        self._options, self._findings = options, findings
        self._spellings = {
            plain(spelling).removesuffix("s"): table
            for table in tables
            for spelling in (*_OTHER_NAMES.get(table, ()), table)
        }
        self._entries = self._assign([entry for file in files for entry in self._opened(file)])

    @property
    def tables(self) -> list[str]:
        return [table for table in self._tables if table in self._entries]

    def grid(self, table: str) -> Grid:
        return self._grid(self._entries[table], table, self._tables[table])

    def _grid(self, entry: _Entry, name: str, columns: Sequence[Column]) -> Grid:
        if not entry.file.is_workbook:
            text = decode(entry.file.within_limit(), self._options, self._findings, self._files)
            return read_delimited(text, name, headings_of(columns))
        if entry.sheet is None:
            raise too_many_cells(name)
        return entry.sheet

    def _table_named(self, names: Sequence[str]) -> str | None:
        spellings = (plain(name).removesuffix("s") for name in names)
        return next((self._spellings[s] for s in spellings if s in self._spellings), None)

    def _opened(self, file: File) -> list[_Entry]:
        own_names = (file.stem, file.field)
        if not file.is_workbook:
            return [_Entry(file, file.label, own_names)]
        stray = file.in_folder and not self._table_named(own_names)
        if stray and any(self._table_named([other.stem]) for other in self._files):
            self._findings.warn(
                Problem("was left out, as the tables are in other files", file.label)
            )
            return []
        sheets = {
            n: grid
            for n, grid in read_workbook(file.within_limit(), self._findings).items()
            if n.lower() != NOTES_SHEET
        }
        names: dict[str, tuple[str, ...]] = {sheet: (sheet,) for sheet in sheets}
        if sheets and not self._table_named(list(sheets)):
            # The workbook as a whole may be a table, as stock.xlsx with its Sheet1.
            names[next(iter(sheets))] += own_names
        return [
            _Entry(file, f"sheet {sheet!r} of {file.label}", names[sheet], grid)
            for sheet, grid in sheets.items()
        ]

    def _assign(self, entries: list[_Entry]) -> dict[str, _Entry]:
        assigned: dict[str, _Entry] = {}
        for entry in entries:
            if table := self._table_named(entry.names):
                if table in assigned:
                    message = f"is given twice, as {assigned[table].label} and as {entry.label}"
                    raise Refused(Problem(message, table))
                assigned[table] = entry
        rest = {
            entry: self._inferred(entry, alone=len(entries) == 1)
            for entry in entries
            if entry not in assigned.values()
        }
        for entry, table in rest.items():
            if table and table not in assigned and list(rest.values()).count(table) == 1:
                assigned[table] = entry
                self._findings.warn(Problem(f"was read as the table {table}", entry.label))
            else:
                meant = table or look_alike(entry.names[0], self._tables)
                hint = f": is it {meant}?" if meant and meant not in assigned else ""
                message = f"is not named as a table and was left out{hint}"
                self._findings.warn(Problem(message, entry.label))
        return assigned

    def _inferred(self, entry: _Entry, alone: bool) -> str | None:
        """`01 items` and `orders (2)` by name; a file that comes alone also by its header."""
        if table := self._table_named([re.sub(r"\d", "", name) for name in entry.names]):
            return table
        if not alone:
            return None
        every_column = [column for columns in self._tables.values() for column in columns]
        try:
            grid = self._grid(entry, entry.label, every_column)
        except TooLarge:
            raise
        except Refused:
            return None
        fits = {}
        for table, columns in self._tables.items():
            _, named = find_header(grid, columns)
            if named and all(column in named for column in columns if column.required):
                fits[table] = len(named)
        best = [table for table, fit in fits.items() if fit == max(fits.values())]
        return best[0] if len(best) == 1 else None
