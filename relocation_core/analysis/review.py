"""A plan judged against its scenario as that is now, which may not be as it was solved."""

import dataclasses
from dataclasses import dataclass

from relocation_core.analysis.differences import scenario_changes
from relocation_core.editing.targets import match_totals
from relocation_core.model import rules
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan, Tour
from relocation_core.model.replay import Replay, measured_plan, replay_tours
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.wording import listed

_CHANGES_NAMED = 2


@dataclass(frozen=True)
class Review:
    """`replay` is of `tours` in `scenario`: the draft, unless that is too broken to play anything in (`as_solved`)."""

    scenario: Draft
    tours: tuple[Tour, ...]
    replay: Replay
    out_of_date: bool
    as_solved: bool = False


def edits_sentence(solved: Scenario, draft: Draft) -> str:
    """What has been edited since the solve, as plain text. Names are left out, since no plan depends on them."""
    rows = [row for row in scenario_changes(solved, draft) if not row.what.endswith(": name")]
    named = [f"{row.what} ({' → '.join(filter(None, (row.first, row.second)))})" for row in rows[:_CHANGES_NAMED]]
    more = len(rows) - len(named)
    stay = " Closed hours keep their clock times." * (draft.shift_start != solved.shift_start and bool(draft.closures))
    return f"Changed: {listed(named + [f'{more:,} more'] * bool(more))}.{stay}" if rows else ""


def review(solved: Scenario, plan: Plan, draft: Draft, *, unrepaired: bool = False) -> Review:
    """Replay the plan's tours, or its unrepaired schedule. Totals that differ in mid-edit do not prevent that."""
    tours, unserved = (plan.unrepaired, {}) if unrepaired else (plan.tours, plan.unserved)
    if unrepaired and plan.objective == "value":  # nothing has to move
        unserved = measured_plan(solved, tours, replay_tours(solved, tours), "value").unserved
    try:
        playable = draft.as_scenario() if not draft.problems() else match_totals(draft).as_scenario()
    except InputError:
        return Review(solved, tours, replay_tours(solved, tours, unserved=unserved), out_of_date=True, as_solved=True)
    judged = replay_tours(playable, tours, unserved=unserved)
    if playable.stations == draft.stations:
        return Review(draft, tours, judged, out_of_date=playable.fingerprint != solved.fingerprint)
    violations = [violation for violation in judged.violations if violation.rule != "target"]
    for station in draft.stations:
        violations += rules.target_is_met(draft, station, judged.stock[station.id], unserved.get(station.id, 0))
    return Review(draft, tours, dataclasses.replace(judged, violations=tuple(violations)), out_of_date=True)
