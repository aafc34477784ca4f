"""Events on their way out: stored with the state that caused them, then published.

A stream's entries are numbered from 1 with no gaps. Redis keeps the last number published, and
takes only the next one, so any process may publish any entries at any time, and again.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
import structlog
from redis import RedisError

from planloop import _storage
from planloop._delivery import keys, metrics
from planloop._events.base import Event
from planloop._storage.database import OUTAGES, Database
from planloop._storage.tables import OutboxEntry

CHUNK_BYTES = 256 * 1024
STREAM_ENTRIES = 20_000
"""A reader that falls further behind than this is served from the outbox when it comes back."""

_KEPT_FOR_INSPECTION = 16
_CHUNKS_PER_CALL = 32
_OUTBOX = _storage.table_of(OutboxEntry)
_PUBLISH = """
local tip = tonumber(redis.call('HGET', KEYS[2], ARGV[1]) or 0)
if tonumber(ARGV[3]) > tip + 1 and ARGV[2] == '0' then return 0 end
for at = 3, #ARGV, 4 do
    if tonumber(ARGV[at]) > tip then
        redis.call('XADD', KEYS[1], '*',
            'number', ARGV[at], 'seq', ARGV[at + 1], 'more', ARGV[at + 2], 'json', ARGV[at + 3])
        redis.call('HSET', KEYS[2], ARGV[1], ARGV[at])
    end
end
return 1
"""
_TRIM = """
local unread = tonumber(redis.call('HGET', KEYS[2], ARGV[1]) or 0) - tonumber(ARGV[2])
redis.call('XTRIM', KEYS[1], 'MAXLEN', math.min(math.max(unread, ARGV[3]), ARGV[4]))
"""

log = structlog.get_logger()


class Chunk(NamedTuple):
    number: int
    seq: int
    more: bool
    body: bytes


class Span(NamedTuple):
    """What the outbox holds of one stream."""

    plant: str
    stream: str
    first: int
    last: int


def chunks_of(events: Iterable[Event], after: int) -> list[Chunk]:
    chunks: list[Chunk] = []
    for event in events:
        body = event.__pydantic_serializer__.to_json(event)
        for start in range(0, len(body), CHUNK_BYTES):
            end = start + CHUNK_BYTES
            chunks.append(
                Chunk(after + len(chunks) + 1, event.seq, end < len(body), body[start:end])
            )
    return chunks


def store(db: sa.Connection, plant: str, stream: str, chunks: Iterable[Chunk]) -> None:
    rows = ({"plant": plant, "stream": stream, **chunk._asdict()} for chunk in chunks)
    _storage.insert(db, OutboxEntry, rows)


class Outbox:
    """Its methods block, and may be called from any thread."""

    def __init__(
        self, database: Database, redis: Any, readers: Mapping[str, Sequence[str]]
    ) -> None:
        self._database = database
        self._redis = redis
        self._readers = readers

    def publish(self, plant: str, stream: str, chunks: Sequence[Chunk]) -> None:
        """Call it after the commit. What cannot be sent now, `tend` sends later."""
        try:
            if not self._send(plant, stream, chunks, is_oldest=False):
                for span in self.spans():
                    if span[:2] == (plant, stream):
                        self._catch_up(span)
        except (RedisError, *OUTAGES) as error:
            log.debug("events wait in the outbox", plant=plant, stream=stream, error=str(error))

    def spans(self) -> list[Span]:
        which = (_OUTBOX.c.plant, _OUTBOX.c.stream)
        query = sa.select(*which, sa.func.min(_OUTBOX.c.number), sa.func.max(_OUTBOX.c.number))
        with self._database.engine.connect() as db:
            return [Span(*row) for row in db.execute(query.group_by(*which))]

    def tend(self, span: Span, progress: Mapping[str, int] | None) -> None:
        """Send what Redis lacks, and drop what every reader has committed. None is no Redis."""
        plant, stream = span[:2]
        waiting = metrics.OUTBOX_PENDING.labels(plant, stream)
        if progress is None:
            waiting.set(span.last - span.first + 1)
            return
        self._catch_up(span)
        waiting.set(0)
        taken = min(progress.get(f"{stream}:{reader}", 0) for reader in self._readers[stream])
        lengths = _KEPT_FOR_INSPECTION, STREAM_ENTRIES
        self._redis.eval(_TRIM, 2, *_places(plant, stream), stream, taken, *lengths)
        if taken >= span.first:
            with self._database.autocommit() as db:
                db.execute(
                    _OUTBOX.delete().where(_within(plant, stream), _OUTBOX.c.number <= taken)
                )

    def _catch_up(self, span: Span) -> None:
        plant, stream = span[:2]
        tip = int(self._redis.hget(keys.progress(plant), stream) or 0)
        query = sa.select(*(_OUTBOX.c[name] for name in Chunk._fields)).where(
            _within(plant, stream)
        )
        query = query.order_by(_OUTBOX.c.number).limit(_CHUNKS_PER_CALL)
        while tip < span.last:
            with self._database.engine.connect() as db:
                chunks = [Chunk(*row) for row in db.execute(query.where(_OUTBOX.c.number > tip))]
            # Numbers that are missing between Redis and the outbox have been taken by everyone.
            if not chunks or not self._send(plant, stream, chunks, chunks[0].number > tip + 1):
                return
            tip = chunks[-1].number

    def _send(self, plant: str, stream: str, chunks: Sequence[Chunk], is_oldest: bool) -> bool:
        places = _places(plant, stream)
        for start in range(0, len(chunks), _CHUNKS_PER_CALL):
            values = [
                value
                for number, seq, more, body in chunks[start : start + _CHUNKS_PER_CALL]
                for value in (number, seq, int(more), body)
            ]
            if not self._redis.eval(_PUBLISH, 2, *places, stream, int(is_oldest), *values):
                return False
        return True


def _within(plant: str, stream: str) -> sa.ColumnElement[bool]:
    return sa.and_(_OUTBOX.c.plant == plant, _OUTBOX.c.stream == stream)


def _places(plant: str, stream: str) -> tuple[str, str]:
    return keys.stream(plant, stream), keys.progress(plant)
