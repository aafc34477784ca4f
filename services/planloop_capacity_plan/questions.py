"""What the routes ask of the service that holds a plant's ramp plans."""

import datetime as dt
from typing import Any, ClassVar, Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from planloop._events.base import Question
from planloop._problems import Problem
from planloop_capacity_plan.engine.changes import Scenario
from planloop_capacity_plan.engine.fields import Level, PlanMode, TableName
from planloop_capacity_plan.engine.results import Comparison, LogEntry, Report, Suggestion

T = TypeVar("T")


class Listed(BaseModel, Generic[T]):
    items: list[T]
    total: int


class RampReport(Report):
    as_of: int = Field(description="The last fact that it reflects")
    warnings: list[Problem] = Field([], description="About what was just sent")


class ListPlans(Question[Listed[RampReport]]):
    service = "capacity_plan"


class _AboutPlan(BaseModel):
    service: ClassVar[str] = "capacity_plan"

    program_id: str


class ReadReport(_AboutPlan, Question[RampReport]):
    once_supplied: bool = False
    """Wait until the log has the plan's supply, so that the asker's next quote rests on it."""


class ReadTable(_AboutPlan, Question[Listed[dict[str, Any]]]):
    """A page of rows; with `format`, the bytes of a file with all of them."""

    table: TableName
    scenario: str | None = None
    mode: PlanMode | None = None
    level: Level | None = None
    id: str | None = None
    site_id: str | None = None
    offset: int = 0
    limit: int = 0
    format: Literal["csv", "xlsx"] | None = None


class ExportWorkbook(_AboutPlan, Question[BaseModel]):
    scenario: str | None = None


class ExportDocument(_AboutPlan, Question[BaseModel]):
    format: Literal["json", "xlsx"]


class SaveNote(_AboutPlan, Question[Listed[LogEntry]]):
    site_id: str
    date: dt.date
    texts: dict[str, str]


class CompareScenarios(_AboutPlan, Question[Listed[Comparison]]):
    pass


class SaveScenario(_AboutPlan, Question[Comparison]):
    scenario: Scenario


class DeleteScenario(_AboutPlan, Question[Listed[Comparison]]):
    name: str


class Suggest(_AboutPlan, Question[Listed[Suggestion]]):
    pass


QUESTIONS = (
    *(ListPlans, ReadReport, ReadTable, ExportWorkbook, ExportDocument, SaveNote),
    *(CompareScenarios, SaveScenario, DeleteScenario, Suggest),
)
