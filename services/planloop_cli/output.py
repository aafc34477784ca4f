"""How commands print: results on standard output; warnings and progress on standard error."""

import dataclasses
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TextIO

from planloop._problems import Problem

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    _print(text, sys.stdout)


def warn(warnings: Iterable[Problem | str]) -> None:
    for warning in warnings:
        _print(f"warning: {warning}", sys.stderr)


def print_json(document: object) -> None:
    say(json.dumps(document, indent=2, default=_as_json))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers stand to the right. Nothing is cut or wrapped, so that the lines can be searched."""
    from rich.cells import cell_len

    rows = list(rows)
    lines = [list(columns), *([figure(cell) for cell in row] for row in rows)]
    for place in range(len(columns)):
        width = max(cell_len(line[place]) for line in lines)
        numeric = any(type(row[place]) in (int, float) for row in rows)
        for line in lines:
            padding = " " * (width - cell_len(line[place]))
            line[place] = padding + line[place] if numeric else line[place] + padding
    say("\n".join("  ".join(line).rstrip() for line in lines))


def counted(counts: Mapping[str, int]) -> str:
    """The total and its parts, largest first: 15 (13 on time, 2 late)."""
    parts = sorted(((n, name) for name, n in counts.items() if n), key=lambda part: -part[0])
    listed = ", ".join(f"{n:,} {name.replace('_', ' ')}" for n, name in parts)
    return f"{sum(counts.values()):,} ({listed})" if parts else "0"


def figure(value: object) -> str:
    """1,200 for 1200.0, and nothing for None."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,.6f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """A spinner with a line that the work can update. It shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(title)) as status:
        yield lambda text: status.update(Text(f"{title}: {_CONTROL.sub('?', text)}"))


def _print(text: str, stream: TextIO) -> None:
    # Users' text must neither steer the terminal nor fail in its encoding.
    encoding = stream.encoding or "utf-8"
    printable = _CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding)
    print(printable, file=stream, flush=True)


def _as_json(value: object) -> object:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.asdict(value)
        if isinstance(value, Problem):
            return {name: each for name, each in fields.items() if each is not None}
        return fields
    if dump := getattr(value, "model_dump", None):
        return dump(mode="json")
    return str(value)
