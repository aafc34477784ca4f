"""Rows whose columns are each valid, but make no sense together."""

import datetime as dt
import math
import zoneinfo
from collections.abc import Callable, Iterator
from typing import Any

from planloop import _limits
from planloop._events import facts as f
from planloop._plant import tables as t
from planloop._plant.checks.outcome import Outcome
from planloop._plant.lots import largest_lot
from planloop._plant.public_holidays import public_holidays
from planloop._plant.weekly_pattern import parse_weekly_pattern
from planloop._problems import Problem

Faults = Iterator[tuple[str, str]]
"""Each as its column and message."""
_OPEN_QUANTITIES = {
    **dict.fromkeys(("receipts", "work_orders", "firm_orders"), "quantity"),
    "orders": "open_quantity",
}


def senseless(outcome: Outcome) -> Iterator[Problem]:
    for table, changes in outcome.changes.items():
        if rule := _RULES.get(table):
            for _, _, _, new in changes:
                if new is not None:
                    for column, message in rule(new, outcome):
                        yield outcome.problem(new, column, message)


def _item(item: t.Item, _: Outcome) -> Faults:
    rule = item.lot_sizing_rule
    needed = {"fixed": "lot_size", "period_order": "period_days", "eoq": "holding_cost"}.get(rule)
    if needed and getattr(item, needed) < 1e-6:
        yield needed, f"must be above 0 for the lot_sizing_rule {rule}"
    if rule == "min_max" and item.max_lot:
        if item.max_lot < item.min_lot:
            yield "max_lot", f"must not be under min_lot, {item.min_lot:.15g}"
        elif item.max_lot < (1 if item.whole_units else 1e-6):
            yield "max_lot", "is less than the least that can be ordered of this item"


def _work_center(center: t.WorkCenter, _: Outcome) -> Faults:
    lost = 0.0
    for between, stop in (("mtbf_hours", "mttr_hours"), ("mtbpm_hours", "mttpm_hours")):
        running, stopped = getattr(center, between), getattr(center, stop)
        if stopped and not running:
            yield between, f"must be above 0 where {stop} is given"
        elif stopped:
            lost += stopped / (running + stopped)
    if lost >= 1:
        yield "mttr_hours", "repairs and maintenance leave no time to work"


def _site(site: t.Site, _: Outcome) -> Faults:
    try:
        parse_weekly_pattern(site.working_days)
    except ValueError as error:
        yield "working_days", str(error)
    if site.public_holidays and not site.country:
        yield "country", "is needed for public_holidays"
    elif site.public_holidays and site.country:
        try:
            public_holidays(site.country, 2000, 2000)
        except ValueError as error:
            yield "country", str(error)
    if site.time_zone:
        try:
            zoneinfo.ZoneInfo(site.time_zone)
        except (KeyError, ValueError, OSError):
            yield "time_zone", f"{site.time_zone!r} is not a time zone such as Asia/Shanghai"


def _override(override: t.CalendarOverride, _: Outcome) -> Faults:
    if (override.day_hours or 0) + (override.night_hours or 0) > 24:
        yield "night_hours", "day_hours and night_hours come to more than 24"


def _stock(stock: t.Stock, outcome: Outcome) -> Faults:
    if not isinstance(outcome.fact, f.TablesChanged):
        if abs(stock.on_hand) > _limits.PLANNED_QUANTITY:
            limit = f"the limit of {_limits.PLANNED_QUANTITY:,}"
            yield "quantity", f"leaves {stock.on_hand:,.15g} of {stock.item_id!r}, beyond {limit}"
        return
    old = outcome.before.stock.get(stock.key)
    if not 0 <= stock.on_hand <= _limits.QUANTITY and not (old and old.on_hand == stock.on_hand):
        yield "on_hand", f"must lie between 0 and {_limits.QUANTITY:,}"


def _firm_order(order: t.FirmOrder, outcome: Outcome) -> Faults:
    if order.release_date and order.release_date > order.due_date:
        yield "release_date", "must not be after due_date"
    yield from _beyond_horizon(order, "due_date", outcome)


def _order(order: t.Order, outcome: Outcome) -> Faults:
    old = outcome.before.orders.get(order.order_id)
    if order.open_quantity < 0:
        yield "quantity", f"must not be under the {order.shipped:.15g} already shipped"
    if old and old.shipped and old.item_id != order.item_id:
        yield "item_id", f"cannot change, as {old.shipped:.15g} of {old.item_id!r} have shipped"
    yield from _beyond_horizon(order, "due_date", outcome)
    yield from _beyond_horizon(order, "promised_date", outcome)


def _beyond_horizon(row: t.Row, column: str, outcome: Outcome) -> Faults:
    date: dt.date | None = getattr(row, column)
    plant = outcome.before
    if date and plant.is_open and (date - plant.today).days > _limits.HORIZON_DAYS:
        limit = f"the limit of {_limits.HORIZON_DAYS:,} days from today, {plant.today}"
        yield column, f"{date} is beyond {limit}"


_RULES: dict[str, Callable[[Any, Outcome], Faults]] = {
    "items": _item,
    "work_centers": _work_center,
    "sites": _site,
    "calendar_overrides": _override,
    "stock": _stock,
    "firm_orders": _firm_order,
    "orders": _order,
}


def unapproved_steps(outcome: Outcome) -> Iterator[Problem]:
    """Unapproved routings are only suggested, so a step with no other could never be done."""
    if "routings" not in outcome.changes:
        return
    rows = outcome.table("routings").values()
    unapproved = {(row.item_id, row.sequence): row for row in rows if not row.approved}
    for row in rows if unapproved else ():
        if row.approved:
            unapproved.pop((row.item_id, row.sequence), None)
    for (item_id, sequence), row in unapproved.items():
        message = f"step {sequence} of {item_id!r} has no approved routing"
        yield outcome.problem(row, "approved", message)


def too_many_lots(outcome: Outcome) -> Iterator[Problem]:
    """A need of a billion with a maximum lot of 1 would be a billion planned orders."""
    items = outcome.table("items")
    capped = {item.item_id for item in outcome.new_rows("items") if largest_lot(item) < math.inf}
    needs: list[tuple[Any, str]] = [
        (items[item_id], column)
        for item_id in sorted(capped)
        for column in ("safety_stock", "reorder_point")
    ]
    for table in ("orders", "forecast"):
        new = outcome.new_rows(table)
        needs += [(row, "quantity") for row in new]
        if capped:
            keys = {row.key for row in new}
            stored = (row for key, row in outcome.table(table).items() if key not in keys)
            needs += [(row, "quantity") for row in stored if row.item_id in capped]
    for row, column in needs:
        item, need = items.get(row.item_id), getattr(row, column)
        if item and need > largest_lot(item) * _limits.LOTS_PER_NEED:
            message = (
                f"{need:,.15g} of {item.item_id!r} with a max_lot of {item.max_lot:,.15g} "
                f"is more than the limit of {_limits.LOTS_PER_NEED:,} planned orders for one need"
            )
            yield outcome.problem(row, column, message)


def too_much_in_all(outcome: Outcome) -> Iterator[Problem]:
    """An item's rows in one table add up to no more than its balance can count."""
    notable = _limits.PLANNED_QUANTITY / _limits.TABLE_ROWS
    for table, column in _OPEN_QUANTITIES.items():
        large = {r.item_id: r for r in outcome.new_rows(table) if getattr(r, column) > notable}
        totals = dict.fromkeys(large, 0.0)
        for row in outcome.table(table).values() if large else ():
            if row.item_id in totals:
                totals[row.item_id] += getattr(row, column)
        for item_id, total in totals.items():
            if total > _limits.PLANNED_QUANTITY:
                message = (
                    f"the {table} of {item_id!r} come to {total:,.15g}, "
                    f"more than the limit of {_limits.PLANNED_QUANTITY:,}"
                )
                yield outcome.problem(large[item_id], column.removeprefix("open_"), message)
