"""Messages between processes that are not events: questions, their answers, and wake-ups.

Each process reads one stream, its mailbox. Mail may be lost with Redis, so whoever asks watches
the plant's lease, and asks again when it changes.
"""

import json
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

from planloop._delivery import keys
from planloop._problems import Conflict, NotFound, Problem, Refused, TooLarge, Unavailable

MAILBOX_SECONDS = 60


class Kind(StrEnum):
    QUESTION = "question"
    STATUS = "status"
    METRICS = "metrics"
    WAKE = "wake"

    ANSWER = "answer"
    """The whole answer, or the end of one that came in parts."""
    PART = "part"
    REFUSAL = "refusal"
    NOT_HERE = "not-here"


class Mail(NamedTuple):
    kind: Kind
    mail_id: str = ""
    body: bytes = b""
    sender: str = ""
    plant: str = ""
    subject: str = ""
    """A question's type. One with none only waits for `as_of`."""
    as_of: int = 0
    seconds: float = 0
    correlation_id: str = ""

    @classmethod
    def of(cls, fields: dict[bytes, bytes]) -> Self:
        kind, *rest = json.loads(fields[b"head"])
        return cls(Kind(kind), rest[0], fields[b"body"], *rest[1:])

    def post(self, redis: Any, address: str) -> Any:
        """With the asynchronous client, await the result."""
        head = json.dumps([self.kind, self.mail_id, *self[3:]])
        pipeline = redis.pipeline(transaction=False)
        pipeline.xadd(keys.mailbox(address), {"head": head, "body": self.body})
        # The owner may be dead, and then nothing else would remove it.
        pipeline.expire(keys.mailbox(address), MAILBOX_SECONDS)
        return pipeline.execute()

    def reply(self, redis: Any, kind: Kind, body: bytes = b"") -> Any:
        return Mail(kind, self.mail_id, body).post(redis, self.sender)


@dataclass(frozen=True, slots=True)
class Asked:
    mail: Mail
    deadline: float


class ServiceFailed(Refused):
    """A fault in a service, not in the request."""

    status = 500


_REFUSALS = {
    kind.status: kind
    for kind in (Refused, NotFound, Conflict, TooLarge, Unavailable, ServiceFailed)
}


def pack_refusal(refusal: Refused) -> bytes:
    return json.dumps([refusal.status, [asdict(p) for p in refusal.problems]]).encode()


def unpack_refusal(body: bytes) -> Refused:
    status, problems = json.loads(body)
    refusal = _REFUSALS.get(status, Refused)(Problem(**problem) for problem in problems)
    refusal.status = status
    return refusal
