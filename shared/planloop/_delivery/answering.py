"""The questions that wait for one worker, answered on its thread."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
import structlog
from pydantic import BaseModel, ValidationError
from redis import RedisError

from planloop._delivery.mail import Asked, Kind, Mail, ServiceFailed, pack_refusal
from planloop._delivery.outbox import CHUNK_BYTES
from planloop._delivery.tenure import Fenced
from planloop._delivery.worker import NotYet, Service, Worker
from planloop._events.base import Question
from planloop._problems import Refused, Unavailable
from planloop._storage.database import OUTAGES

_DOWNLOADS = ThreadPoolExecutor(2, "download")

log = structlog.get_logger()


class Questions:
    """Any thread may call `add`."""

    def __init__(self, service: Service, redis: Any) -> None:
        self._service = service
        self._redis = redis
        self._kinds = {kind.__name__: kind for kind in service.questions}
        self._fresh: deque[Asked] = deque()
        self._parked: list[Asked] = []

    def __bool__(self) -> bool:
        return bool(self._fresh)

    def add(self, mail: Mail) -> None:
        self._fresh.append(Asked(mail, time.monotonic() + mail.seconds))

    def unpark(self) -> None:
        """The worker's state has changed."""
        self._fresh.extendleft(reversed(self._parked))
        self._parked.clear()

    def drop_expired(self) -> None:
        now = time.monotonic()
        self._parked = [asked for asked in self._parked if asked.deadline > now]
        while self._fresh and self._fresh[0].deadline <= now:
            self._fresh.popleft()

    def answer(self, worker: Worker, db: sa.Connection, settle: Callable[[bool], None]) -> None:
        """`settle` commits an answer's writes, or with False undoes them.

        Questions that come meanwhile wait for the next call, so that they cannot starve the turns.
        """
        for _ in range(len(self._fresh)):
            asked = self._fresh.popleft()
            if worker.as_of < asked.mail.as_of:
                self._parked.append(asked)
            else:
                self._try(asked, worker, db, settle)

    @property
    def are_parked(self) -> bool:
        """Whether any waits for a later turn."""
        return bool(self._parked)

    def answer_hurried(self, worker: Worker, db: sa.Connection) -> None:
        """In the middle of a turn, whose state is not yet committed."""
        self.unpark()
        for _ in range(len(self._fresh)):
            asked = self._fresh.popleft()
            if (kind := self._kinds.get(asked.mail.subject)) and kind.hurried:
                self._try(asked, worker, db, lambda _: None)
            else:
                self._parked.append(asked)

    def hand_back(self) -> None:
        """The plant has gone to another replica, or is about to."""
        self.unpark()
        while self._fresh:
            self._reply(self._fresh.popleft().mail, Kind.NOT_HERE)

    def _try(
        self, asked: Asked, worker: Worker, db: sa.Connection, settle: Callable[[bool], None]
    ) -> None:
        mail = asked.mail
        if asked.deadline <= time.monotonic():
            return
        if not mail.subject:
            self._reply(mail, Kind.ANSWER)
            return
        try:
            answer = worker.answer(self._question(mail), db)
            settle(True)
            if isinstance(answer, BaseModel):
                self._reply(mail, Kind.ANSWER, answer.__pydantic_serializer__.to_json(answer))
            else:
                _DOWNLOADS.submit(self._stream, asked, answer)
        except NotYet:
            settle(False)
            self._parked.append(asked)
        except Refused as refusal:
            settle(False)
            self._reply(mail, Kind.REFUSAL, pack_refusal(refusal))
        except Fenced:
            self._parked.append(asked)
            raise
        except Exception as error:
            self._reply(mail, Kind.REFUSAL, pack_refusal(self._blame(error)))
            structlog.contextvars.bind_contextvars(correlation_id=mail.correlation_id)
            raise QuestionFailed(mail.subject) from error

    def _question(self, mail: Mail) -> Question[Any]:
        try:
            return self._kinds[mail.subject].model_validate_json(mail.body)
        except (KeyError, ValidationError):
            message = f"this version of {self._service.name} cannot read {mail.subject}"
            raise ServiceFailed(message) from None

    def _stream(self, asked: Asked, pieces: Iterator[bytes]) -> None:
        mail, part = asked.mail, bytearray()
        if asked.deadline <= time.monotonic():
            return
        try:
            for piece in pieces:
                part += piece
                while len(part) >= CHUNK_BYTES:
                    mail.reply(self._redis, Kind.PART, bytes(part[:CHUNK_BYTES]))
                    del part[:CHUNK_BYTES]
        except Refused as refusal:
            self._reply(mail, Kind.REFUSAL, pack_refusal(refusal))
        except Exception as error:
            log.exception("a download failed", plant=mail.plant, correlation_id=mail.correlation_id)
            self._reply(mail, Kind.REFUSAL, pack_refusal(self._blame(error)))
        else:
            self._reply(mail, Kind.ANSWER, bytes(part))

    def _blame(self, error: Exception) -> Refused:
        name = self._service.name
        if isinstance(error, OUTAGES):
            return Unavailable(f"{name} cannot use its database just now; nothing was changed")
        return ServiceFailed(f"{name} failed to answer; its log says why")

    def _reply(self, mail: Mail, kind: Kind, body: bytes = b"") -> None:
        with suppress(RedisError):
            mail.reply(self._redis, kind, body)


class QuestionFailed(Exception):
    """The worker may be left half changed, and no event is to blame."""
