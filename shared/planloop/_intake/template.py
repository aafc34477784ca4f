"""An empty workbook with a sheet for each table, for users to fill in."""

import io
from typing import Any

from planloop._export import new_workbook
from planloop._intake.catalogue import NOTES_SHEET
from planloop._intake.columns import Column, columns_of
from planloop._plant.tables import INPUT_TABLES

_LAST_ROW = 1_048_575
# Text columns keep 00123 and 1E5 as they are typed.
_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "time": "hh:mm"}
_HOLDS = {
    "text": "text",
    "number": "a number",
    "whole": "a whole number",
    "flag": "yes or no",
    "date": "a date",
    "time": "a time of day",
}


def template_workbook() -> bytes:
    content = io.BytesIO()
    with new_workbook(content) as workbook:
        headings = {
            True: workbook.add_format({"bold": True, "font_color": "white", "bg_color": "#1F3A5F"}),
            False: workbook.add_format({"bg_color": "#EEF1F5"}),
        }
        _add_notes(workbook.add_worksheet(NOTES_SHEET), headings[True])
        for table, model in INPUT_TABLES.items():
            sheet = workbook.add_worksheet(table)
            sheet.freeze_panes(1, 1)
            for place, column in enumerate(sorted(columns_of(model), key=lambda c: not c.required)):
                cells = workbook.add_format({"num_format": _FORMATS.get(column.kind, "General")})
                sheet.set_column(place, place, max(len(column.name) + 3, 14), cells)
                sheet.write(0, place, column.name, headings[column.required])
                if choices := ("yes", "no") if column.kind == "flag" else column.choices:
                    rule = {"validate": "list", "source": list(choices)}
                    sheet.data_validation(1, place, _LAST_ROW, place, rule)
    return content.getvalue()


def _add_notes(sheet: Any, heading: Any) -> None:
    sheet.write(0, 0, "Fill in the sheets you need. Columns with a bold heading are required.")
    sheet.write_row(2, 0, ("Sheet", "Column", "Holds", "If empty", "Note"), heading)
    for place, width in enumerate((20, 30, 58, 16, 44)):
        sheet.set_column(place, place, width)
    columns = (
        (table, column) for table, model in INPUT_TABLES.items() for column in columns_of(model)
    )
    for row, (table, column) in enumerate(columns, start=3):
        holds = _HOLDS.get(column.kind) or ", ".join(column.choices)
        sheet.write_row(row, 0, (table, column.name, holds, _if_empty(column), column.description))


def _if_empty(column: Column) -> str:
    if column.required:
        return "required"
    if column.kind == "flag":
        return "yes" if column.default else "no"
    return "" if column.default is None else str(column.default)
