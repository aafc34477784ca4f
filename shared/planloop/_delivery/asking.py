"""Asking a service, wherever its plant is held and however often that changes meanwhile."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import structlog
from redis import RedisError

from planloop._delivery import keys, leases
from planloop._delivery.mail import Kind, Mail, unpack_refusal
from planloop._delivery.replica import Replica
from planloop._events.base import Question
from planloop._problems import Unavailable

_WATCH_SECONDS = 1.0
_RETRY_SECONDS = 0.05


class _Lost(Exception):
    """The question, or the rest of its answer, will not be answered by whom it was sent to."""


@cache
def answer_type(kind: type[Question[Any]]) -> Any:
    for base in kind.__mro__:
        if issubclass(base, Question) and (given := base.__pydantic_generic_metadata__["args"]):
            return given[0]
    raise TypeError(f"{kind.__name__} does not say what its answer is")


async def parts_of_answer(
    replica: Replica,
    service: str,
    plant: str,
    question: Question[Any] | None,
    as_of: int,
    seconds: float,
) -> AsyncIterator[bytes]:
    """`seconds` is for the first part, and again for each that follows."""
    clock = asyncio.get_running_loop().time
    deadline = clock() + seconds
    redis, lease = replica.broker.redis, keys.lease(plant, service)
    mail = Mail(
        Kind.QUESTION,
        body=question.__pydantic_serializer__.to_json(question) if question else b"",
        plant=plant,
        subject=type(question).__name__ if question else "",
        as_of=as_of,
        correlation_id=structlog.contextvars.get_contextvars().get("correlation_id", ""),
    )
    begun = False
    while not begun and clock() < deadline:
        with (
            suppress(_Lost, RedisError, TimeoutError),
            _expecting(replica, mail) as (sent, replies),
        ):
            async with asyncio.timeout_at(deadline):
                if (holder := await redis.get(lease)) is None:
                    raise _Lost
                sent = sent._replace(seconds=deadline - clock())
                await sent.post(redis, leases.address_in(holder))
            while True:
                async with asyncio.timeout_at(deadline):
                    reply = await _next_reply(replies, redis, lease, holder)
                if reply.kind is Kind.REFUSAL:
                    raise unpack_refusal(reply.body)
                begun = True
                yield reply.body
                if reply.kind is Kind.ANSWER:
                    return
                deadline = clock() + seconds
        await asyncio.sleep(min(_RETRY_SECONDS, max(0, deadline - clock())))
    raise Unavailable(f"the {service} service did not answer within {seconds:g} s; try again")


async def _next_reply(replies: asyncio.Queue[Mail], redis: Any, lease: str, holder: bytes) -> Mail:
    while True:
        with suppress(TimeoutError):
            async with asyncio.timeout(_WATCH_SECONDS):
                reply = await replies.get()
            if reply.kind is Kind.NOT_HERE:
                raise _Lost
            return reply
        if await redis.get(lease) != holder:
            raise _Lost


async def inquire(
    replica: Replica, member: leases.Member, kind: Kind, seconds: float
) -> bytes | None:
    """Ask a process about itself. None is no reply in time."""
    with suppress(RedisError, TimeoutError), _expecting(replica, Mail(kind)) as (sent, replies):
        async with asyncio.timeout(seconds):
            await sent.post(replica.broker.redis, member.address)
            return (await replies.get()).body
    return None


@contextmanager
def _expecting(replica: Replica, mail: Mail) -> Iterator[tuple[Mail, asyncio.Queue[Mail]]]:
    """Each try has an id of its own, so that a late reply to an earlier one is dropped."""
    mail_id = secrets.token_hex(8)
    replies: asyncio.Queue[Mail] = asyncio.Queue()
    replica.replies[mail_id] = replies.put_nowait
    try:
        yield mail._replace(mail_id=mail_id, sender=replica.me.address), replies
    finally:
        del replica.replies[mail_id]
