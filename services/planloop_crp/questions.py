"""What crp's own routes ask of it."""

import datetime as dt

from planloop._events.base import Question
from planloop_crp.engine.prescription import Bucket, Prescription


class FindRemedies(Question[Prescription]):
    """It waits until MRP has answered fact `after`."""

    service = "crp"

    resource_id: str
    date: dt.date
    bucket: Bucket
    after: int
