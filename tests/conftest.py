"""One running system for all tests that can share it, and real servers for those that cannot."""

import os
import secrets
from contextlib import ExitStack

import pytest

from tests.support.servers import PostgresServer, RedisServer
from tests.support.system import System


def pytest_addoption(parser):
    parser.addoption(
        "--real-servers",
        action="store_true",
        help="run the shared systems on Redis and PostgreSQL, not on Valkey and SQLite",
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skipping_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skipping_in_ci((yield))


def _no_skipping_in_ci(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"CI must not skip: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def postgres():
    """Shared, so a test that crashes it starts it again."""
    server = PostgresServer()
    yield server
    server.remove()


@pytest.fixture
def redis_server():
    server = RedisServer()
    yield server
    server.kill()


@pytest.fixture(scope="session")
def new_servers(request):
    """Gives the settings for one more system, which without --real-servers needs none."""
    with ExitStack() as stack:

        def start():
            if not request.config.getoption("--real-servers"):
                return {}
            stack.callback((broker := RedisServer()).kill)
            stack.callback((database := PostgresServer()).remove)
            return {"redis_url": broker.url, "database_url": database.new_database()}

        yield start


@pytest.fixture(scope="session")
def system(tmp_path_factory, new_servers):
    """`planloop up`, with no keys. A test works in a `plant` of its own, and harms no process."""
    with System(tmp_path_factory.mktemp("system"), **new_servers()) as system:
        yield system


@pytest.fixture
def plant():
    """The name of a plant that no other test uses."""
    return f"plant-{secrets.token_hex(4)}"
