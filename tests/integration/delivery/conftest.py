import pytest

from planloop._delivery import leases
from tests.support.tally import Rig, until


@pytest.fixture(autouse=True)
def quick_beats(monkeypatch):
    monkeypatch.setattr(leases, "BEAT_SECONDS", 0.1)


@pytest.fixture(params=["sqlite", "postgresql"])
async def rig(request, redis_server, tmp_path):
    """A gateway that runs. The test starts the workers."""
    on_postgres = request.param == "postgresql"
    url = request.getfixturevalue("postgres").new_database() if on_postgres else None
    rig = Rig(redis_url=redis_server.url, database_url=url, data=tmp_path)
    rig.start(rig.bus)
    await until(lambda: not rig.bus.troubles())
    yield rig
    await rig.close()
