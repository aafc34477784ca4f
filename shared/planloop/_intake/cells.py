"""From the cells of a column to values of its kind."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial

from planloop._intake import dates, numerals
from planloop._intake.columns import Column
from planloop._intake.findings import shown
from planloop._intake.grid import Cell
from planloop._intake.layout import Layout
from planloop._intake.names import look_alike, plain
from planloop._intake.numerals import DecimalMark
from planloop._intake.options import ReadOptions
from planloop._intake.readings import Readings

_YES = {"true", "yes", "y", "t", "1", "x", "on", "ja", "wahr", "oui", "vrai", "sí", "si", "是", "✓"}
_NO = {"false", "no", "n", "f", "0", "off", "nein", "falsch", "non", "faux", "否"}
_NOTHING = {"NULL", "null", "\\N", "-", "\u2013", "\u2014", "00.00.0000", "0000-00-00"}
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|NV|[A-Z/0]{3,12}!)")
_SHORTENED_NUMBER = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")
_GUARDED_TEXT = re.compile(r"""="([^"]*)"|'('*[-=+@].*)""", re.DOTALL)
"""The two ways in which exports keep a spreadsheet from taking text for a number or a formula."""


def read_column(
    column: Column, table: Layout, options: ReadOptions, neighbours: Sequence[Layout]
) -> Readings:
    cells, set_aside = _filled(column, table.cells[column])
    if column.is_numeric:
        around = partial(_decimal_mark, table, neighbours, options.decimal)
        readings = numerals.read_numbers(cells, column, around)
    elif column.kind == "date":
        readings = dates.read_dates(cells, options.date_order, partial(_date_orders, table))
    elif column.kind == "text":
        readings = _read_texts(cells, column)
    elif column.kind == "flag":
        readings = _read_each(cells, _flag)
        if cells and all(cell in ("x", "X", "✓") for cell in cells):
            # In a column of ticks, no tick means no.
            readings.values[""] = False
    else:
        read = dates.time_of_day if column.kind == "time" else partial(_choice, column.choices)
        readings = _read_each(cells, read)
    readings.errors |= set_aside.errors
    readings.warnings |= set_aside.warnings
    return readings


def _filled(column: Column, cells: Sequence[Cell]) -> tuple[list[Cell], Readings]:
    """The different cells that hold a value, and what there is to say of the others."""
    filled, set_aside = [], Readings()
    may_be_nothing = not column.required and (column.kind != "text" or column.default is None)
    for cell in dict.fromkeys(cells):
        if cell == "":
            continue
        if may_be_nothing and cell in _NOTHING:
            set_aside.warn("nothing", cell, f"{shown(cell)} was read as an empty cell")
        elif cell == "#UNCALCULATED!":
            message = "holds a formula with no result: open the workbook and save it again"
            set_aside.errors[cell] = message
        elif isinstance(cell, str) and cell[0] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
            set_aside.errors[cell] = f"holds the spreadsheet error {cell}"
        else:
            filled.append(cell)
    return filled, set_aside


def _decimal_mark(
    table: Layout, neighbours: Sequence[Layout], stated: str | None, has_comma: bool
) -> DecimalMark:
    def marks(layouts: Sequence[Layout]) -> set[str]:
        columns = (c for each in layouts for name, c in each.cells.items() if name.is_numeric)
        return numerals.marks_shown_by({cell for cells in columns for cell in cells})

    own = marks([table])
    if stated:
        doubt = "the option says so, though other numbers in the table have the other mark"
        return DecimalMark(stated, doubt if own - {stated} else "")
    if table.separator == "," and "comma" not in own:
        return DecimalMark("point", "commas separate the file's columns" if has_comma else "")
    alike = own or marks([each for each in neighbours if each.separator == table.separator])
    if len(alike) != 1:
        return DecimalMark(None)
    mark = alike.pop()
    return DecimalMark(mark, f"other {'columns' if own else 'tables'} have a decimal {mark}")


def _date_orders(table: Layout) -> set[str]:
    columns = (cells for column, cells in table.cells.items() if column.kind == "date")
    return dates.orders_shown_by({cell for cells in columns for cell in cells})


def _read_each(cells: list[Cell], read: Callable[[Cell], object]) -> Readings:
    readings = Readings()
    for cell in cells:
        try:
            readings.values[cell] = read(cell)
        except ValueError as error:
            readings.errors[cell] = str(error)
    return readings


def _read_texts(cells: list[Cell], column: Column) -> Readings:
    readings = Readings()
    for cell in cells:
        if isinstance(cell, str):
            guarded = _GUARDED_TEXT.fullmatch(cell) if cell[0] in "='" else None
            text = (guarded[1] or guarded[2] or "") if guarded else cell
            if text:
                readings.values[cell] = unicodedata.normalize("NFC", text).replace("\xa0", " ")
            if "E+" in text and _SHORTENED_NUMBER.fullmatch(text):
                message = (
                    "looks like a long id that a spreadsheet has shortened, and stays as it is"
                )
                readings.warn("shortened", cell, f"{shown(cell)} {message}")
        elif isinstance(cell, int | float) and abs(cell) >= 1e15:
            message = "is a number so long that the spreadsheet has dropped digits"
            readings.errors[cell] = f"{shown(cell)} {message}: format the column as text"
        elif isinstance(cell, int | float):
            readings.values[cell] = f"{cell:.15g}"
        else:
            midnight = isinstance(cell, dt.datetime) and cell.time() == dt.time()
            readings.values[cell] = text = str(cell.date() if midnight else cell)
            if column.name.endswith("_id"):
                message = f"a date cell was read as the id {text!r}: format the column as text"
                readings.warn("date", cell, message)
    return readings


def _flag(cell: Cell) -> bool:
    word = str(cell).casefold().removesuffix(".0")
    if word not in _YES and word not in _NO:
        raise ValueError(f"{shown(cell)} is not yes or no")
    return word in _YES


def _choice(choices: tuple[str, ...], cell: Cell) -> str:
    for choice in choices:
        if plain(choice) == plain(cell):
            return choice
    hint = f" (is it {alike}?)" if (alike := look_alike(cell, choices)) else ""
    raise ValueError(f"{shown(cell)} is not one of {', '.join(choices)}{hint}")
