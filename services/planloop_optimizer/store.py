"""What the optimizer keeps: its jobs, what each was given, and what came of it."""

import zlib
from collections.abc import Mapping

from sqlalchemy import Connection, MetaData, select
from sqlmodel import Field, SQLModel

from planloop._storage import delete, table_of, upsert
from planloop_optimizer.questions import Job

metadata = MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredJob(Table, table=True):
    __tablename__ = "jobs"

    plant: str = Field(primary_key=True)
    job_id: str = Field(primary_key=True)
    body: bytes


class StoredPart(Table, table=True):
    """The large parts of a job, as compressed JSON, each read only when it is needed."""

    __tablename__ = "job_parts"

    plant: str = Field(primary_key=True)
    job_id: str = Field(primary_key=True)
    name: str = Field(primary_key=True)
    body: bytes


class Store:
    """One plant's rows."""

    def __init__(self, plant: str) -> None:
        self._plant = plant

    def jobs(self, db: Connection) -> list[Job]:
        """The oldest first."""
        table = table_of(StoredJob)
        bodies = db.scalars(select(table.c.body).where(table.c.plant == self._plant))
        return sorted(map(Job.model_validate_json, bodies), key=lambda j: (j.created_at, j.job_id))

    def save(self, db: Connection, job: Job) -> None:
        upsert(db, StoredJob, [{**self._key(job), "body": job.model_dump_json().encode()}])

    def forget(self, db: Connection, job: Job) -> None:
        delete(db, StoredPart, [self._key(job)])
        delete(db, StoredJob, [self._key(job)])

    def part(self, db: Connection, job: Job, name: str) -> bytes:
        table = table_of(StoredPart)
        query = select(table.c.body).filter_by(**self._key(job), name=name)
        return zlib.decompress(db.execute(query).scalar_one())

    def save_parts(self, db: Connection, job: Job, parts: Mapping[str, bytes]) -> None:
        rows = [
            {**self._key(job), "name": name, "body": zlib.compress(body, 1)}
            for name, body in parts.items()
        ]
        upsert(db, StoredPart, rows)

    def forget_part(self, db: Connection, job: Job, name: str) -> None:
        delete(db, StoredPart, [{**self._key(job), "name": name}])

    def _key(self, job: Job) -> dict[str, str]:
        return {"plant": self._plant, "job_id": job.job_id}
