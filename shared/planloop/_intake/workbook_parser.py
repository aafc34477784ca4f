"""A script: a workbook on standard input, its sheets pickled on standard output.

It imports nothing of planloop, so that it starts at once.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

Rows = list[tuple[int, list[Any]]]

_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


class _Markup:
    """What an xlsx file says beyond its values, and the parser drops.

    Without it a cell that shows 5% would be 0.05, one that shows 00123 would be 123, and an error
    or a formula that was never calculated would be empty.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in self._elements("xl/_rels/workbook.xml.rels", "{*}Relationship")
        }
        self.paths = {
            sheet.get("name"): "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            for sheet in self._elements("xl/workbook.xml", "{*}sheets/{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }
        codes = _BUILT_IN_FORMATS | {
            form.get("numFmtId", ""): re.sub(r'"[^"]*"|[\\_*].', "", form.get("formatCode", ""))
            for form in self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        }
        self.formats = {
            b"%d" % number: code
            for number, style in enumerate(self._elements("xl/styles.xml", "{*}cellXfs/{*}xf"))
            if re.search("%|^00+$", code := codes.get(style.get("numFmtId", ""), ""))
        }

    def _elements(self, path: str, query: str) -> list[ElementTree.Element]:
        if path not in self.archive.namelist():
            return []
        return ElementTree.fromstring(self.archive.read(path)).findall(query)

    def shown_cells(self, sheet: str) -> Iterator[tuple[int, int, str]]:
        """Row, column and the text that the user sees there, counting from 0."""
        markup = self.archive.read(self.paths[sheet])
        if not (self.formats or b't="e"' in markup or _FORMULA.search(markup)):
            return
        for cell in _CELL.finditer(markup):
            text = self._shown(cell[1], cell[2] or b"")
            if text and (place := _PLACE.search(cell[1])):
                column = 0
                for letter in place[1]:
                    column = column * 26 + letter - ord("A") + 1
                yield int(place[2]) - 1, column - 1, text

    def _shown(self, attributes: bytes, body: bytes) -> str | None:
        value = _VALUE.search(body)
        if b't="e"' in attributes:
            return value[1].decode() if value else "#N/A"
        if value is None:
            uncalculated = _FORMULA.search(body) and b't="str"' not in attributes
            return "#UNCALCULATED!" if uncalculated else None
        style = _STYLE.search(attributes)
        code = self.formats.get(style[1]) if style else None
        if code is None or re.search(rb'\bt="[^n]', attributes):
            return None
        number = float(value[1])
        if "%" in code:
            # With an exponent, the decimal point cannot be taken for a thousands mark.
            return f"{number * 100:.12e}%"
        return f"{number:0{len(code)}.0f}" if number.is_integer() else None


def _sheets(content: bytes, most_cells: int) -> tuple[dict[str, Rows | None], bool]:
    """The sheets, and whether their markup could be seen."""
    markup = None
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        markup = _Markup(archive) if "xl/workbook.xml" in archive.namelist() else None
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: dict[str, Rows | None] = {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        if height * width > most_cells:
            sheets[about.name] = None
            continue
        most_cells -= height * width
        cells: list[list[Any]] = sheet.to_python(skip_empty_area=False) if height else []
        for row, column, text in markup.shown_cells(about.name) if markup else ():
            cells += [[""] * width for _ in range(row + 1 - len(cells))]
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = text
        _fill_merged(cells, sheet)
        if rows := [(n, row) for n, row in enumerate(cells, 1) if row.count("") < len(row)]:
            sheets[about.name] = rows
    return sheets, markup is not None


def _fill_merged(cells: list[list[Any]], sheet: CalamineSheet) -> None:
    """A cell that is merged down several rows holds its value for each of them."""
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in cells[top + 1 : bottom + 1]:
            if column < len(row) and row.count("") < len(row):
                row[column] = cells[top][column]


def _cap_memory(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # macOS refuses the cap, and a stricter one that is already in force stays.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


if __name__ == "__main__":
    _cap_memory(int(sys.argv[1]))
    pickle.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[2])), sys.stdout.buffer)
