"""Ids: each is given once, what a row refers to exists, and what is referred to stays."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from planloop._events import facts as f
from planloop._plant.checks.outcome import Outcome, described
from planloop._plant.tables import INPUT_TABLES, Row
from planloop._problems import Problem

_ITEM, _SITE, _CENTER, _TOOL = ("items",), ("sites",), ("work_centers",), ("tools",)
_RESOURCE = ("work_centers", "tools", "crews")
_REFERENCES: dict[str, dict[str, tuple[str, ...]]] = {
    "items": {"site_id": _SITE},
    "bom": {"parent_id": _ITEM, "component_id": _ITEM},
    "routings": {
        "item_id": _ITEM,
        "work_center_id": _CENTER,
        "tool_id": _TOOL,
        "crew_id": ("crews",),
    },
    "work_centers": {"site_id": _SITE},
    "tools": {"site_id": _SITE},
    "crews": {"site_id": _SITE},
    "changeovers": {"work_center_id": _CENTER, "from_id": _TOOL + _ITEM, "to_id": _TOOL + _ITEM},
    "downtime": {"resource_id": _RESOURCE},
    "overtime": {"resource_id": _RESOURCE},
    "calendar_overrides": {"site_id": _SITE},
    "stock": {"item_id": _ITEM},
    "receipts": {"item_id": _ITEM},
    "work_orders": {"item_id": _ITEM},
    "firm_orders": {"item_id": _ITEM, "work_center_id": _CENTER, "tool_id": _TOOL},
    "forecast": {"item_id": _ITEM},
    "orders": {"item_id": _ITEM},
    "programs": {"item_id": _ITEM},
}
_NOUNS = {
    "items": "item",
    "sites": "site",
    "work_centers": "work centre",
    "tools": "tool",
    "crews": "crew",
}
_USERS_NAMED = 3


def repeated(outcome: Outcome) -> Iterator[Problem]:
    """Within one request. The changes no longer show it, as the later row has won."""
    fact = outcome.fact
    lists: Sequence[Sequence[Row]] = []
    if isinstance(fact, f.OrdersPlaced | f.OrdersFirmed):
        lists = [fact.orders]
    elif isinstance(fact, f.TablesChanged) and not outcome.row_numbers:
        lists = [getattr(fact.put, table) for table in INPUT_TABLES]
    for rows in lists:
        counts = Counter(row.key for row in rows)
        for row in rows:
            if counts.pop(row.key, 1) > 1:
                column = next(iter(row.key_columns), row.table)
                yield outcome.problem(row, column, f"{described(row)!r} is given more than once")


def unknown(outcome: Outcome, unreadable: Collection[str]) -> Iterator[Problem]:
    for table in outcome.changes:
        rows = outcome.new_rows(table)
        for column, targets in _REFERENCES.get(table, {}).items():
            if any(target in unreadable for target in targets):
                continue
            missing = _missing(outcome, {getattr(row, column) for row in rows}, targets)
            if not missing:
                continue
            alike = {_loosely(key): key for target in targets for key in outcome.table(target)}
            for row in rows:
                if (value := getattr(row, column)) in missing:
                    noun = " or ".join(_NOUNS[target] for target in targets)
                    meant = alike.get(_loosely(value))
                    hint = f": is it {meant!r}?" if meant else ""
                    yield outcome.problem(row, column, f"there is no {noun} {value!r}{hint}")


def _missing(outcome: Outcome, ids: Iterable[str | None], targets: Sequence[str]) -> set[str]:
    missing = {each for each in ids if each is not None}
    for known in map(outcome.table, targets):
        missing = {each for each in missing if each not in known}
    return missing


def _loosely(key: str) -> str:
    """Spreadsheets drop leading zeros, and people change the case."""
    return unicodedata.normalize("NFKC", key).casefold().lstrip("0")


def shared_resource_ids(outcome: Outcome) -> Iterator[Problem]:
    """Downtime and load name a resource by its id alone."""
    reported = set()
    for table in reversed(_RESOURCE):
        for row in outcome.new_rows(table):
            others = [o for o in _RESOURCE if o != table and row.key in outcome.table(o)]
            if others and row.key not in reported:
                reported.add(row.key)
                message = (
                    f"{row.key!r} is also a {_NOUNS[others[0]]}: "
                    "work centres, tools and crews need different ids"
                )
                yield outcome.problem(row, row.key_columns[0], message)


def still_in_use(outcome: Outcome) -> Iterator[Problem]:
    for target, noun in _NOUNS.items():
        if removed := outcome.removed_keys(target):
            for key, tables in sorted(_users(outcome, target, removed).items()):
                uses = "; ".join(f"{table} ({_some(rows)})" for table, rows in tables.items())
                yield Problem(f"the {noun} {key!r} is still used by {uses}", target)


def _users(outcome: Outcome, target: str, removed: list[str]) -> dict[str, dict[str, list[Row]]]:
    users: dict[str, dict[str, list[Row]]] = {}
    for table, columns in _REFERENCES.items():
        for column, targets in columns.items():
            if target in targets and (gone := _missing(outcome, removed, targets)):
                for row in outcome.table(table).values():
                    if (key := getattr(row, column)) in gone:
                        users.setdefault(key, {}).setdefault(table, []).append(row)
    return users


def _some(rows: list[Row]) -> str:
    named = ", ".join(sorted(map(described, rows))[:_USERS_NAMED])
    more = len(rows) - _USERS_NAMED
    return f"{named} and {more:,} more" if more > 0 else named
