"""What capacity_plan keeps beside its plant rows. Each plan follows from these."""

from collections.abc import Iterable, Mapping

from sqlalchemy import BigInteger, Connection, MetaData, select
from sqlmodel import Field, SQLModel

from planloop._storage import delete, table_of, upsert
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.programs import Program
from planloop_capacity_plan.engine.tie import Tie

metadata = MetaData()


class Table(SQLModel):
    metadata = metadata


class StoredProgress(Table, table=True):
    __tablename__ = "progress"

    plant: str = Field(primary_key=True)
    as_of: int = Field(sa_type=BigInteger)


class StoredProgram(Table, table=True):
    """The document holds the actuals, notes and scenarios too."""

    __tablename__ = "programs"

    plant: str = Field(primary_key=True)
    program_id: str = Field(primary_key=True)
    document: str
    tie: str | None


class Store:
    """One plant's rows."""

    def __init__(self, plant: str) -> None:
        self._plant = plant

    def load_as_of(self, db: Connection) -> int:
        progress = table_of(StoredProgress).c
        return db.scalar(select(progress.as_of).where(progress.plant == self._plant)) or 0

    def save_as_of(self, db: Connection, as_of: int) -> None:
        upsert(db, StoredProgress, [{"plant": self._plant, "as_of": as_of}])

    def load_programs(self, db: Connection) -> list[Program]:
        stored = table_of(StoredProgram).c
        rows = db.execute(select(stored.document, stored.tie).where(stored.plant == self._plant))
        return [
            Program(
                RampDocument.model_validate_json(document), tie and Tie.model_validate_json(tie)
            )
            for document, tie in rows
        ]

    def save_programs(
        self, db: Connection, programs: Mapping[str, Program], program_ids: Iterable[str]
    ) -> None:
        for program_id in program_ids:
            key = {"plant": self._plant, "program_id": program_id}
            if program := programs.get(program_id):
                document = program.document.model_dump_json(by_alias=True, exclude_none=True)
                tie = program.tie.model_dump_json() if program.tie else None
                upsert(db, StoredProgram, [{**key, "document": document, "tie": tie}])
            else:
                delete(db, StoredProgram, [key])
