import pytest
from playwright.sync_api import expect, sync_playwright

from planloop_cli.example import example_files
from tests.support.servers import program
from tests.support.system import TODAY
from tests.support.workbench import Workbench

PATIENCE_MS = 90_000


# Not for the session: Playwright runs an event loop that asyncio tests could not run beside.
@pytest.fixture(scope="module")
def browser():
    executable = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


@pytest.fixture
def bench(page, system, plant):
    """The example plant. Any console error that the test did not ask for fails it."""
    system.load(plant, example_files(TODAY))
    with Workbench(page, system.url, plant) as bench:
        yield bench
