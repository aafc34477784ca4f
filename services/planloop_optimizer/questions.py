"""What the routes ask of the optimizer service, and a job as its users see it."""

import datetime as dt
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, Field

from planloop._events.base import Question
from planloop._events.shop_plan import ShopPlan
from planloop._problems import Problem
from planloop_optimizer.engine.progress import Commitment, Progress
from planloop_optimizer.jobs.options import Kind

State = Literal["queued", "running", "finished", "cancelled", "failed"]
Answer = TypeVar("Answer", bound=BaseModel)


class Job(BaseModel):
    job_id: str
    kind: Kind
    state: State = "queued"
    options: dict[str, Any]
    seconds: float = Field(description="The time limit")
    sender: str
    created_at: dt.datetime
    start_date: dt.date = Field(description="The date of the result's day 1")
    warnings: list[Problem] = []
    attempts: int = Field(0, description="More than 1 if it was taken up again")
    cancel_requested: bool = False
    progress: Progress | None = None
    summary: dict[str, Any] | None = None
    tables: list[str] = Field([], description="Empty while there is no result")
    error: str | None = None
    applied_seq: int | None = Field(None, description="The fact that made its orders firm")

    @property
    def is_over(self) -> bool:
        return self.state not in ("queued", "running")


class Jobs(BaseModel):
    newest_first: list[Job]


class TableRows(BaseModel):
    columns: list[str]
    rows: list[list[Any]]
    total: int


class Basis(BaseModel):
    """The plant as a job found it: the plan for a schedule, else its `holdings`."""

    plan: ShopPlan | None = None
    holdings: dict[str, dict[str, str]] = {}


class Commitments(BaseModel):
    """What applying a result would make firm."""

    job: Job
    basis: Basis
    orders: list[Commitment]


class _OfOptimizer(Question[Answer]):
    service = "optimizer"


class StartJob(_OfOptimizer[Job]):
    job: Job
    assignment: str
    """As JSON, which the service only passes on."""
    basis: str


class ReadJobs(_OfOptimizer[Jobs]):
    pass


class ReadJob(_OfOptimizer[Job]):
    job_id: str


class CancelJob(_OfOptimizer[Job]):
    job_id: str


class ReadResultTable(_OfOptimizer[TableRows]):
    job_id: str
    name: str
    offset: int = 0
    limit: int | None = None


class ReadCommitments(_OfOptimizer[Commitments]):
    job_id: str


class NoteApplied(_OfOptimizer[Job]):
    job_id: str
    seq: int


QUESTIONS = (StartJob, ReadJobs, ReadJob, CancelJob, ReadResultTable, ReadCommitments, NoteApplied)
