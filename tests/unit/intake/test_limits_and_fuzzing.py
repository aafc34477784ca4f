import datetime as dt
import io
import random
import subprocess
import sys
import zipfile
from collections import Counter

import pytest

from planloop import Refused, TooLarge, _limits
from planloop._intake import read_json, read_plant, read_whole_plant
from planloop_cli.example import example_files
from tests.support.table_files import read, refusal, workbook

STOCK = [["item_id", "on_hand"], ["A", 1]]


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_files_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    def far_corner(book):
        book["stock"]["XFD1048576"] = 1

    files = {
        "rows/stock.csv": b"item_id,on_hand\n" + b"A,1\n" * (_limits.TABLE_ROWS + 100),
        "cells/stock.csv": b"item_id,on_hand\n" + b"," * (_limits.TABLE_CELLS + 1),
        "bytes/stock.csv": b"A" * (_limits.UPLOAD_BYTES + 1),
        "zip/plant.zip": zipped({"stock.csv": bytes(_limits.UPLOAD_BYTES + 1)}),
        "corner/plant.xlsx": workbook(far_corner, stock=STOCK),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(content)
    script = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from planloop import TooLarge
from planloop._intake import read_plant
for name in sys.argv[1:]:
    try:
        read_plant(pathlib.Path(name))
    except TooLarge as refusal:
        print(refusal)
"""
    command = [sys.executable, "-c", script, *files]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ["limit" in line for line in run.stdout.splitlines()] == [True] * len(files), run.stderr


def test_a_workbook_is_refused_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(_limits, "UNPACKED_WORKBOOK_BYTES", 1 << 20)
    padded = zipped(parts_of(workbook(stock=STOCK)) | {"xl/media/padding": bytes(2 << 20)})
    assert isinstance(refusal(read_plant, [("plant.xlsx", padded)]), TooLarge)


def test_a_table_may_have_exactly_the_limit_of_rows(monkeypatch):
    monkeypatch.setattr(_limits, "TABLE_ROWS", 3)
    assert len(read(tools="tool_id\nA\nB\n\n\nC\n").rows.tools) == 3
    assert isinstance(refusal(read, tools="tool_id\nA\nB\nC\nD\n"), TooLarge)


def test_a_large_file_that_is_no_table_does_not_block_its_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(_limits, "UPLOAD_BYTES", 100)
    (tmp_path / "tools.csv").write_text("tool_id\nA")
    (tmp_path / "pegging.csv").write_text("x" * 200)
    assert read_plant(tmp_path).tables == ["tools"]


def test_reading_stops_when_the_list_of_problems_is_full(monkeypatch):
    monkeypatch.setattr(_limits, "LISTED_PROBLEMS", 10)
    problems = refusal(read, stock="item_id,on_hand\n" + "A,many\n" * 50).problems
    assert (len(problems), problems[-1].message) == (11, "reading stopped after 10 problems")


ODD = [
    *(b",", b";", b"\t", b'"', b"\n", b"\r", b"\x00", b"\xff\xfe", b"\xe9", b"\x81", b"-", b"%"),
    *(b".", b"'", b"=", b"1e308", b"9" * 400, b"nan", b"NULL", b"Total", b"item_id", b"31/02/27"),
    *(text.encode() for text in ("²", "٣", "½", "年", "\u2028", "\ufeff", "\xa0", "ǅ")),
]


def damaged(content, dice):
    content = bytearray(content)
    for _ in range(dice.choice((1, 1, 2, 8))):
        at = dice.randrange(len(content) + 1)
        start = dice.randrange(len(content) + 1)
        patch = dice.choice((b"", dice.choice(ODD), dice.randbytes(2), content[start : start + 30]))
        content[at : at + dice.choice((0, 0, 1, 4, 40))] = patch
    return bytes(content)


def outcome(read, source):
    try:
        read(source)
    except Refused as refused:
        assert refused.problems  # noqa: PT017
        return "refused"
    return "read"


def test_damaged_tables_are_read_or_refused_and_never_crash():
    dice, files, outcomes = random.Random(1), example_files(dt.date(2027, 1, 4)), Counter()
    for number in range(2_000):
        name, content = dice.choice(files)
        table = {name: damaged(content, dice)}
        if number % 10:
            outcomes[outcome(read_plant, list(table.items()))] += 1
        else:
            outcomes[outcome(read_whole_plant, list((dict(files) | table).items()))] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 100


def test_damaged_archives_and_documents_are_read_or_refused_and_never_crash():
    dice, outcomes = random.Random(2), Counter()
    archive = zipped({"stock.csv": "item_id,on_hand\nA,1\n"})
    document = b'{"startDate": "31.01.2027", "rows": [{"date": "2027-02-01", "qty": 1.5}]}'
    for _ in range(500):
        outcomes[outcome(read_plant, [("plant.zip", damaged(archive, dice))])] += 1
        outcomes[outcome(read_json, damaged(document, dice))] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 50


def test_damaged_workbooks_are_read_or_refused_and_never_crash():
    dice, parts, outcomes = random.Random(3), parts_of(workbook(stock=STOCK)), Counter()
    names = sorted(name for name in parts if name.startswith("xl/"))
    for name in dice.choices(names, k=20):
        content = zipped(parts | {name: damaged(parts[name], dice)})
        outcomes[outcome(read_plant, [("plant.xlsx", content)])] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 0
