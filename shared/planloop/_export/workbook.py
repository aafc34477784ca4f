"""Excel workbooks."""

import datetime as dt
import io
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Any, NamedTuple

SHEET_ROWS = 1_048_575
"""What Excel holds under a header. Further rows go on to another sheet."""
_SIZED_BY = 200


class Sheet(NamedTuple):
    name: str
    columns: Iterable[str]
    rows: Iterable[Sequence[object]]
    dates: Collection[str] = ()
    """The columns whose ISO text becomes date cells."""


def new_workbook(target: Path | IO[bytes], *, row_by_row: bool = False) -> Any:
    """An XlsxWriter workbook in which only `write_formula` makes a formula.

    `row_by_row` keeps memory flat, and rows must then be written in order.
    """
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

    class TextStaysText(Worksheet):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            # Whatever its options say, `write` would make a formula of "{=1+1}".
            self.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))

    options = {
        "constant_memory": row_by_row,
        "default_date_format": "yyyy-mm-dd",
        "nan_inf_to_errors": True,
        "remove_timezone": True,
        "use_zip64": True,
    }
    workbook = Workbook(target, options)
    workbook.worksheet_class = TextStaysText
    return workbook


def xlsx_bytes(sheets: Iterable[Sheet]) -> bytes:
    content = io.BytesIO()
    with new_workbook(content, row_by_row=True) as workbook:
        for sheet in sheets:
            _add(workbook, sheet)
    return content.getvalue()


def _add(workbook: Any, sheet: Sheet) -> None:
    columns, rows = list(sheet.columns), iter(sheet.rows)
    heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF1F5"})
    top = list(islice(rows, min(_SIZED_BY, SHEET_ROWS)))
    while True:
        page = workbook.add_worksheet(_free_name(workbook, sheet.name))
        for place, column in enumerate(columns):
            widest = max((len(str(row[place])) for row in top if place < len(row)), default=0)
            page.set_column(place, place, min(max(widest, len(column) + 2, 8) + 2, 60))
        page.write_row(0, 0, columns, heading)
        page.freeze_panes(1, 0)
        dates = {place for place, column in enumerate(columns) if column in sheet.dates}
        last = _fill(workbook, page, islice(chain(top, rows), SHEET_ROWS), dates)
        page.autofilter(0, 0, last, max(len(columns) - 1, 0))
        if not (top := list(islice(rows, min(_SIZED_BY, SHEET_ROWS)))):
            return


def _fill(workbook: Any, page: Any, rows: Iterable[Sequence[object]], dates: set[int]) -> int:
    day = workbook.default_date_format
    timed = {
        dt.datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        dt.time: workbook.add_format({"num_format": "hh:mm"}),
        dt.date: day,
    }
    serials = _Serials()
    number = 0
    for number, row in enumerate(rows, start=1):
        for place, cell in enumerate(row):
            if cell is None or cell == "":
                continue
            if isinstance(cell, str):
                if place in dates and (serial := serials[cell]):
                    page.write_number(number, place, serial, day)
                else:
                    page.write_string(number, place, cell)
            elif isinstance(cell, bool):
                page.write_boolean(number, place, cell)
            elif isinstance(cell, int | float):
                page.write_number(number, place, cell)
            elif type(cell) in timed:
                page.write_datetime(number, place, cell, timed[type(cell)])
            else:
                page.write_string(number, place, str(cell))
    return number


class _Serials(dict[str, int | None]):
    """Excel's day number for an ISO date, or None for other text such as a week's name."""

    def __missing__(self, text: str) -> int | None:
        try:
            date = dt.datetime.strptime(text, "%Y-%m-%d")
            self[text] = (date - dt.datetime(1899, 12, 30)).days if date.year > 1900 else None
        except ValueError:
            self[text] = None
        return self[text]


def _free_name(workbook: Any, name: str) -> str:
    """Excel allows 31 characters, not all signs, and no two names that differ only in case."""
    base = re.sub(r"[^\w ().-]", "_", name)[:26] or "Sheet"
    taken = {page.name.lower() for page in workbook.worksheets()}
    names = chain([base], (f"{base} {number}" for number in count(2)))
    return next(each for each in names if each.lower() not in taken)
