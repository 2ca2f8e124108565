import random
from itertools import pairwise

import pytest

from relocation_core import replan
from relocation_core.replanning.changes import sheet_changes
from relocation_core.replanning.remainder import rest_of_night
from tests.replanning.upsets import QUICK, judged, planned_night, random_moment, replans, whole_night


@pytest.mark.parametrize("seed", [*range(24), 25, 115, 157, 188, 219])
def test_two_replans_lose_no_vehicle_and_keep_every_stock_within_limits(seed):
    (first, _), *revisions = replans(seed)
    for number, (rest, plan) in enumerate(revisions, 1):
        assert (judged(rest, plan).broken, plan.revision.number) == (set(), number)
        assert sum(rest.evening_stock.values()) == sum(first.evening_stock.values())
        assert all(driver.begins >= plan.revision.at for driver in rest.on_duty)
        outcome, tours = whole_night(first, rest, plan)
        assert not outcome.broken & {"shortage", "capacity", "target", "drivers"}
        for before, after in (pair for tour in tours for pair in pairwise(tour.moves)):
            assert before.destination == after.origin and before.arrive <= after.depart + 1e-6


@pytest.mark.parametrize("seed", [*range(100, 112), 362])
def test_any_fresh_counts_give_a_valid_plan(seed):
    for rest, plan in replans(seed, counts=True)[1:]:
        assert judged(rest, plan).broken == set()


@pytest.mark.parametrize("seed", range(200, 224))
def test_with_no_mishap_the_old_tours_hold_and_the_replan_is_no_worse(seed):
    (first, old), rng = planned_night(seed), random.Random(seed)
    for at in [random_moment(rng, first, old) for _ in range(4)]:
        remainder = rest_of_night(first, old, at)
        rest, start = remainder.scenario, remainder.start.replace(revision=remainder.revision)
        assert (judged(rest, start).broken, start.unserved, remainder.notes) == (set(), old.unserved, ())
        assert {change.kind for change in sheet_changes(rest, start)} <= {"same"}
        outcome, _ = whole_night(first, rest, start)
        assert not outcome.broken & {"shortage", "capacity", "target"}
        assert outcome.length == pytest.approx(old.total_length)
    _, plan = replan(first, old, at, options=QUICK)
    assert (judged(rest, plan).shortfall, plan.value) <= (judged(rest, start).shortfall, start.value + 1e-6)
