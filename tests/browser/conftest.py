"""One dashboard and one Chromium for all browser tests. Each test's `page` is a new visitor with a new workspace."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

from relocation_core.solvers.runtime.warmup import await_compiler
from tests.browser import driving

expect.set_options(timeout=driving.PATIENCE * 1000)


@pytest.fixture(scope="session")
def browser():
    if driving.find_chromium() is None:
        reason = "No Chromium on PATH. Install it, or set CONVOY_PLANNER_CHROMIUM."
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with sync_playwright() as playwright:
        chromium = driving.launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    await_compiler()
    with driving.Server(tmp_path_factory.mktemp("dashboard")) as running:
        yield running


@pytest.fixture
def page(browser):
    """A blank tab. The test fails if it asks the outside for anything."""
    outside = []
    tab = driving.new_page(browser, outside)
    yield tab
    tab.context.close()
    assert outside == []
