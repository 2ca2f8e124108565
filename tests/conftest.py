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
