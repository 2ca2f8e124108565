from functools import partialmethod

import pytest
from streamlit.runtime.scriptrunner import ScriptRunner

from pages.widgets.common.layout import show_error


@pytest.fixture(autouse=True)
def no_compiling(monkeypatch):
    monkeypatch.setattr("pages.widgets.common.layout.start_compiling", lambda: None)


@pytest.fixture
def started(monkeypatch):
    """The solves that a screen starts. Each is really solved, but at once and for at most a second."""
    jobs = []

    def solve_at_once(_, job):
        if hasattr(job, "run_here"):
            jobs.append(job)
            ticks = iter(range(100))
            job.run_here(should_stop=lambda: next(ticks, 100) > 4)

    monkeypatch.setattr("relocation_core.jobs.queue.JobQueue.submit", solve_at_once)
    return jobs


@pytest.fixture(autouse=True)
def errors_shown_as_by_the_server(monkeypatch):
    """AppTest makes no `st.App`, and takes no handler."""
    monkeypatch.setattr(ScriptRunner, "__init__", partialmethod(ScriptRunner.__init__, on_script_error=show_error))
