"""Clerks enter orders and actuals while the system is broken in every way, over and over."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

import pytest
import sqlalchemy as sa

from planloop._delivery import keys
from planloop._settings import Settings
from planloop._storage.database import Database, location_of
from planloop_cli import wiring
from tests.support.faults import ROUNDS, SEED, STEPS_PER_FAULT, Faults
from tests.support.servers import eventually
from tests.support.system import System
from tests.support.working_day import Clerk, assert_same_books

ENTRIES_AT_REST = 16

pytestmark = pytest.mark.timeout(400 * ROUNDS)


@pytest.fixture(params=["sqlite", "postgresql"])
def troubled(request, clean_days, tmp_path):
    broker = database = None
    urls = {}
    if request.param == "postgresql":
        broker, database = map(request.getfixturevalue, ("redis_server", "postgres"))
        urls = {"redis_url": broker.url, "database_url": database.new_database()}
    with System(tmp_path, log_level="debug", **urls) as system:
        yield system, Faults(system, clean_days, broker, database)


def enter(clerk, broker, steps, part):
    """Some steps go by the intake stream, and an actual from earlier comes again by both ways."""
    chance = random.Random(f"{SEED} {clerk.plant} {part.start}")
    for step in steps[part]:
        clerk.enter(step, broker if chance.random() < 0.25 else None)
    if actuals := [s for s in steps[: part.stop] if s.message["type"] == "receipt_arrived"]:
        clerk.enter(again := chance.choice(actuals))
        clerk.add_to_intake(broker, again.message)


def test_no_fault_loses_or_repeats_a_fact_or_changes_a_promise_or_the_plan(clean_days, troubled):
    system, faults = troubled
    broker, names = system.redis(), faults.in_random_order()
    with ExitStack() as stack:
        clerks = [stack.enter_context(Clerk(system.url, p)).open_example() for p in clean_days]
        desks = stack.enter_context(ThreadPoolExecutor(len(clerks)))
        for number, name in enumerate(names, 1):
            # The others fall into the recovery from the last.
            if number % 2:
                system.wait_until_ready()
            end = None if number == len(names) else number * STEPS_PER_FAULT
            part = slice((number - 1) * STEPS_PER_FAULT, end)
            work = [desks.submit(enter, c, broker, clean_days[c.plant].steps, part) for c in clerks]
            faults.cause(name)
            for entered in work:
                entered.result()
        for clerk in clerks:
            assert clean_days[clerk.plant].books["promise_moves"]
            assert_same_books(clerk.books(), clean_days[clerk.plant].books)

    system.wait_until_ready()
    left = partial(leftovers, system, clean_days)
    eventually(lambda: not left(), what=left)
    for url in ("redis_url", "database_url") & system.settings.keys():
        assert sa.make_url(system.settings[url]).password not in system.log()
    facts = sum(len(day.steps) for day in clean_days.values())
    moves = sum(len(day.books["promise_moves"]) for day in clean_days.values())
    print(f"{len(names)} faults, {facts} facts, {moves} moved promises: {dict(Counter(names))}")


def leftovers(system, plants):
    """Whatever would grow without end if it stayed: entries of streams, outboxes, dead letters."""
    found = {}
    with system.redis() as broker:
        for key in (keys.stream(p, s) for p in plants for s in (*wiring.READERS, keys.INTAKE)):
            found[key] = max(0, broker.xlen(key) - ENTRIES_AT_REST)
    location = location_of(Settings(data=system.data, **system.settings))
    for service in wiring.SERVICES:
        with closing(Database(service, location)) as database, database.engine.connect() as db:
            for table in ("outbox", "dead_letters"):
                found[service, table] = db.scalar(sa.text(f"SELECT count(*) FROM {table}"))
    return {where: count for where, count in found.items() if count}
