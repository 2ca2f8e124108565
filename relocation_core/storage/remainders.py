"""The rest of a night is a scenario of its own, which remembers the whole night and the plan that it follows."""

import re
from typing import NamedTuple

from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock
from relocation_core.storage.store import Run, Workspace


class Origin(NamedTuple):
    """The ids of the whole night's scenario and of the earlier run. Either is None once it has been deleted."""

    night: str | None
    earlier: str | None


def origin(workspace: Workspace) -> Origin | None:
    """Of the current scenario; None unless that is the rest of a night."""
    query = "SELECT night, earlier FROM remainders WHERE scenario = ?"
    found = workspace.store.database.rows(query, workspace.scenario_id())
    return Origin(*found[0]) if found else None


def open_remainder(workspace: Workspace, rest: Scenario, earlier: Run) -> Scenario:
    """Make `rest` the current scenario, and return it under its new name.

    The scenario before stays as it is, and the name of the `earlier` run says until when it held.
    """
    before, now = origin(workspace), clock(rest, rest.now)
    night = before.night if before else workspace.scenario_id()
    rest = rest.replace(name=_marked(rest.name or "The night", "from", now))
    workspace.rename("runs", earlier.id, _marked(earlier.name, "until the re-plan at", now))
    with workspace.store.database.change() as connection:
        key = workspace.insert_scenario(connection, rest)
        connection.execute("INSERT INTO remainders VALUES (?, ?, ?)", (key, night, earlier.id))
    return rest


def whole_night(workspace: Workspace) -> str:
    """The id of the scenario that the next night's counts belong in."""
    found = origin(workspace)
    return found.night if found and found.night else workspace.scenario_id()


def _marked(name: str, words: str, time: str) -> str:
    """With the words and the time at its end, in place of any from before."""
    mark = f", {words} {time}"
    return re.sub(rf", {words} \d\d:\d\d( \(day \d+\))?$", "", name)[: MAX_TEXT - len(mark)] + mark
