"""Dates and times of day as people write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable

from planloop._intake.findings import shown
from planloop._intake.grid import Cell
from planloop._intake.options import option_named
from planloop._intake.readings import Readings

_MONTHS = (
    "january januar janvier enero gennaio janeiro jänner",
    "february februar février febrero febbraio fevereiro",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
_TIME_AFTER = re.compile(
    rf"(?:t|,?\s(?:at\s|上午|下午)?)\s?{_CLOCK}\s?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_PARTS = re.compile(r"[0-9]+|[^\W\d_]+")
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "年", "月", "日", "년", "월", "일"}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_OPTION = option_named("date_order")
_SERIAL_ZERO = dt.date(1899, 12, 30)
_SERIALS = range(32_874, 73_051)
"""A spreadsheet's day numbers from 1990 to 2099."""

Ways = dict[str, dt.date]
"""A date under each order of day, month and year. The key "" marks one that needs no order."""


def ways_to_read(text: str) -> Ways:
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    text = _TIME_AFTER.sub("", re.sub(f"^{_WEEKDAY}", "", text))
    if re.fullmatch(r"(?:19|20|21)[0-9]{6}(?:t?[0-9]{6}z?)?", text):
        return _valid({"": (text[:4], text[4:6], text[6:8])})
    if compact := re.fullmatch(r"([0-9]{4})-?w([0-9]{2})-?([1-7])", text):
        return _iso_week_day(*map(int, compact.groups()))
    parts = [part for part in _PARTS.findall(text) if part not in _FILLERS]
    if len(parts) != 3 or not re.fullmatch(r"\w[\w\s,./-]*", text):
        return {}
    a, b, c = parts
    if a.isalpha():
        return _valid({"": (c, _month(a), b)})
    if len(a) == 4 or "年" in text:
        return _valid({"": (a, _month(b), c)})
    if b.isalpha():
        return _valid({"": (c, _month(b), a)})
    return _valid({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})


def _month(word: str) -> str:
    if not word.isalpha():
        return word
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return str(months[0]) if len(word) >= 3 and len(months) == 1 else ""


def _iso_week_day(year: int, week: int, day: int) -> Ways:
    try:
        return {"": dt.date.fromisocalendar(year, week, day)}
    except ValueError:
        return {}


def _valid(candidates: dict[str, tuple[str, str, str]]) -> Ways:
    ways = {}
    for order, (year, month, day) in candidates.items():
        if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2:
            try:
                century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
                ways[order] = dt.date(century + int(year), int(month), int(day))
            except ValueError:
                continue
    return ways


def orders_shown_by(cells: Iterable[Cell]) -> set[str]:
    """Day first or month first, where some cell reads one way only."""
    each = (ways_to_read(cell).keys() & {"dmy", "mdy"} for cell in cells if isinstance(cell, str))
    return {order for orders in each if len(orders) == 1 for order in orders}


def read_dates(cells: list[Cell], stated: str | None, beside: Callable[[], set[str]]) -> Readings:
    """`beside` gives the orders that the table's other date columns show."""
    readings = Readings()
    undecided: dict[Cell, Ways] = {}
    for cell in cells:
        if isinstance(cell, dt.date):
            readings.values[cell] = cell.date() if isinstance(cell, dt.datetime) else cell
        elif date := _serial(cell):
            readings.values[cell] = date
            message = f"{shown(cell)} was read as a spreadsheet's day number, {date}"
            readings.warn("serial", cell, message)
        elif not (ways := ways_to_read(f"{cell:.15g}" if isinstance(cell, float) else str(cell))):
            readings.errors[cell] = f"{shown(cell)} is not a date such as 2027-01-31"
        elif "" in ways:
            readings.values[cell] = ways[""]
            if _is_utc_evening(str(cell)):
                message = f"{shown(cell)} was read as {ways['']}, whatever the plant's time zone"
                readings.warn("zone", cell, message)
        else:
            undecided[cell] = ways
    if undecided:
        _decide(readings, undecided, stated, beside)
    return readings


def _serial(cell: Cell) -> dt.date | None:
    match = re.fullmatch(r"([0-9]{5})(?:[.,][0-9]+)?", str(cell))
    if match and int(match[1]) in _SERIALS:
        return _SERIAL_ZERO + dt.timedelta(int(match[1]))
    return None


def _is_utc_evening(text: str) -> bool:
    """Midnight east of Greenwich is the day before in UTC."""
    time = _TIME_AFTER.search(text.lower())
    return bool(time and time["zone"] in ("z", "utc", "gmt", "+00:00") and int(time[1]) >= 12)


def _decide(
    readings: Readings,
    undecided: dict[Cell, Ways],
    stated: str | None,
    beside: Callable[[], set[str]],
) -> None:
    fits = [o for o in _ORDER_NAMES if all(o in ways for ways in undecided.values())]
    year_last = [order for order in fits if order != "ymd"]
    first = next(iter(undecided))
    differing = [c for c, ways in undecided.items() if ways.get("dmy") != ways.get("mdy")]
    if stated in fits or (stated and not year_last):
        order = str(stated)
    elif len(year_last) == 2 and differing:
        first, others = differing[0], beside()
        order = others.pop() if len(others) == 1 else ""
        if order:
            _tell(readings, first, undecided[first], order, "like the table's other dates")
        else:
            _ask(readings, first, undecided[first])
    elif year_last:
        order = year_last[0]
        if stated or "ymd" in fits:
            why = "the only order that fits" if stated else "with the year last"
            _tell(readings, first, undecided[first], order, why)
    else:
        order = max(_ORDER_NAMES, key=lambda o: sum(o in ways for ways in undecided.values()))
        if fits:
            _tell(readings, first, undecided[first], order, "the only order that fits")
    for cell, ways in undecided.items():
        if date := ways.get(order or "dmy"):
            readings.values[cell] = date
        else:
            message = f"{shown(cell)} is not a date with the {_ORDER_NAMES[order]}"
            readings.errors[cell] = message if stated else f"{message}, as others in the column are"


def _ask(readings: Readings, cell: Cell, ways: Ways) -> None:
    readings.open_question = (
        cell,
        f"every date here is ambiguous: {shown(cell)} is {ways['dmy']} day-first and "
        f"{ways['mdy']} month-first. Set {_OPTION} to dmy or mdy",
    )


def _tell(readings: Readings, cell: Cell, ways: Ways, order: str, why: str) -> None:
    message = f"{shown(cell)} was read as {ways[order]}: {_ORDER_NAMES[order]}, {why}"
    readings.warn("order", cell, f"{message}. If that is wrong, set {_OPTION}")


def time_of_day(cell: Cell) -> dt.time:
    """Raise ValueError unless it is one: 06:30, 6:30 PM, 0630, 6, or a spreadsheet's time."""
    if isinstance(cell, dt.datetime):
        return cell.time()
    if isinstance(cell, dt.time):
        return cell
    if isinstance(cell, float) and 0 < cell < 1:
        cell = dt.timedelta(seconds=round(cell * 86_400))
    text = f"{cell:g}" if isinstance(cell, float) else unicodedata.normalize("NFKC", str(cell))
    if short := re.fullmatch(r"(\d{1,2})[.h]?(\d\d)?\s*([ap]\.?m\.?)?", text.lower()):
        text = f"{short[1]}:{short[2] or '00'}{short[3] or ''}"
    if clock := re.fullmatch(_CLOCK, text.lower()):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4] and 1 <= hour <= 12:
            hour = hour % 12 + (12 if clock[4] == "p" else 0)
        if hour < 24 and minute < 60 and second < 60:
            return dt.time(hour, minute, second)
    raise ValueError(f"{shown(cell)} is not a time of day such as 06:30")
