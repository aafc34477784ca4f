"""Which replicas are alive, and which of them holds each plant.

A lease reads `NAME ADDRESS TOKEN`. A process with the holder's name takes it at once, since it is
the holder started again. The token is new whenever the lease had to be set, which tells those who
wait for an answer that their question may be lost.
"""

import math
import secrets
from collections.abc import Collection
from typing import Any, NamedTuple

from planloop._delivery import keys

BEAT_SECONDS = 2.0
LEASE_SECONDS = 8

_ROLL_CALL = """
local now = tonumber(redis.call('TIME')[1])
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2] .. ' ' .. (now + ARGV[3]))
local alive, all = {}, redis.call('HGETALL', KEYS[1])
for at = 1, #all, 2 do
    if tonumber(string.match(all[at + 1], '%d+$')) < now then
        redis.call('HDEL', KEYS[1], all[at])
    else
        table.insert(alive, all[at] .. ' ' .. all[at + 1])
    end
end
return alive
"""
_CLAIM = """
local holder = redis.call('GET', KEYS[1])
if holder and string.find(holder, ARGV[1] .. ' ' .. ARGV[2] .. ' ', 1, true) == 1 then
    return redis.call('EXPIRE', KEYS[1], ARGV[4])
end
if holder and string.find(holder, ARGV[1] .. ' ', 1, true) ~= 1 then return 0 end
redis.call('SET', KEYS[1], table.concat(ARGV, ' ', 1, 3), 'EX', ARGV[4])
return 1
"""
_RELEASE = """
if string.find(redis.call('GET', KEYS[1]) or '', ARGV[1], 1, true) then
    redis.call('DEL', KEYS[1])
end
"""


class Member(NamedTuple):
    service: str
    name: str
    address: str
    """Its mailbox, which is new at each start."""

    def roll_call(self, redis: Any) -> Any:
        """Say that this replica lives. `members` reads the result."""
        field = f"{self.service} {self.name}"
        return redis.eval(_ROLL_CALL, 1, keys.REPLICAS, field, self.address, LEASE_SECONDS)

    def sign_off(self, redis: Any) -> Any:
        return redis.hdel(keys.REPLICAS, f"{self.service} {self.name}")

    def claim(self, redis: Any, plant: str) -> Any:
        """Take or renew a lease. The result is 0 if another has it."""
        lease = self.name, self.address, secrets.token_hex(4), LEASE_SECONDS
        return redis.eval(_CLAIM, 1, keys.lease(plant, self.service), *lease)

    def release(self, redis: Any, plant: str) -> Any:
        return redis.eval(_RELEASE, 1, keys.lease(plant, self.service), self.address)


def members(roll_call: list[bytes]) -> list[Member]:
    return [Member(*line.decode().split()[:3]) for line in roll_call]


def address_in(lease: bytes) -> str:
    return lease.decode().split()[1]


def fair_share(plants: Collection[str], replicas: Collection[Member]) -> int:
    return math.ceil(len(plants) / len(replicas))
