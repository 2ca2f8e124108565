from dataclasses import replace

import pytest

from relocation_core.diagnosis.finding import find_fixes
from relocation_core.diagnosis.fixes import changed
from relocation_core.editing.ranges import with_tolerance
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.model.replay import replay
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.remainder import rest_of_night
from tests.desks import desk_of
from tests.revised import three_errands
from tests.scenarios import line, on_edges


def shuttle(**changes):
    """Six cars go from A to B. A tour with n convoys takes 4 + 6n minutes."""
    scenario = on_edges({"A": (6, 6, 0), "B": (6, 0, 6)}, [("depot", "A", 2), ("A", "B", 3)], drivers=1, convoy=2)
    return scenario.replace(**changes)


@pytest.mark.parametrize(
    ("scenario", "described"),
    [
        (shuttle(horizon=16), ["22 min instead of 16 min", "Convoys of 3 instead of 2", "2 drivers instead of 1"]),
        (line(horizon=9), ["10 min instead of 9 min"]),
        (shuttle(horizon=22), ["No change: a further search found a full plan"]),
        (on_edges({"A": (1, 1, 0), "B": (1, 0, 1)}, [("depot", "A", 1)], horizon=9), []),
    ],
    ids=["too little time", "out of reach", "possible after all", "no way"],
)
def test_the_smallest_changes_come_with_plans_that_keep_the_rules(scenario, described):
    fixes = find_fixes(scenario, time_limit=1.5)
    assert [fix.describe(scenario) for fix in fixes] == described
    for fix in fixes:
        assert fix.plan.is_complete
        assert replay(fix.edited(scenario).as_scenario(), fix.plan).is_valid


def test_own_shifts_and_convoys_grow_and_ranges_widen():
    crew = [CrewMember(convoy_capacity=2, until=16), CrewMember(until=1)]
    scenario = shuttle(horizon=30, convoy_capacity=5, crew=crew, vehicles="bikes", rates=Rates(10, 60, 1))
    fixes = find_fixes(scenario, time_limit=4)
    assert {fix.describe(scenario) for fix in fixes} == {
        "Every shift ends 6 min later",
        "3 drivers instead of 1",
        "Trucks of 3 instead of 2",
        "A tolerance of ±25%",
    }
    for fix in fixes:
        assert (fix.plan.is_complete, fix.plan.objective) == (True, "cost")
        assert replay(fix.edited(scenario).as_scenario(), fix.plan).is_valid


def test_a_wider_tolerance_narrows_no_range():
    wide = with_tolerance(shuttle(), 50)
    assert changed(wide, "tolerance", 20).stations == wide.stations


def test_a_change_is_called_least_only_with_a_proof():
    assert [fix.is_least for fix in find_fixes(line(horizon=9), time_limit=1.5)] == [True]
    assert not any(fix.is_least for fix in find_fixes(shuttle(horizon=22), time_limit=1.5))


def test_the_rest_of_a_night_is_fixed_from_now_on_and_without_the_lost_driver():
    remainder = rest_of_night(*three_errands(horizon=20), 2, Mishaps(lost=(1,)))
    rest, revision = remainder.scenario, remainder.revision
    fixes = find_fixes(rest, remainder.start.replace(revision=revision), time_limit=1.5)
    assert {fix.describe(rest) for fix in fixes} == {"1 more driver from 22:02", "Up to 12 min of overtime"}
    for fix in fixes:
        (desk := desk_of(rest, remainder.start.replace(revision=revision))).use_fix(rest, fix)
        happened = (f"To make it fit: {fix.describe(rest)}.",)
        assert desk.run.plan.revision == replace(revision, number=2, happened=happened, earlier=remainder.start.tours)
        assert replay(fix.edited(rest).as_scenario(), fix.plan).is_valid
        assert all(tour.driver != 1 and tour.moves[0].depart >= 2 for tour in fix.plan.tours)


def test_only_those_who_are_called_in_count_as_more_drivers():
    scenario, plan = three_errands(horizon=20)
    scenario = scenario.replace(crew=[*scenario.crew, CrewMember(until=1), CrewMember(begins=3)])
    rest = rest_of_night(scenario, plan, 2, Mishaps(lost=(1,))).scenario
    assert "1 more driver from 22:03" in [fix.describe(rest) for fix in find_fixes(rest, time_limit=1.5)]
