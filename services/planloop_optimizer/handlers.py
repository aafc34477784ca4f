"""A plant's jobs: queued, run one process each, and kept with their results."""

from dataclasses import replace
from typing import Any

import structlog
from pydantic import BaseModel
from pydantic_core import from_json, to_json
from sqlalchemy import Connection

from planloop import _limits
from planloop._delivery.worker import Turn, Worker
from planloop._events.base import Question
from planloop._problems import Conflict, NotFound, Problem, Refused
from planloop_optimizer import questions as q
from planloop_optimizer.engine.progress import Outcome
from planloop_optimizer.jobs.process import SolverProcess
from planloop_optimizer.questions import Job
from planloop_optimizer.store import Store

log = structlog.get_logger()

_MOST_CRASHES = 3


class TooManyJobs(Refused):
    status = 429


class OptimizerWorker(Worker):
    """It follows no stream, and so costs the loop nothing: each job brings the plan it needs."""

    def __init__(self, plant: str, db: Connection) -> None:
        self._store = Store(plant)
        self._jobs = {job.job_id: job for job in self._store.jobs(db)}
        self._processes: dict[str, SolverProcess] = {}
        self._crashes: dict[str, int] = {}
        for job in self._unfinished():
            job.state = "queued"

    @property
    def as_of(self) -> int:
        return 0

    def step(self, turn: Turn) -> None:
        for job_id in [key for key, process in self._processes.items() if process.is_over]:
            self._collect(turn.db, self._jobs[job_id])
        for job in self._unfinished():
            if job.state == "queued" and (process := SolverProcess.reserve()):
                self._run(turn.db, job, process)

    def answer(self, question: Question[Any], db: Connection) -> BaseModel:
        match question:
            case q.StartJob():
                return self._accept(db, question)
            case q.ReadJobs():
                return q.Jobs(newest_first=[self._shown(j) for j in reversed(self._jobs.values())])
            case q.ReadJob():
                return self._shown(self._job(question.job_id))
            case q.CancelJob():
                return self._cancel(db, self._job(question.job_id))
            case q.ReadResultTable():
                return self._table(db, question)
            case q.ReadCommitments():
                job = self._with_result(question.job_id)
                basis, orders = (
                    from_json(self._store.part(db, job, n)) for n in ("basis", "orders")
                )
                return q.Commitments(job=job, basis=basis, orders=orders)
            case q.NoteApplied():
                job = self._job(question.job_id)
                job.applied_seq = question.seq
                self._store.save(db, job)
                return job
        raise NotImplementedError(type(question).__name__)

    def close(self) -> None:
        while self._processes:
            self._processes.popitem()[1].close()

    def _unfinished(self) -> list[Job]:
        return [job for job in self._jobs.values() if not job.is_over]

    def _job(self, job_id: str) -> Job:
        if job_id not in self._jobs:
            raise NotFound(Problem(f"there is no job {job_id!r}", field="job_id"))
        return self._jobs[job_id]

    def _with_result(self, job_id: str) -> Job:
        job = self._job(job_id)
        if not job.tables:
            raise Conflict(Problem(f"the job has no result: it is {job.state}", field="job_id"))
        return job

    def _shown(self, job: Job) -> Job:
        """Progress changes too often to store, and means nothing after a restart."""
        process = self._processes.get(job.job_id)
        if process is None or process.progress is None:
            return job
        progress = replace(process.progress, seconds=round(process.seconds, 1))
        return job.model_copy(update={"progress": progress})

    def _accept(self, db: Connection, question: q.StartJob) -> Job:
        job = question.job
        if job.job_id in self._jobs:
            return self._jobs[job.job_id]
        if len(self._unfinished()) >= _limits.UNFINISHED_JOBS:
            message = f"{_limits.UNFINISHED_JOBS} jobs are queued or running: wait, or cancel one"
            raise TooManyJobs(message)
        over = [old for old in self._jobs.values() if old.is_over]
        for old in over[: max(len(over) - _limits.KEPT_JOBS, 0)]:
            self._store.forget(db, self._jobs.pop(old.job_id))
        self._jobs[job.job_id] = job
        self._store.save(db, job)
        parts = {"assignment": question.assignment.encode(), "basis": question.basis.encode()}
        self._store.save_parts(db, job, parts)
        return job

    def _run(self, db: Connection, job: Job, process: SolverProcess) -> None:
        self._processes[job.job_id] = process
        process.start(self._store.part(db, job, "assignment"), job.seconds)
        if job.cancel_requested:
            process.cancel()
        job.state, job.attempts = "running", job.attempts + 1
        self._store.save(db, job)
        log.info("job started", job_id=job.job_id, kind=job.kind, attempt=job.attempts)

    def _cancel(self, db: Connection, job: Job) -> Job:
        """A job that is over stays as it is."""
        if not job.is_over:
            job.cancel_requested = True
            if process := self._processes.get(job.job_id):
                process.cancel()
                self._store.save(db, job)
            else:
                self._end(db, job, "cancelled")
        return self._shown(job)

    def _collect(self, db: Connection, job: Job) -> None:
        job.progress = self._shown(job).progress
        process = self._processes.pop(job.job_id)
        process.close()
        if process.result is None:
            self._crashes[job.job_id] = crashes = self._crashes.get(job.job_id, 0) + 1
            log.warning("solver ended without a result", job_id=job.job_id, crashes=crashes)
            if crashes < _MOST_CRASHES:
                job.state, job.progress = "queued", None
                return
            job.error = f"the solver ended {crashes} times with no result; see the service's log"
            self._end(db, job, "failed")
        elif process.result.outcome is None:
            job.error = str(Refused(process.result.problems))
            self._end(db, job, "failed")
        else:
            self._keep(db, job, process.result.outcome)
            self._end(db, job, "cancelled" if job.cancel_requested else "finished")

    def _keep(self, db: Connection, job: Job, outcome: Outcome) -> None:
        job.summary, job.tables = dict(outcome.summary), list(outcome.tables)
        parts = {f"tables/{name}": to_json(table) for name, table in outcome.tables.items()}
        self._store.save_parts(db, job, parts | {"orders": to_json(outcome.commitments)})

    def _end(self, db: Connection, job: Job, state: q.State) -> None:
        job.state = state
        self._crashes.pop(job.job_id, None)
        self._store.save(db, job)
        self._store.forget_part(db, job, "assignment")
        log.info("job ended", job_id=job.job_id, state=state)

    def _table(self, db: Connection, question: q.ReadResultTable) -> q.TableRows:
        job = self._with_result(question.job_id)
        if question.name not in job.tables:
            message = f"the job has no table {question.name!r}, only {', '.join(job.tables)}"
            raise NotFound(Problem(message, field="name"))
        table = from_json(self._store.part(db, job, f"tables/{question.name}"))
        rows = table["rows"][question.offset :][: question.limit]
        return q.TableRows(columns=table["columns"], rows=rows, total=len(table["rows"]))
