"""How reporting answers each question from the plan that it holds."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection

from planloop._delivery.worker import NotYet
from planloop._events.base import Question
from planloop._events.questions import ChainStep
from planloop._events.shop_plan import ReadShopPlan, ShopPlan
from planloop._export import Sheet, csv_chunks, xlsx_bytes
from planloop._plant.fields import Day
from planloop._problems import NotFound, Problem
from planloop_reporting import questions as q
from planloop_reporting import store
from planloop_reporting.engine import query, views
from planloop_reporting.engine.cells import Columns
from planloop_reporting.engine.model import PlanModel
from planloop_reporting.engine.orders import Entry
from planloop_reporting.engine.shop_plan import shop_plan

NOTICES_AT_ONCE = 2_000


@dataclass(frozen=True)
class Answers:
    plant: str
    model: PlanModel
    db: Connection

    def to(self, question: Question[Any]) -> BaseModel | Iterator[bytes]:
        match question:
            case q.ReadStatus():
                return self._status(question.head)
            case q.ReadTable():
                return self._rows(question)
            case q.ExportTable():
                return self._file(question.view, question.format)
            case q.ReadOrder():
                return self._order(question.order_id)
            case q.ReadFeed():
                return self._feed(question)
            case ReadShopPlan():
                return self._shop_plan(question.days)
        raise NotImplementedError(type(question).__name__)

    def _status(self, head: int) -> q.PlanStatus:
        model = self.model
        head = max(head, model.progress.facts)
        waiting_for = model.progress.waiting_for(head)
        return q.PlanStatus(
            settled=not waiting_for,
            today=model.plant.today if model.plant.is_open else None,
            head=head,
            as_of=model.progress.answered,
            waiting_for=waiting_for,
            items=len(model.plant.items),
            orders=+model.orders.statuses,
            exceptions=+model.exception_counts,
            overloaded_resources=model.overloaded_resources(),
        )

    def _cut(self, view: q.View) -> tuple[Columns, list[query.Part]]:
        cancelled = partial(store.cancelled_since, self.db, self.plant)
        return views.cut(self.model, view.table, view.selection, view.options, cancelled)

    def _rows(self, question: q.ReadTable) -> q.TableRows:
        view, progress = question.view, self.model.progress
        columns, parts = self._cut(view)
        rows, total = query.page(columns, parts, view.selection, question.offset, question.limit)
        cursor = self.model.orders.cursor
        if view.options.changed_since is not None and question.offset + len(rows) < total:
            # More changes follow, and they are in order unless the client sorted them otherwise.
            cursor = view.options.changed_since if view.selection.sort else rows[-1][-1]
        as_of = progress.booked if view.table in views.FROM_PROMISES else progress.answered
        return q.TableRows(columns=columns, rows=rows, total=total, as_of=as_of, cursor=cursor)

    def _file(self, view: q.View, format: q.FileFormat) -> Iterator[bytes]:
        columns, parts = self._cut(view)
        rows = query.select(columns, parts, view.selection)
        if format == "csv":
            return csv_chunks(list(columns), rows)
        dates = [name for name, kind in columns.items() if kind == "date"]
        return _workbook(Sheet(view.table, list(columns), rows, dates))

    def _order(self, order_id: str) -> q.OrderDetails:
        held = self.model.orders.records.get(order_id)
        record = held or store.find_order(self.db, self.plant, order_id)
        if record is None:
            raise NotFound(Problem(f"there is no order {order_id!r}", field="order_id"))
        fields = record.order.model_dump(exclude={"promised_date"})
        if promise := record.promise:
            fields |= {
                "promised_date": _date(promise.promised),
                "constraint": promise.constraint or None,
                "quantity_by_due_date": promise.quantity_by_due_date,
                "explanation": [link.message for link in promise.chain],
                "chain": [
                    ChainStep(**link._asdict(), needed_date=dt.date.fromordinal(link.needed))
                    for link in promise.chain
                ],
            }
        history = [_past_promise(entry) for entry in record.history]
        fields |= {"status": record.status, "history": history}
        return q.OrderDetails(**fields, as_of=self.model.progress.booked)

    def _feed(self, question: q.ReadFeed) -> q.FeedPage:
        last = self.model.last_notice
        asked = last if question.after is None else question.after
        # An id beyond the end is from before a backup was restored.
        after = min(max(asked, last - store.KEPT_NOTICES), last)
        ids = range(after + 1, min(after + NOTICES_AT_ONCE, last) + 1)
        return q.FeedPage(
            notices=store.read_notices(self.db, self.plant, ids, question.kinds) if ids else [],
            read_to=ids.stop - 1,
            more=ids.stop <= last,
            missed=after != asked,
            status=self._status(question.head),
        )

    def _shop_plan(self, days: int | None) -> ShopPlan:
        model, seq = self.model, self.model.progress.facts
        if min(model.progress.materials, model.progress.loaded) < seq:
            raise NotYet
        supplies = [supply for by_key in model.supplies.values() for supply in by_key.values()]
        materials = (packed.plan for packed in model.materials.values())
        records = model.orders.records.values()
        promises = [r.promise for r in records if r.promise and r.status == r.promise.status]
        return shop_plan(model.plant, model.calendar, promises, supplies, materials, days, seq)


def _workbook(sheet: Sheet) -> Iterator[bytes]:
    """A generator, so that the long work is done by whoever sends the answer."""
    yield xlsx_bytes([sheet])


def _past_promise(entry: Entry) -> q.PastPromise:
    line = entry.line
    dates = {"old_date": _date(line.old), "new_date": _date(line.new), "at": entry.at}
    return q.PastPromise.model_validate(line._asdict() | dates | {"cause": line.cause or None})


def _date(day: Day | None) -> dt.date | None:
    return None if day is None else dt.date.fromordinal(day)
