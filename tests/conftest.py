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
        help="run the shared system on Redis and PostgreSQL, not on Valkey and SQLite",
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
def system(request, tmp_path_factory):
    """`planloop up`, with no keys. A test works in a `plant` of its own, and harms no process."""
    with ExitStack() as stack:
        servers = {}
        if request.config.getoption("--real-servers"):
            stack.callback((broker := RedisServer()).kill)
            stack.callback((database := PostgresServer()).remove)
            servers = {"redis_url": broker.url, "database_url": database.new_database()}
        yield stack.enter_context(System(tmp_path_factory.mktemp("system"), **servers))


@pytest.fixture
def plant():
    """The name of a plant that no other test uses."""
    return f"plant-{secrets.token_hex(4)}"
