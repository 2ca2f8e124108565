import os
import tempfile

import pytest

from relocation_core.storage.store import Store
from tests.scenarios import line

# Inherited by every process that a test starts.
_home = tempfile.TemporaryDirectory(prefix="convoy-planner-tests-", ignore_cleanup_errors=True)
os.environ["CONVOY_PLANNER_HOME"] = _home.name


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def workspace(store):
    return store.create(line(name="Line"))
