"""The example plant: an invented factory that presses melamine tableware.

Its tables write dates as {today+12} or {monday+14}, in days from today or from this week's Monday,
so that the plant is current on any date.
"""

import datetime as dt
import re
from importlib.resources import files
from pathlib import Path

from planloop._intake import read_plant
from planloop._plant.tables import Rows


def example_files(today: dt.date) -> list[tuple[str, bytes]]:
    origins = {"today": today, "monday": today - dt.timedelta(today.weekday())}

    def date(written: re.Match[str]) -> str:
        return (origins[written[1]] + dt.timedelta(int(written[2]))).isoformat()

    return sorted(
        (table.name, re.sub(r"\{(\w+)\+(\d+)\}", date, table.read_text("utf-8")).encode())
        for table in (files(__name__) / "tables").iterdir()
    )


def example_plant(today: dt.date) -> Rows:
    return read_plant(example_files(today)).rows


def write_example(folder: Path, today: dt.date) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in example_files(today):
        (folder / name).write_bytes(content)
