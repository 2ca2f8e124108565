import os
import tempfile

import pytest

from relocation_core.storage.store import Store
from tests.desks import desk_of
from tests.feeds import Feed
from tests.scenarios import line

# Inherited by every process that a test starts.
_home = tempfile.TemporaryDirectory(prefix="convoy-planner-tests-", ignore_cleanup_errors=True)
os.environ["CONVOY_PLANNER_HOME"] = _home.name


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def desk(store):
    return desk_of(line(name="Line"), store=store)


@pytest.fixture
def workspace(desk):
    return desk.workspace


@pytest.fixture
def feed(monkeypatch):
    monkeypatch.setenv("CONVOY_PLANNER_ALLOW_PRIVATE_URLS", "127.0.0.1")
    with Feed(9, 2, 4) as serving:
        yield serving


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A solve survives the failure of a part, and a test must not. Child processes log to the standard error."""
    report = yield
    has_failed = "A part of a solve failed" in report.caplog + report.capstderr
    if report.when == "call" and report.passed and has_failed != bool(item.get_closest_marker("a_part_fails")):
        report.outcome = "failed"
        report.longrepr = "A part of a solve failed: see the log." if has_failed else "No failure was logged."
    return report
