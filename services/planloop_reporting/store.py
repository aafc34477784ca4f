"""Reporting's tables: the orders with their histories, the rest of the plan, and the feed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlmodel import Field, SQLModel

from planloop._events.materials import ItemMaterials
from planloop._events.plan import Alert, ResourceLoad, Supply
from planloop._storage import (
    delete,
    insert,
    load_calendar,
    load_plant,
    save_calendar,
    table_of,
    upsert,
)
from planloop_reporting.engine.items import PackedMaterials
from planloop_reporting.engine.model import PlanModel, Progress, Touched
from planloop_reporting.engine.orders import OrderBook, OrderRecord, Unanswered

T = TypeVar("T")

KEPT_NOTICES = 250_000

metadata = sa.MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredOrder(Table, table=True):
    __tablename__ = "orders"
    __table_args__ = (sa.Index("orders_by_change", "plant", "cancelled", "cursor"),)

    plant: str = Field(primary_key=True)
    order_id: str = Field(primary_key=True)
    cancelled: bool
    cursor: int = Field(sa_type=sa.BigInteger)
    body: bytes


class PlanPart(Table, table=True):
    """As JSON, all of one `kind` about one item or resource. A change rewrites only its parts."""

    __tablename__ = "plan_parts"

    plant: str = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    subject: str = Field(primary_key=True)
    body: bytes


class StoredNotice(Table, table=True):
    __tablename__ = "notices"

    plant: str = Field(primary_key=True)
    notice_id: int = Field(primary_key=True, sa_type=sa.BigInteger)
    kind: str
    body: str


class _Marks(NamedTuple):
    progress: Progress
    unanswered: Unanswered
    cursor: int
    last_notice: int


_ORDERS, _PARTS, _NOTICES = table_of(StoredOrder), table_of(PlanPart), table_of(StoredNotice)


def load_model(db: sa.Connection, plant: str) -> PlanModel:
    model = PlanModel(load_plant(db, plant))
    parts: defaultdict[str, dict[str, bytes]] = defaultdict(dict)
    stored = sa.select(_PARTS.c.kind, _PARTS.c.subject, _PARTS.c.body)
    for kind, subject, body in db.execute(stored.where(_PARTS.c.plant == plant)):
        parts[kind][subject] = body
    if not parts:
        return model

    marks = _read(_Marks, parts["marks"][""])
    model.progress, model.last_notice = marks.progress, marks.last_notice
    model.orders = OrderBook(_orders(db, plant, ~_ORDERS.c.cancelled), marks.cursor)
    model.orders.unanswered = marks.unanswered
    model.calendar = load_calendar(db, plant)
    model.put_supplies(s for body in parts["supplies"].values() for s in _read(list[Supply], body))
    for item_id, body in parts["materials"].items():
        plan, peg_count = _read(tuple[ItemMaterials, int], body)
        packed = parts["days"][item_id], parts["pegs"][item_id]
        model.materials[item_id] = PackedMaterials(plan, peg_count, *packed)
    model.loads = {name: _read(ResourceLoad, body) for name, body in parts["load"].items()}
    model.alerts = {name: _read(tuple[Alert, ...], body) for name, body in parts["alerts"].items()}
    model.exception_counts.update(alert.type for alert in model.all_alerts())
    model.take_touched()
    return model


def save_model(db: sa.Connection, plant: str, model: PlanModel, touched: Touched) -> None:
    orders = (
        {
            "plant": plant,
            "order_id": record.order.order_id,
            "cancelled": record.cancelled,
            "cursor": record.cursor,
            "body": _adapter(OrderRecord).dump_json(record),
        }
        for record in model.orders.take_changed()
    )
    upsert(db, StoredOrder, orders)

    if touched.calendar:
        save_calendar(db, plant, model.calendar)
    parts = [
        ({"plant": plant, "kind": kind, "subject": subject}, body)
        for kind, subject, body in _parts(model, touched)
    ]
    delete(db, PlanPart, (key for key, body in parts if body is None))
    upsert(db, PlanPart, (key | {"body": body} for key, body in parts if body is not None))

    if notices := touched.notices[-KEPT_NOTICES:]:
        numbered = enumerate(notices, model.last_notice - len(notices) + 1)
        rows = (
            {"plant": plant, "notice_id": at, "kind": it["event"], "body": to_json(it).decode()}
            for at, it in numbered
        )
        insert(db, StoredNotice, rows)
        too_old = _NOTICES.c.notice_id <= model.last_notice - KEPT_NOTICES
        db.execute(_NOTICES.delete().where(_NOTICES.c.plant == plant, too_old))


def _parts(model: PlanModel, touched: Touched) -> Iterator[tuple[str, str, bytes | None]]:
    """Kind, subject and body, which is None for a part that is gone."""
    book = model.orders
    yield (
        "marks",
        "",
        to_json(_Marks(model.progress, book.unanswered, book.cursor, model.last_notice)),
    )
    for item_id in touched.supplies:
        supplies = list(model.supplies.get(item_id, {}).values())
        yield "supplies", item_id, _if_any(list[Supply], supplies)
    for item_id in touched.materials:
        packed = model.materials.get(item_id)
        yield "materials", item_id, to_json((packed.plan, packed.peg_count)) if packed else None
        yield "days", item_id, packed.days_json if packed else None
        yield "pegs", item_id, packed.pegs_json if packed else None
    for resource_id in touched.loads:
        yield "load", resource_id, _if_any(ResourceLoad, model.loads.get(resource_id))
    for subject in touched.alerts:
        yield "alerts", subject, _if_any(tuple[Alert, ...], model.alerts.get(subject))


def cancelled_since(db: sa.Connection, plant: str, cursor: int) -> Iterator[OrderRecord]:
    return _orders(db, plant, _ORDERS.c.cancelled == sa.true(), _ORDERS.c.cursor > cursor)


def find_order(db: sa.Connection, plant: str, order_id: str) -> OrderRecord | None:
    # PostgreSQL refuses even to compare text that has a NUL, and no id has one.
    if "\0" in order_id:
        return None
    return next(_orders(db, plant, _ORDERS.c.order_id == order_id), None)


def read_notices(
    db: sa.Connection, plant: str, ids: range, kinds: Sequence[str]
) -> list[tuple[int, str, str]]:
    columns = _NOTICES.c
    wanted = sa.select(columns.notice_id, columns.kind, columns.body).where(
        columns.plant == plant,
        columns.notice_id.between(ids.start, ids.stop - 1),
        columns.kind.in_(kinds),
    )
    return [(at, kind, body) for at, kind, body in db.execute(wanted.order_by(columns.notice_id))]


def _orders(db: sa.Connection, plant: str, *tests: sa.ColumnElement[bool]) -> Iterator[OrderRecord]:
    bodies = db.scalars(sa.select(_ORDERS.c.body).where(_ORDERS.c.plant == plant, *tests)).all()
    return (_read(OrderRecord, body) for body in bodies)


def _if_any(kind: object, records: Sequence[object] | None) -> bytes | None:
    return _adapter(kind).dump_json(records) if records else None


def _read(kind: type[T], body: bytes) -> T:
    value: T = _adapter(kind).validate_json(body)  # type: ignore[arg-type]
    return value


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
