"""The sheets of a workbook.

A few bytes of a workbook can ask the parser for gigabytes, and a failure to get them is fatal.
So the parser runs in a process of its own, with a cap on memory and time.
"""

import pickle
import re
import subprocess
import sys
from pathlib import Path

from planloop import _limits
from planloop._intake.files import File, too_large, unpacked_size
from planloop._intake.findings import Findings
from planloop._intake.grid import Grid
from planloop._problems import Problem, Refused, TooLarge

_PARSER = Path(__file__).with_name("workbook_parser.py")


def read_workbook(file: File, findings: Findings) -> dict[str, Grid | None]:
    """By sheet name, leaving out empty sheets. None stands for a sheet with too many cells."""
    if unpacked_size(file) > _limits.UNPACKED_WORKBOOK_BYTES:
        raise too_large(file.label, "unpacks to", _limits.UNPACKED_WORKBOOK_BYTES)
    caps = (_limits.WORKBOOK_MEMORY_BYTES, _limits.TABLE_CELLS)
    try:
        parser = subprocess.run(
            [sys.executable, "-P", _PARSER, *map(str, caps)],
            input=file.content,
            capture_output=True,
            timeout=_limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        message = f"takes more than the limit of {_limits.WORKBOOK_SECONDS} s to read"
        raise TooLarge(Problem(message, file.label)) from None
    if parser.returncode == 0:
        sheets, formats_seen = pickle.loads(parser.stdout)
        if not formats_seen:
            message = (
                "only values are read from this kind of workbook, so a cell that shows 5% is 0.05 "
                "and an error is empty. To have those read as they show, save it as .xlsx"
            )
            findings.warn(Problem(message, file.label))
        return {name: None if rows is None else Grid(rows) for name, rows in sheets.items()}
    if re.search(rb"(?i)memory|cell limit", parser.stderr):
        message = "has more cells than the limit: delete what lies beside and below its tables"
        raise TooLarge(Problem(message, file.label))
    message = "is not a workbook that can be read: it is damaged, or locked with a password"
    raise Refused(Problem(message, file.label))
