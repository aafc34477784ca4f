"""Two machines' worth: two gateways and two of each service, on one Redis and one PostgreSQL."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import islice

import pytest

from planloop._delivery import keys
from planloop_cli import wiring
from tests.support.servers import eventually
from tests.support.system import System
from tests.support.working_day import Clerk, assert_same_books

TAKEOVER_SECONDS = 15


@pytest.fixture
def machines(postgres, redis_server, tmp_path):
    servers = {"redis_url": redis_server.url, "database_url": postgres.new_database()}
    with ExitStack() as stack:
        pair = [System(tmp_path / name, **servers) for name in ("one", "two")]
        for machine in pair:
            stack.callback(machine.stop)
        yield [machine.wait_until_ready() for machine in pair]


@contextmanager
def frozen(machine):
    processes = machine.children().values()
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


class Office:
    """Enters each plant's day, a part at a time, and the plants side by side."""

    def __init__(self, days, broker, desks):
        self._steps = {plant: iter(day.steps) for plant, day in days.items()}
        self._broker, self._desks = broker, desks

    def begin(self, machines, count=None):
        return [self._desks.submit(self._enter, p, machines, count) for p in self._steps]

    def enter(self, machines, count=None):
        for work in self.begin(machines, count):
            work.result()

    def _enter(self, plant, machines, count):
        with ExitStack() as stack:
            clerks = [stack.enter_context(Clerk(machine.url, plant)) for machine in machines]
            for step in islice(self._steps[plant], count):
                clerk = clerks[step.seq % len(clerks)]
                clerk.enter(step, self._broker if step.seq % 3 == 0 else None)

    def holders(self):
        """The machines that have each service's leases. None is a plant that no machine has."""
        return {
            service: {
                (lease := self._broker.get(keys.lease(plant, service))) and lease.split()[0]
                for plant in self._steps
            }
            for service in wiring.WORKERS
        }

    def wait_until_shared_by(self, count):
        eventually(
            lambda: all(len(h) == count and None not in h for h in self.holders().values()),
            what=self.holders,
        )

    def watch_takeover(self, work, what):
        """The leases run on timers, so their time does not depend on the machine's speed."""
        started = time.monotonic()
        self.wait_until_shared_by(1)
        seconds = time.monotonic() - started
        for entered in work:
            entered.result()
        caught_up = time.monotonic() - started
        print(f"{what}: taken over in {seconds:.1f} s, and caught up in {caught_up:.1f} s")
        assert seconds < TAKEOVER_SECONDS


def test_plants_pass_from_a_frozen_or_dead_machine_to_the_other_and_nothing_differs(
    clean_days, machines, redis_server
):
    one, two = machines
    for plant, machine in zip(clean_days, machines, strict=True):
        with Clerk(machine.url, plant) as clerk:
            clerk.open_example()
    with ThreadPoolExecutor(len(clean_days)) as desks:
        office = Office(clean_days, redis_server.client, desks)
        office.wait_until_shared_by(2)
        office.enter(machines, 8)

        work = office.begin([two], 8)
        time.sleep(0.1)
        with frozen(one):
            office.watch_takeover(work, "frozen")
        office.enter(machines, 8)
        office.wait_until_shared_by(2)
        assert "lost the lease" in one.log()

        work = office.begin([one], 8)
        time.sleep(0.1)
        two.kill()
        office.watch_takeover(work, "killed")
        office.enter([one])
    for plant, day in clean_days.items():
        with Clerk(one.url, plant) as clerk:
            assert_same_books(clerk.books(), day.books)
