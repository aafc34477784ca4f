"""The example plant, saved in the ways that people save files, reads as the clean one does."""

import csv
import datetime as dt
import io
import re
import zipfile

import pytest

from planloop._intake import read_whole_plant
from planloop_cli.example import example_files
from tests.support.table_files import as_csv, uploads, workbook

NAMES = {"western": "Müller & Søn, Zürich", "chinese": "泉州密胺餐具厂", "plain": "Maple Home"}
NUMBER, DATE = re.compile(r"\d+(\.\d+)?"), re.compile(r"\d{4}-\d\d-\d\d")
KEYWORD = re.compile(r"[a-z_]+")


def tables(name="plain"):
    texts = {file: content.decode() for file, content in example_files(dt.date(2027, 1, 4))}
    return {
        file.removesuffix(".csv"): [
            [cell.replace("Maple Home", NAMES[name]) for cell in row]
            for row in csv.reader(io.StringIO(text))
        ]
        for file, text in texts.items()
    }


def saved(plant, encoding="utf-8", change=lambda rows: rows, **dialect):
    texts = {table: as_csv(change(rows), **dialect) for table, rows in plant.items()}
    return uploads(**{table: text.encode(encoding) for table, text in texts.items()})


def each_cell(pattern, respell):
    def change(rows):
        body = [[respell(c) if pattern.fullmatch(c) else c for c in row] for row in rows[1:]]
        return [rows[0], *body]

    return change


def numbers(thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    return each_cell(NUMBER, lambda cell: f"{float(cell):,}".removesuffix(".0").translate(marks))


def dates(form):
    return each_cell(DATE, lambda cell: dt.date.fromisoformat(cell).strftime(form))


def headings(respell):
    return lambda rows: [[respell(name) for name in rows[0]], *rows[1:]]


@pytest.fixture(scope="module")
def clean():
    return {name: read_whole_plant(saved(tables(name))).rows for name in NAMES}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("chinese", e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("western", "cp1252"),
        ("chinese", "gbk"),
    ],
)
def test_any_encoding_gives_the_same_plant(clean, name, encoding):
    files = read_whole_plant(saved(tables(name), encoding))
    assert files.rows == clean[name]
    guessed = [warning for warning in files.warnings if "--encoding" in warning.message]
    assert bool(guessed) == (not encoding.startswith("utf"))


FORMS = {
    "semicolons": {"separator": ";"},
    "tabs": {"separator": "\t"},
    "bars": {"separator": "|"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "old Mac line ends": {"lineterminator": "\r"},
    "German numbers": {"separator": ";", "change": numbers(".", ",")},
    "French numbers": {"separator": ";", "change": numbers("\u202f", ",")},
    "Swiss numbers": {"separator": ";", "change": numbers("'", ".")},
    "English numbers": {"change": numbers(",", ".")},
    "English numbers with tabs": {"separator": "\t", "change": numbers(",", ".")},
    "decimal commas in quotes": {"change": numbers("", ",")},
    "exponents": {"change": each_cell(NUMBER, lambda cell: f"{float(cell):.8E}")},
    "headings as words": {"change": headings(lambda name: name.replace("_", " ").title())},
    "headings in camel case": {"change": headings(lambda name: name.title().replace("_", ""))},
    "British headings": {"change": headings(lambda name: name.replace("center", "centre"))},
    "keywords as words": {"change": each_cell(KEYWORD, lambda c: c.replace("_", " ").title())},
    "padding": {"change": lambda rows: [[f"  {cell}\xa0" for cell in row] for row in rows]},
    "titles": {"change": lambda rows: [["Export"], ["Run", "2027-01-04"], [], *rows]},
    "empty rows": {"change": lambda rows: [r for row in rows for r in (row, [], [""] * len(row))]},
    "a header on each page": {"change": lambda rows: [r for row in rows for r in (rows[0], row)]},
    "a rule under the header": {"change": lambda rows: [rows[0], ["---", "--"], *rows[1:]]},
    "extra columns": {"change": lambda rows: [[f"x{n}", *r, "note"] for n, r in enumerate(rows)]},
    "columns in reverse": {"change": lambda rows: [row[::-1] for row in rows]},
    "year first with slashes": {"change": dates("%Y/%m/%d")},
    "dates with times": {"change": dates("%Y-%m-%dT08:30:00")},
    "month names": {"change": dates("%d-%b-%y")},
    "dates in words": {"change": dates("%A, %B %d, %Y")},
    "dates without marks": {"change": dates("%Y%m%d")},
}


@pytest.mark.parametrize("form", FORMS)
def test_any_layout_gives_the_same_plant(clean, form):
    assert read_whole_plant(saved(tables(), **FORMS[form])).rows == clean["plain"]


def test_a_workbook_with_number_and_date_cells_gives_the_same_plant(clean):
    as_numbers, as_dates = each_cell(NUMBER, float), each_cell(DATE, dt.datetime.fromisoformat)
    sheets = {}
    for table, rows in tables("chinese").items():
        pairs = zip(as_numbers(rows), as_dates(rows), strict=True)
        cells = [[n if isinstance(n, float) else d for n, d in zip(*p, strict=True)] for p in pairs]
        sheets[table.replace("_", " ").title()] = [["Plant data"], [], *cells]
    files = read_whole_plant([("plant.xlsx", workbook(**sheets))])
    assert (files.rows, files.warnings) == (clean["chinese"], [])


def test_a_folder_and_its_zip_give_the_same_plant(clean, tmp_path):
    packed = io.BytesIO()
    clutter = [("._items.csv", b"\x00\x05"), ("~$plant.xlsx", b"lock"), ("README.md", b"# Plant")]
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in saved(tables()) + clutter:
            (tmp_path / name.upper()).write_bytes(content)
            archive.writestr(f"plant/{name}", content)
    for source in (tmp_path, [("plant.zip", packed.getvalue())]):
        files = read_whole_plant(source)
        assert (files.rows, files.warnings) == (clean["plain"], [])
