"""Who may write a plant, and which Redis is whose."""

import asyncio
from contextlib import suppress

import psycopg
import pytest

from planloop._delivery import keys, leases, tenure
from planloop._delivery.replica import Replica
from planloop._problems import Refused, Unavailable
from planloop._storage.database import OUTAGES
from tests.support.servers import RedisServer, certificate, free_port
from tests.support.tally import PLANT, Rig, until

on_postgresql = pytest.mark.parametrize("rig", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("rig", ["sqlite"], indirect=True)


async def test_a_holder_cannot_commit_once_another_has_taken_the_plant(rig):
    database = rig.database("tally")
    old, _ = tenure.begin(database, PLANT)
    new, _ = tenure.begin(database, PLANT)
    with database.connect_for(PLANT) as db:
        tenure.confirm(db, PLANT, new)
        with pytest.raises(tenure.Fenced):
            tenure.confirm(db, PLANT, old)


@on_postgresql
async def test_a_holder_that_is_stuck_in_a_transaction_does_not_block_the_next(rig, redis_server):
    rig.script.pauses = False
    rig.log("slow")
    rig.start_worker()
    await until(rig.script.in_long_turn.is_set)
    lease = keys.lease(PLANT, "tally")
    successor = rig.start_worker()
    redis_server.client.set(lease, f"{successor.me.name} earlier 0")

    assert await rig.ask(as_of=1) == ["slow"]
    rig.script.may_finish.set()
    rig.log("next")
    assert await rig.ask(as_of=2) == rig.stored() == ["next", "slow"]
    assert rig.dead_letters() == []


@on_postgresql
async def test_a_gateway_that_froze_amid_a_batch_of_rows_does_not_block_the_log(rig, monkeypatch):
    monkeypatch.setattr("planloop._storage.database.STALL_SECONDS", 0.2)
    rig.log("a")

    def freeze_while_another_logs():
        with rig.bus.appending(PLANT) as log, log.db.connection.driver_connection.pipeline():
            log.db.exec_driver_sql("DELETE FROM outbox")
            rig.log("b")

    with pytest.raises((psycopg.OperationalError, *OUTAGES)):
        await asyncio.to_thread(freeze_while_another_logs)
    rig.start_worker()
    assert await rig.ask(as_of=2) == ["a", "b"]


@on_sqlite
async def test_a_gateway_cannot_log_intake_entries_once_another_has_taken_the_plant(rig):
    def confirm():
        with rig.bus.appending("main") as log:
            rig.bus.confirm_holding(log.db, "main")

    await until(lambda: tenure.plants(rig.bus.database) and not rig.bus.troubles())
    confirm()
    tenure.begin(rig.bus.database, "main")
    with pytest.raises(Unavailable):
        confirm()


@on_sqlite
async def test_a_replica_stops_even_if_the_client_of_redis_loses_the_cancellation(rig, monkeypatch):
    in_command = asyncio.Event()

    async def lose_it(_):
        in_command.set()
        with suppress(asyncio.CancelledError):
            await asyncio.Future()

    monkeypatch.setattr(Replica, "_beat", lose_it)
    await in_command.wait()
    await rig.stop(rig.bus)
    assert not rig.bus.broker.blocking.exists(keys.REPLICAS)


@on_postgresql
async def test_replicas_share_the_plants_evenly_and_keep_them_apart(rig, redis_server):
    plants = ["p1", "p2", "p3", "p4"]
    for plant in plants:
        rig.log(f"order of {plant}", plant=plant)
    first = rig.start_worker()
    await rig.ask(as_of=1, plant="p4")
    rig.start_worker()

    def held_by_first():
        holders = redis_server.client.mget(keys.lease(plant, "tally") for plant in plants)
        return all(holders) and [leases.address_in(h) for h in holders].count(first.me.address)

    await until(lambda: held_by_first() == 2)
    for plant in plants:
        assert await rig.ask(as_of=1, plant=plant) == [f"order of {plant}"]


@on_sqlite
async def test_the_gateway_is_ready_only_when_each_plant_has_a_holder(rig):
    rig.log("a")
    assert await rig.bus.unready() == ["tally: not running"]
    worker = rig.start_worker()
    await rig.ask(as_of=1)
    await until(lambda: not worker.troubles() and not rig.bus.troubles())
    assert await rig.bus.unready() == []


@on_sqlite
async def test_another_database_gets_a_redis_only_when_its_user_has_gone(
    rig, redis_server, tmp_path, monkeypatch
):
    rig.log("old 1", "old 2")
    monkeypatch.setattr(leases, "LEASE_SECONDS", 1)
    await rig.stop(rig.bus)
    redis_server.client.set(keys.IN_USE, 1)
    other = Rig(redis_url=redis_server.url, data=tmp_path / "other")
    with pytest.raises(Refused, match="another planloop"):
        await other.bus.run()

    monkeypatch.setattr(leases, "LEASE_SECONDS", 8)
    redis_server.client.delete(keys.IN_USE)
    other.bus = other.start(other.new_gateway())
    await until(lambda: not other.bus.troubles())
    other.log("new")
    other.start_worker()
    assert await other.ask(as_of=1) == ["new"]
    await other.close()


async def test_urls_may_carry_passwords_and_tls(postgres, tmp_path):
    cert, key = await asyncio.to_thread(certificate, tmp_path)
    port = free_port()
    tls = {"port": port, "cert-file": cert, "key-file": key, "auth-clients": "no"}
    server = RedisServer(*(str(word) for n, v in tls.items() for word in (f"--tls-{n}", v)))
    secure = server.url.replace("redis:", "rediss:").replace(f":{server.port}/", f":{port}/")
    rig = Rig(
        redis_url=f"{secure}?ssl_ca_certs={cert}",
        database_url=f"{postgres.new_database()}?sslmode=verify-full&sslrootcert={postgres.cert}",
    )
    try:
        rig.start(rig.bus)
        rig.start_worker()
        rig.log("a")
        assert await rig.ask(as_of=1) == ["a"]
    finally:
        await rig.close()
        server.kill()


async def test_a_wrong_redis_password_is_refused_and_not_repeated(redis_server, tmp_path):
    rig = Rig(redis_url=f"redis://:not-this-one@127.0.0.1:{redis_server.port}", data=tmp_path)
    with pytest.raises(Refused, match="PLANLOOP_REDIS_URL: cannot use Redis") as refusal:
        await rig.bus.run()
    assert "not-this-one" not in str(refusal.value)
    await rig.close()
