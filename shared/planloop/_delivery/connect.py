"""Finding Redis from the settings, for services and for commands."""

from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

import redis
from redis.connection import parse_url

from planloop._delivery import keys
from planloop._problems import Problem, Refused
from planloop._settings import Settings

SETTING = "PLANLOOP_REDIS_URL"


def redis_url(settings: Settings) -> str:
    if settings.redis_url is None:
        message = "is not set; a service on its own needs a Redis, which `planloop up` would start"
        raise Refused(Problem(message, field=SETTING))
    url = settings.redis_url.get_secret_value()
    with suppress(ValueError):
        parse_url(url)  # type: ignore[no-untyped-call]
        parts = urlsplit(url)
        # A password with a / or a # would be taken for the address, and shown in errors.
        if parts.scheme == "unix" or "@" not in parts.path + parts.fragment:
            return url
    message = (
        "must be redis://, rediss:// (TLS) or unix://, as in redis://:PASSWORD@HOST:6379/0,"
        " with the password percent-encoded"
    )
    raise Refused(Problem(message, field=SETTING))


def reach_redis(settings: Settings) -> redis.Redis:
    """A client that has been seen to work, or a refusal that says why not."""
    try:
        client = redis.from_url(redis_url(settings))
        client.ping()
    except (redis.RedisError, TypeError) as error:
        raise Refused(Problem(f"cannot use Redis: {error}", field=SETTING)) from None
    return client


def gateway_joins(settings: Settings, replica: str) -> Callable[[], bool]:
    """Gives the test of whether a gateway of that name, yet to be started, has joined."""
    client, field = reach_redis(settings), f"gateway {replica}"
    client.hdel(keys.REPLICAS, field)

    def has_joined() -> bool:
        with suppress(redis.RedisError):
            return bool(client.hexists(keys.REPLICAS, field))
        return False

    return has_joined


def forget_streams(client: redis.Redis) -> None:
    """Remove what another database's services left, which would be taken for this one's."""
    for key in client.scan_iter(keys.ALL_OF_PLANTS, count=1_000):
        if keys.is_internal(key):
            client.unlink(key)
    client.unlink(keys.PLANTS)
