"""The remedies for an overload, and applying one."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict

from planloop._http import Accepted, AsPlanner, AsReader, Desk
from planloop._plant.fields import Date, Id
from planloop._problems import Conflict, Problem
from planloop_crp.engine.prescription import Bucket, Prescription, Remedies, Remedy
from planloop_crp.questions import FindRemedies

router = APIRouter(tags=["Capacity"])


class ChosenRemedy(BaseModel):
    model_config = ConfigDict(extra="forbid")

    resource_id: Id
    date: Date
    bucket: Bucket = "week"
    remedy_id: str


class AppliedRemedy(Accepted):
    remedy: Remedy


@router.get("/v1/remedies")
async def list_remedies(
    desk: AsReader,
    resource_id: Annotated[Id, Query()],
    date: Annotated[Date, Query()],
    bucket: Bucket = "week",
) -> Remedies:
    """What would ease a resource's overload in the week, or on the day, of `date`."""
    return (await _prescription(desk, resource_id, date, bucket)).shown


@router.post("/v1/remedies/apply")
async def apply_remedy(desk: AsPlanner, chosen: ChosenRemedy) -> AppliedRemedy:
    """Work the remedy out again on the plan as it is now, and apply it."""
    found = await _prescription(desk, chosen.resource_id, chosen.date, chosen.bucket)
    for remedy in found.shown.remedies:
        if remedy.remedy_id == chosen.remedy_id:
            # Deferring rewrites whole orders, and must not undo a change made meanwhile.
            if_head = found.shown.as_of if remedy.kind == "defer" else None
            accepted = await desk.submit(found.facts[remedy.remedy_id], if_head=if_head)
            return AppliedRemedy(**accepted.model_dump(), remedy=remedy)
    message = f"{chosen.remedy_id!r} is not among the remedies for that period any more"
    raise Conflict(Problem(message, field="remedy_id"))


async def _prescription(desk: Desk, resource_id: str, date: Date, bucket: Bucket) -> Prescription:
    head = await desk.head()
    question = FindRemedies(resource_id=resource_id, date=date, bucket=bucket, after=head)
    return await desk.ask(question, as_of=head)
