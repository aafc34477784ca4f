"""The answers to the routes' questions."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel

from planloop import _limits
from planloop._export import csv_chunks, xlsx_bytes
from planloop._problems import TooLarge
from planloop_capacity_plan import questions as q
from planloop_capacity_plan.engine import scenarios
from planloop_capacity_plan.engine.changes import BASE
from planloop_capacity_plan.engine.constraint_log import constraint_log, notes_with
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.programs import Programs
from planloop_capacity_plan.engine.report import report
from planloop_capacity_plan.engine.suggestions import suggestions
from planloop_capacity_plan.engine.tables import Selection, table
from planloop_capacity_plan.files.input_workbook import input_workbook
from planloop_capacity_plan.files.plan_workbook import plan_workbook, sheet_of

T = TypeVar("T")


def answer(programs: Programs, question: Any, as_of: int) -> BaseModel | Iterator[bytes]:
    """Notes and scenarios change no promise, so they are no facts: saving one revises the plan."""
    if isinstance(question, q.ListPlans):
        return _listed([_report(programs.plan(key), as_of) for key in sorted(programs.by_id)])
    plan = programs.plan(question.program_id)

    def revised(**parts: object) -> Plan:
        programs.revise(plan.document.model_copy(update=parts))
        return programs.plan(question.program_id)

    match question:
        case q.ReadReport():
            return _report(plan, as_of)
        case q.ReadTable():
            return _table(_in_scenario(plan, question.scenario), question)
        case q.ExportWorkbook():
            return _when_read(plan_workbook, _in_scenario(plan, question.scenario))
        case q.ExportDocument(format="xlsx"):
            return _when_read(input_workbook, plan.document)
        case q.ExportDocument():
            return iter([json.dumps(plan.document.as_json(), indent=2).encode()])
        case q.SaveNote():
            notes = notes_with(plan, question.site_id, question.date, question.texts)
            return _listed(constraint_log(revised(notes=notes)))
        case q.CompareScenarios():
            return _listed(scenarios.side_by_side(plan))
        case q.SaveScenario(scenario=scenario):
            scenarios.plan_of(plan, scenario)
            by_name = {each.name: each for each in (*plan.document.scenarios, scenario)}
            if len(by_name) > _limits.RAMP_SCENARIOS:
                raise TooLarge(f"a plan has at most {_limits.RAMP_SCENARIOS} scenarios: delete one")
            return scenarios.compared(revised(scenarios=list(by_name.values())), scenario)
        case q.DeleteScenario():
            gone = scenarios.named(plan, question.name)
            kept = [each for each in plan.document.scenarios if each is not gone]
            return _listed(scenarios.side_by_side(revised(scenarios=kept)))
        case q.Suggest():
            return _listed(suggestions(plan))
    raise NotImplementedError(type(question).__name__)


def _when_read(write: Callable[[T], bytes], content: T) -> Iterator[bytes]:
    """Downloads are read on a thread of their own, so a large workbook holds up no fact."""
    yield write(content)


def _listed(items: Sequence[T]) -> q.Listed[T]:
    return q.Listed(items=list(items), total=len(items))


def _report(plan: Plan, as_of: int) -> q.RampReport:
    return q.RampReport(**dict(report(plan)), as_of=as_of)


def _in_scenario(plan: Plan, name: str | None) -> Plan:
    return (
        plan
        if name is None or name == BASE
        else scenarios.plan_of(plan, scenarios.named(plan, name))
    )


def _table(plan: Plan, asked: q.ReadTable) -> BaseModel | Iterator[bytes]:
    levels = (asked.level,) if asked.level else None
    rows = table(plan, asked.table, Selection(asked.mode, levels, asked.id, asked.site_id))
    if asked.format == "csv":
        return csv_chunks(rows.columns, rows.rows())
    if asked.format == "xlsx":
        return _when_read(xlsx_bytes, [sheet_of(asked.table, rows)])
    page = islice(rows.rows(asked.offset), asked.limit)
    items = [dict(zip(rows.columns, row, strict=True)) for row in page]
    return q.Listed(items=items, total=len(rows))
