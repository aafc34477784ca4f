"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 5% and 1E5."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from planloop._intake.columns import Column
from planloop._intake.findings import shown
from planloop._intake.grid import Cell
from planloop._intake.options import option_named
from planloop._intake.readings import Readings


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '\u2019])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    whole = rf"(?P<whole>\d*|{western}{indian})"
    return re.compile(rf"{whole}(?:[{decimal}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)?", re.ASCII)


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_OPTION = option_named("decimal")
_CURRENCY = "$€£¥₩₹ "
_MONEY_WORDS = ("cost", "price", "penalty")


class DecimalMark(NamedTuple):
    """The mark to take for a number such as 1,234 where its own column does not tell."""

    name: str | None
    because: str = ""
    """Given when it is an inference, which the user is told of."""


def ways_to_read(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip(_CURRENCY + "%")
    # Ledgers write a negative as 5- or (5).
    negative = text.startswith("-") or text.endswith("-") or (text[:1], text[-1:]) == ("(", ")")
    digits = re.sub(r"^\((.*)\)$|^[-+](.*)$|^(.*)-$", r"\1\2\3", text).strip(_CURRENCY)
    ways = {}
    for mark, form in _FORMS.items():
        match = form.fullmatch(digits)
        if match and (match["whole"] or match["part"]):
            whole = re.sub(r"\D", "", match["whole"])
            if not (match["power"] and whole != match["whole"]):
                value = float(f"{whole or 0}.{match['part'] or 0}{match['power'] or ''}")
                ways[mark] = -value if negative else value
    return ways


def marks_shown_by(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell could not be read without."""
    marked = (c for c in cells if isinstance(c, str) and ("." in c or "," in c) and "e" not in c)
    return {mark for cell in marked if len(ways := ways_to_read(cell)) == 1 for mark in ways}


def read_numbers(
    cells: list[Cell], column: Column, around: Callable[[bool], DecimalMark]
) -> Readings:
    """`around` looks beyond the column, and is told whether the open numbers have a comma."""
    readings = Readings()
    undecided: dict[Cell, dict[str, float]] = {}
    for cell in cells:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            _keep(readings, column, cell, cell)
        elif not isinstance(cell, str):
            readings.errors[cell] = f"{shown(cell)} is not a number: check the cell's format"
        elif cell.isascii() and cell.isdigit():
            _keep(readings, column, cell, float(cell))
        elif not (ways := ways_to_read(cell)):
            readings.errors[cell] = f"{shown(cell)} is not a {_what(cell)}"
        elif len(set(ways.values())) == 1:
            _keep(readings, column, cell, next(iter(ways.values())))
        else:
            undecided[cell] = ways
    if undecided:
        own = marks_shown_by(cells)
        has_comma = any("," in cell for cell in undecided)
        mark = DecimalMark(own.pop()) if len(own) == 1 else around(has_comma)
        if mark.name is None and column.kind == "whole":
            mark = _mark_for_whole_numbers(undecided.values())
        _decide(readings, column, undecided, mark)
    return readings


def _mark_for_whole_numbers(undecided: Collection[dict[str, float]]) -> DecimalMark:
    fits = [mark for mark in _FORMS if all(ways[mark].is_integer() for ways in undecided)]
    return DecimalMark(fits[0] if len(fits) == 1 else None, "a whole number is needed")


def _what(cell: str) -> str:
    endless = cell.lower().lstrip("+-") in ("nan", "inf", "infinity")
    return "finite number" if endless else "number"


def _decide(
    readings: Readings, column: Column, undecided: dict[Cell, dict[str, float]], mark: DecimalMark
) -> None:
    cell, ways = next(iter(undecided.items()))
    if mark.name is None:
        point, comma = (f"{ways[name]:.15g}" for name in ("point", "comma"))
        readings.open_question = (
            cell,
            f"{shown(cell)} is ambiguous: {point} with a decimal point, {comma} with a decimal "
            f"comma. Set {_OPTION} to point or comma",
        )
        readings.values.update({cell: max(ways.values()) for cell, ways in undecided.items()})
        return
    if mark.because:
        other = "comma" if mark.name == "point" else "point"
        message = f"{shown(cell)} was read as {ways[mark.name]:.15g}, because {mark.because}"
        readings.warn("decimal", cell, f"{message}. If that is wrong, set {_OPTION} to {other}")
    for cell, ways in undecided.items():
        _keep(readings, column, cell, ways[mark.name])


def _keep(readings: Readings, column: Column, cell: Cell, value: float) -> None:
    text = cell if isinstance(cell, str) else ""
    if not math.isfinite(value):
        readings.errors[cell] = f"{shown(cell)} is not a finite number"
    elif ("%" in text or "\uff05" in text) and not column.name.endswith("_pct"):
        if column.is_share or column.name.endswith(("rate", "factor", "yield")):
            readings.values[cell] = round(value / 100, 12)
        else:
            readings.errors[cell] = f"{value:.15g}% is a percentage, and a plain number is needed"
    elif text.strip(_CURRENCY) != text and not any(word in column.name for word in _MONEY_WORDS):
        readings.errors[cell] = f"{shown(cell)} is money, and a plain number is needed"
    elif column.kind == "number":
        readings.values[cell] = value + 0.0
    elif abs(value - round(value)) < 1e-9:
        readings.values[cell] = round(value)
    else:
        readings.errors[cell] = f"{shown(cell)} is not a whole number"
