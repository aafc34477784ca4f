"""Messages that can never be handled: kept in the service's database, and shown on a stream."""

import datetime as dt
import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
import structlog
from redis import RedisError

from planloop import _storage
from planloop._delivery import keys, metrics
from planloop._delivery.broker import Entry
from planloop._delivery.inbox import Letter
from planloop._storage.database import Database
from planloop._storage.tables import DeadLetter

KEPT_STRAYS = 1_000
"""Anyone can add entries to a stream, so only the latest of those are kept. Events all are."""

_SHOWN_BYTES = 16 * 1024
_REASON_CHARACTERS = 2_000
_LETTERS = _storage.table_of(DeadLetter)

log = structlog.get_logger()


def of_letter(service: str, plant: str, letter: Letter) -> DeadLetter:
    stream = letter.kind.stream
    letter_id = letter.letter_id or _id(service, plant, stream, str(letter.number))
    return _dead(letter_id, plant, stream, letter.seq, letter.poison or "", letter.body)


def of_entry(service: str, plant: str, stream: str, entry: Entry, reason: str) -> DeadLetter:
    fields = {_text(name): _text(value) for name, value in entry.fields.items()}
    letter_id = _id(service, plant, stream, entry.entry_id)
    return _dead(letter_id, plant, stream, None, reason, json.dumps(fields).encode())


def fields_of(letter: DeadLetter) -> dict[bytes, bytes]:
    """The entry that `of_entry` was given, byte for byte."""
    return {_bytes(name): _bytes(value) for name, value in json.loads(letter.body).items()}


def store(db: sa.Connection, letters: Sequence[DeadLetter]) -> None:
    _storage.upsert(db, DeadLetter, (letter.model_dump() for letter in letters))


def set_aside(database: Database, redis: Any, letter: DeadLetter) -> None:
    """For an entry that belongs to no turn. One that is read again counts once."""
    strays = sa.select(_LETTERS.c.letter_id).where(
        _LETTERS.c.plant == letter.plant, _LETTERS.c.seq.is_(None)
    )
    too_old = strays.order_by(_LETTERS.c.set_aside_at.desc()).offset(KEPT_STRAYS)
    with database.autocommit() as db:
        if db.scalar(strays.where(_LETTERS.c.letter_id == letter.letter_id)):
            return
        store(db, [letter])
        db.execute(_LETTERS.delete().where(_LETTERS.c.letter_id.in_(too_old)))
    announce(redis, database.service, letter)


def announce(redis: Any, service: str, letter: DeadLetter) -> None:
    about = letter.model_dump(include={"letter_id", "plant", "stream", "reason"})
    log.error("set a message aside", **about)
    metrics.DEAD_LETTERS.labels(letter.plant, letter.stream).inc()
    shown = {**about, "service": service, "body": letter.body[:_SHOWN_BYTES]}
    with suppress(RedisError):
        redis.xadd(keys.stream(letter.plant, keys.DEAD_LETTERS), shown, maxlen=KEPT_STRAYS)


def read(db: sa.Connection, only_to_resend: bool = False) -> list[DeadLetter]:
    query = _LETTERS.select().order_by(_LETTERS.c.seq, _LETTERS.c.set_aside_at)
    rows = db.execute(query.where(_LETTERS.c.resend) if only_to_resend else query)
    return [DeadLetter(**row) for row in rows.mappings()]


def ask_to_resend(db: sa.Connection, letter_id: str) -> None:
    db.execute(_LETTERS.update().where(_LETTERS.c.letter_id == letter_id).values(resend=True))


def discard(db: sa.Connection, letter_id: str) -> None:
    db.execute(_LETTERS.delete().where(_LETTERS.c.letter_id == letter_id))


def _dead(
    letter_id: str, plant: str, stream: str, seq: int | None, reason: str, body: bytes
) -> DeadLetter:
    # A reason may quote the poison, and the database takes neither NUL nor lone surrogates.
    storable = reason[:_REASON_CHARACTERS].encode(errors="replace").decode().replace("\0", " ")
    return DeadLetter(
        letter_id=letter_id,
        plant=plant,
        stream=stream,
        seq=seq,
        reason=storable,
        body=body,
        set_aside_at=dt.datetime.now(dt.UTC).replace(tzinfo=None),
        resend=False,
    )


def _id(*parts: str) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:12]


def _text(raw: bytes) -> str:
    return raw.decode(errors="surrogateescape")


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
