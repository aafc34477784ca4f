"""Tables as bytes, for tests of reading."""

import csv
import io

import openpyxl
import pytest

from planloop import Refused
from planloop._intake import ReadOptions, read_plant

ORDER_HEADER = "order_id,item_id,quantity,due_date"


def uploads(**tables):
    return [
        (f"{name}.csv", text if isinstance(text, bytes) else text.encode())
        for name, text in tables.items()
    ]


def read(options=None, **tables):
    return read_plant(uploads(**tables), ReadOptions(**options or {}))


def refusal(call, *args, **kwargs):
    with pytest.raises(Refused) as refused:
        call(*args, **kwargs)
    return refused.value


def places(problems):
    return [(problem.table, problem.row, problem.column) for problem in problems]


def as_csv(rows, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue()


def workbook(touch_up=None, **sheets):
    """`touch_up` is given the openpyxl workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if touch_up:
        touch_up(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
