import resource

import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body
from tests.support.system import System

MEMORY_CAP = 1_500 * 1024 * 1024
KEYS = """
    secret-read:read secret-order_entry:order_entry secret-planner:planner secret-admin
    secret-east:planner:east:east-office
"""


@pytest.fixture(scope="package")
def locked(tmp_path_factory, new_servers):
    """A system with keys, whose services must outlive every test within a cap on their memory."""
    if not hasattr(resource, "prlimit"):
        pytest.skip("only Linux can cap the memory of a running process")
    settings = {"api_keys": KEYS, "log_level": "debug", **new_servers()}
    with System(tmp_path_factory.mktemp("locked"), **settings) as system:
        services = system.children()
        for process in services.values():
            resource.prlimit(process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        for plant in ("main", "east"):
            with FrontDesk(system.url, plant, "secret-admin") as desk:
                body(desk.load(WORKSHOP))
        yield system
        assert "gateway" in services
        assert system.children() == services, "a service died"


@pytest.fixture
def desk(system):
    """A workshop of the test's own."""
    with FrontDesk(system.url) as desk:
        body(desk.load(WORKSHOP))
        desk.settle()
        yield desk


@pytest.fixture(scope="session")
def shared_workshop(system):
    with FrontDesk(system.url) as desk:
        body(desk.load(WORKSHOP))
        desk.settle()
        yield desk


@pytest.fixture
def unchanged(shared_workshop):
    """A workshop for requests that must log no fact. The test fails if one does."""
    head = shared_workshop.head_seq()
    yield shared_workshop
    assert shared_workshop.head_seq() == head
