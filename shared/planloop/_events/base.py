"""What every event and question has in common."""

from typing import ClassVar, Generic, TypeVar

from pydantic import BaseModel, ConfigDict


class Event(BaseModel):
    """An entry of a stream, as plain JSON. A change old readers cannot take is a new version."""

    model_config = ConfigDict(defer_build=True)

    stream: ClassVar[str]

    version: int = 1
    seq: int
    """The number of the last fact that this event reflects."""
    correlation_id: str = ""


Answer = TypeVar("Answer", bound=BaseModel)


class Question(BaseModel, Generic[Answer]):
    """A request to the replica of `service` that holds the plant, answered with an `Answer`."""

    model_config = ConfigDict(defer_build=True)

    service: ClassVar[str]
    hurried: ClassVar[bool] = False
    """Whether a pause in a long turn answers it, whichever fact it was waiting for."""
