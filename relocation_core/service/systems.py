"""Saved systems and their nights, for programs and for `relocate system` and `relocate night`."""

import datetime as dt
import os
from collections.abc import Callable, Sequence

from relocation_core.importing.reading.sources import uploads_from_places
from relocation_core.model.errors import InputError
from relocation_core.model.home import data_folder
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import shown
from relocation_core.nights.night import night_from_scenario
from relocation_core.roads.fetching import check_address
from relocation_core.service.routine import Routine
from relocation_core.solvers.options import Progress
from relocation_core.storage.lists import entries
from relocation_core.storage.store import open_store


def add_system(scenario: Scenario, *, workspace: str | None = None, feed: str = "", time_zone: str = "") -> str:
    """Save a scenario as a system in the dashboard's data folder, and return the system's id.

    `workspace` is the `w=` of a dashboard address; without one, a new workspace is made. `feed` is the web address of
    its counts, and `time_zone` a name such as "Europe/Oslo". Raises InputError, and then saves nothing.
    """
    draft = scenario.as_scenario().replace(date="", time_zone=time_zone or scenario.time_zone)
    if draft.now:
        raise InputError("This scenario is only the rest of a night, with drivers underway. Give the whole night's.")
    if feed:
        check_address(feed)
    store = open_store(data_folder())
    with store.database.change():
        home = store.create(draft) if workspace is None else store.find(workspace)
        if home is None:
            raise InputError(f"There is no workspace {shown(workspace)} in {store.folder}. Give the w= of its address.")
        night = home.last_opened() if workspace is None else home.add_system(night_from_scenario(draft))
        [system] = home.columns("nights", night, "system")
        home.change_feed(system, address=feed.strip())
    return str(system)


def plan_night(
    system: str,
    date: dt.date | str | None = None,
    *,
    counts: Sequence[str | os.PathLike[str]] = (),
    time_limit: float | None = None,
    trust_counts: bool = False,
    add_new: bool = False,
    even: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[Scenario, Plan]:
    """Plan a system's night, file it under its date, and return its scenario and plan.

    `date` is the evening's, by default tonight's. `counts` are files; without any, the system's feed is fetched.
    `time_limit` is in seconds. With `add_new`, stations that are new in the counts join the system.
    `even` is as in `SolveOptions`.
    Raises InputError if the counts are closed, stale or another system's, unless told to `trust_counts`.
    """
    routine = routine_of(system)
    readings = routine.read(uploads_from_places([counts] if isinstance(counts, str | os.PathLike) else counts))
    limit = {} if time_limit is None else {"time_limit": time_limit}
    job = routine.plan(readings, date, trust_counts=trust_counts, add_new=add_new, even=even, **limit)[2]
    return job.scenario, job.run_here(on_progress, should_stop)


def list_nights(system: str) -> dict[str, str]:
    """The system's nights by date, the earliest first, each with its plan in a sentence."""
    nights = entries(routine_of(system).workspace, "nights", system)
    return {night.date: night.summary for night in reversed(nights) if night.date}


def routine_of(system: str) -> Routine:
    store = open_store(data_folder())
    if (workspace := store.home_of(system)) is None:
        raise InputError(
            f"There is no system {shown(system)} in {store.folder}. Give the id that `relocate system add` printed, "
            "or that Saved shows under More, Feed."
        )
    return Routine(workspace, system)
