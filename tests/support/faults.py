"""What can go wrong with a running system, done to one that a test has started."""

import os
import random
import time
from contextlib import suppress
from functools import partial

import psutil
import redis

from planloop._delivery import keys
from planloop_cli import wiring
from tests.support.servers import eventually

ROUNDS = int(os.environ.get("PLANLOOP_TEST_FAULT_ROUNDS", "1"))
"""How often each kind of fault comes."""
SEED = int(os.environ.get("PLANLOOP_TEST_FAULT_SEED", "1"))
LONGEST_ROUND = 13
STEPS_PER_FAULT = 4

_DELAY_SECONDS = 0.5


class Faults:
    """Without `broker` and `database`, the system is on its embedded Valkey and SQLite."""

    def __init__(self, system, plants, broker=None, database=None):
        self._system, self._broker, self._database = system, broker, database
        self._redis = system.redis()
        self._plants = plants
        self._random = random.Random(SEED)
        self._delayed = []
        self.kinds = {f"kill {name}": partial(self._kill, name) for name in wiring.SERVICES} | {
            "kill the broker": self._kill_broker,
            "kill up": self._kill_up,
            "empty Redis": lambda: self._when_reachable(self._redis.flushall),
            "repeat messages": lambda: self._when_reachable(self._repeat),
            "delay messages": lambda: self._when_reachable(self._delay),
        }
        if database:
            self.kinds["restart PostgreSQL"] = self._restart_database

    def in_random_order(self):
        """Each kind once in a round."""
        names = list(self.kinds)
        return [name for _ in range(ROUNDS) for name in self._random.sample(names, len(names))]

    def cause(self, name):
        # So that it falls anywhere in the work on the facts that are being entered.
        time.sleep(self._random.uniform(0, 0.15))
        late, self._delayed = self._delayed, []
        self.kinds[name]()
        self._when_reachable(lambda: self._add(late))

    def _child(self, name):
        return eventually(lambda: self._system.children().get(name), what=lambda: name)

    def _kill(self, name):
        self._child(name).kill()

    def _kill_broker(self):
        if self._broker:
            self._broker.kill()
            self._broker.start()
        else:
            self._kill("valkey")

    def _kill_up(self):
        self._system.kill()
        self._system.start()
        self._system.wait_until_ready()
        self._redis = self._system.redis()

    def _restart_database(self):
        self._database.crash()
        self._database.start()

    def _repeat(self):
        self._add(self._entries(wiring.READERS))

    def _delay(self):
        """A reader is stopped, and what it is sent meanwhile comes after the next fault."""
        name = self._random.choice(["crp", "mrp", "reporting"])
        reader = self._child(name)
        reader.suspend()
        try:
            time.sleep(_DELAY_SECONDS)
            self._delayed = self._entries(s for s in wiring.READERS if name in wiring.READERS[s])
            for key, entry_id, _ in self._delayed:
                self._redis.xdel(key, entry_id)
        finally:
            with suppress(psutil.NoSuchProcess):
                reader.resume()

    def _entries(self, streams):
        names = [keys.stream(plant, stream) for stream in streams for plant in self._plants]
        return [(key, *entry) for key in names for entry in self._redis.xrange(key)]

    def _add(self, entries):
        calls = self._redis.pipeline(transaction=False)
        for key, _, fields in self._random.sample(entries, len(entries)):
            calls.xadd(key, fields)
        calls.execute()

    def _when_reachable(self, act):
        def done():
            with suppress(redis.ConnectionError):
                act()
                return True

        eventually(done)
