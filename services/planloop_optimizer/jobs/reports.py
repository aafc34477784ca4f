"""What a solver's process tells the service: one of these as JSON on each line."""

from pydantic import BaseModel

from planloop._problems import Problem
from planloop_optimizer.engine.progress import Outcome, Progress

CANCEL = b"cancel\n"
"""The one thing that the service may say after the assignment."""


class Report(BaseModel):
    """Progress, or as the last line either an outcome or the problems that leave no plan."""

    progress: Progress | None = None
    outcome: Outcome | None = None
    problems: list[Problem] = []
