"""Mend a plan after a change at one station, or solve it again around kept tours."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from relocation_core.editing.tonight import exception_sentence
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan, Revision
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.options import SolveOptions

_SECONDS = 3.0  # the planner is waiting


class KeptInTheWay(InputError):
    """The change could be made if the kept tours were released."""


class Mending(NamedTuple):
    """What to solve and how, and the `revision` for the plan that comes of it."""

    scenario: Scenario
    options: SolveOptions
    revision: Revision


def mend(
    scenario: Scenario,
    plan: Plan,
    edit: Callable[..., Scenario],
    station_id: str,
    *details: object,
    keep: Collection[int] = (),
) -> Mending | None:
    """`edit` is one of `editing.tonight`, and `details` its arguments after the station. None if it changes nothing."""
    changed = edit(scenario, station_id, *details, tours=plan.tours, keep=keep)
    if changed is scenario:
        return None
    if refusal := why_not_kept(changed, plan, keep):
        raise KeptInTheWay(f"Nothing was changed. {refusal}")
    station = changed.station(station_id)
    said = exception_sentence(changed, station) if station.exception else f"The exception at {station.label} is undone."
    return Mending(changed, options_around(changed, plan, keep, _SECONDS, steady=True), next_revision(plan, said))


def options_around(
    scenario: Scenario, plan: Plan, keep: Collection[int], seconds: float, *, steady: bool = False
) -> SolveOptions:
    """With the plan's own aim, unless that was the cost and the rates have gone."""
    aim = plan.objective if scenario.rates or plan.objective != "cost" else "length"
    return SolveOptions(time_limit=seconds, objective=aim, start=plan, keep=tuple(keep), steady=steady)


def next_revision(plan: Plan, *happened: str) -> Revision:
    """For a plan that replaces this one from the same moment on."""
    before = plan.revision or Revision(None, number=0)
    return Revision(before.at, before.done, plan.tours, before.number + 1, happened)


def revision_on_solving_again(plan: Plan, options: SolveOptions) -> Revision | None:
    """The rest of a night never forgets what is done. A whole night that is solved afresh revises nothing."""
    if plan.revision is None or (plan.revision.at is None and not options.keep):
        return None
    return next_revision(plan, "The plan was solved again.")
