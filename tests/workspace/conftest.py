import pytest

from relocation_core.workspace.store import Store
from tests.scenarios import line


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def workspace(store):
    return store.create(line(name="Line"))
