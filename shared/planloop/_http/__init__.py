"""What every service's routes are written with. The gateway serves them all from one app.

A route names the role it needs and gets a `Desk` for the plant in `?plant=`:

    @router.put("/v1/ramp-plans/{program_id}")
    async def save(program_id: str, desk: AsPlanner) -> Summary:
        await desk.submit(RampPlanSaved(...))
        return await desk.ask(ReadSummary(program_id=program_id))

It refuses by raising `Refused`, which is answered as application/problem+json.
"""

from planloop._http.access import Caller, Forbidden, NotSignedIn, Role, caller_of
from planloop._http.desk import (
    Accepted,
    AsAdmin,
    AsOrderEntry,
    AsPlanner,
    AsReader,
    Desk,
    Gateway,
    NoSuchPlant,
    PlantName,
    Submission,
)
from planloop._http.downloads import download
from planloop._http.paging import Page, Paged, Paging
from planloop._http.problems import ProblemDetails, problem_response, problems_of
from planloop._http.uploads import UPLOAD_BODY, Upload, Uploads, read_uploads

__all__ = [
    "UPLOAD_BODY",
    "Accepted",
    "AsAdmin",
    "AsOrderEntry",
    "AsPlanner",
    "AsReader",
    "Caller",
    "Desk",
    "Forbidden",
    "Gateway",
    "NoSuchPlant",
    "NotSignedIn",
    "Page",
    "Paged",
    "Paging",
    "PlantName",
    "ProblemDetails",
    "Role",
    "Submission",
    "Upload",
    "Uploads",
    "caller_of",
    "download",
    "problem_response",
    "problems_of",
    "read_uploads",
]
