"""From a night to what is solved for it, and how. This is where a plan becomes a revision."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relocation_core.editing.tonight import exception_sentence
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan, Revision
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.nights.events import Event, Replanned
from relocation_core.nights.night import Night
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.options import SolveOptions

QUICKLY = 3.0  # seconds for a mend or a re-plan: people are waiting


class KeptInTheWay(InputError):
    """It could be done if the kept tours were released."""


@dataclass(frozen=True)
class Order:
    """Each plan that comes of it gets the `revision`. A re-plan's order has the event as its `cut`."""

    scenario: Scenario
    options: SolveOptions
    revision: Revision | None = None
    cut: Replanned | None = None

    def marked(self, plan: Plan) -> Plan:
        return plan.replace(revision=self.revision)


def usual_time_limit(draft: Draft, method: str = "auto") -> int:
    """Seconds that give a good plan at this size."""
    if method == "ten":
        return 60
    return 10 if len(draft.stations) <= 500 else 30


def order_for(night: Night, *, afresh: bool = False, **choices: Any) -> Order:
    """`choices` are fields of `SolveOptions`. The aim is by default that of the night's plan, else its usual one.

    The solve starts from the night's plan, unless it is to be `afresh`. Kept tours stay either way.
    """
    scenario, plan, keep = night.scenario or night.draft.as_scenario(), night.plan, night.kept
    aim = plan.objective if plan and scenario.can_aim_for(plan.objective) else scenario.usual_objective
    method = choices.get("method", "auto")
    usual: dict[str, Any] = {"objective": aim, "time_limit": usual_time_limit(scenario, method), "keep": keep}
    usual["start"] = plan if plan and (keep or (plan.tours and not afresh)) else None
    if cut := pending_cut(night):
        usual |= {"time_limit": QUICKLY, "start": cut.start, "keep": (), "steady": True}
    elif plan and (refusal := why_not_kept(scenario, plan, keep)):
        raise KeptInTheWay(refusal)
    return Order(scenario, SolveOptions(**usual | choices), next_revision(night), cut)


def pending_cut(night: Night) -> Replanned | None:
    """A re-plan that has no plan yet."""
    return next((event for event in reversed(night.pending) if isinstance(event, Replanned) and event.start), None)


def next_revision(night: Night) -> Revision | None:
    """What the night's next plan revises. Nothing, while the planner is only trying settings before the shift."""
    plan, cut, issued = night.plan, pending_cut(night), night.issued
    happened = tuple(sentence for event in night.pending for sentence in event.happened)
    if cut and cut.start and cut.start.revision:
        before = cut.start.revision
    elif plan and (plan.revision or (plan.tours and (happened or issued[-1].handed_out))):
        before = dataclasses.replace(plan.revision or Revision(None), earlier=plan.tours)
    else:
        return None
    numbers = [event.revision for event in night.ever_issued]
    number = 1 + max([plan.revision.number if plan and plan.revision else 0, *numbers])
    return dataclasses.replace(
        before, number=number, happened=happened or (() if cut else ("The plan was solved again.",))
    )


def with_exception(night: Night, edit: Callable[..., Scenario], station_id: str, *details: object) -> Night:
    """`edit` is one of `editing.tonight`, and `details` its arguments after the station."""
    scenario, tours = night.scenario or night.draft.as_scenario(), night.plan.tours if night.plan else ()
    changed = edit(scenario, station_id, *details, tours=tours, keep=night.kept)
    if changed is scenario:
        return night
    station = changed.station(station_id)
    said = exception_sentence(changed, station) if station.exception else f"The exception at {station.label} is undone."
    return night.becoming(changed, Event(happened=(said,)))
