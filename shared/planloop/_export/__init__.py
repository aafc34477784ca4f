"""Writing tables for spreadsheets, in which users' text stays text."""

from planloop._export.delimited import csv_chunks, write_csv
from planloop._export.folder import output_folder, write_json
from planloop._export.workbook import Sheet, new_workbook, xlsx_bytes

__all__ = [
    "Sheet",
    "csv_chunks",
    "new_workbook",
    "output_folder",
    "write_csv",
    "write_json",
    "xlsx_bytes",
]
