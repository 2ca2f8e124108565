"""A figure that a reason states as proved must hold with overtime too, since a reader takes it so."""

import re
from functools import cache

import pytest

from relocation_core import SolveOptions, solve
from relocation_core.solvers.bounds.obstacles import find_obstacle, too_little_time
from relocation_core.solvers.network import Network
from tests.scenarios import line
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.judging import scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import cases, night_of

CASES = cases(45, [(), ("handling",), ("crew",), ("crew", "underway"), ("ranges", "underway")])
CASES += cases(6, [("breaks",), ("breaks", "crew", "underway")])
CLAIMS = {
    "work": r"The work takes at least (\d+) min",
    "finish": r"a night that serves .* takes at least (\d+) min",
    "home": r"cannot be there until (\d+) min",
}


@cache
def stated(case):
    """The largest figure of each kind that is given for the night under any shorter horizon."""
    figures = {}
    for horizon in range(1, 11):
        scenario = scenario_of(night_of(case) | {"horizon": horizon})
        reason = obstacle.message if (obstacle := find_obstacle(scenario)) else ""
        if not reason and horizon in (5, 8):
            reason = solve(scenario, SolveOptions(time_limit=0.3, workers=1)).reason
        for kind, pattern in CLAIMS.items():
            if found := re.search(pattern, reason):
                figures[kind] = max(figures.get(kind, 0), int(found[1]))
    return figures


@pytest.mark.parametrize("case", CASES)
def test_no_plan_with_overtime_beats_a_stated_figure(case):
    if not (figures := stated(case)):
        return
    night = night_of(case) | {"horizon": 18, "format": f"relocation-scenario/{3 if 'breaks' in case else 2}"}
    night["crew"] = [{key: value for key, value in own.items() if key != "until"} for own in night.get("crew", [])]
    quickest = best_plan(night | {"rates": {"per_hour": 60}}, "cost")
    if quickest is None or play(night, quickest).shortfall:
        return
    drives = [move for tour in quickest["tours"] for move in tour["moves"] if move["from"] != move["to"]]
    assert figures.get("work", 0) <= sum(move["arrive"] - move["depart"] for move in drives)
    if least := max(figures.get("finish", 0), figures.get("home", 0)):
        sooner = best_plan(night | {"horizon": least - 1}) if least > 1 else None
        assert sooner is None or play(night, sooner).shortfall


def test_those_nights_state_every_kind_of_figure():
    assert {kind for case in CASES for kind in stated(case)} == set(CLAIMS)


def test_a_bound_that_holds_only_within_the_shifts_is_not_given_as_the_work():
    message = too_little_time(Network(line()), 2073).message
    assert message.startswith("2 drivers have 40 min for driving and stopping, which is proved too little")
