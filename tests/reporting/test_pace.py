import random
from itertools import pairwise

import pytest

import relocation_core as core
from relocation_core.exports.checked import checked_plan
from relocation_core.nights.system import DriverIds
from relocation_core.reporting.handouts import Handout
from relocation_core.reporting.logbook import Logbook, Report
from relocation_core.reporting.pace import suggested_pace

TOWN = core.load_sample("clermont-ferrand")
HANDOUT = Handout(
    "run", checked_plan(TOWN, core.solve(TOWN, core.SolveOptions(method="reopt", time_limit=0.2))), DriverIds()
)


def driven(seed, noise):
    """With 3 minutes a stop, 1 a car and a quarter more for driving, and now and then a long pause."""
    dice, reports = random.Random(seed), []
    for calls in HANDOUT.calls.values():
        minute = 0.0
        for call in calls:
            places = [TOWN.index[key] for key in call.path]
            driving = sum(TOWN.matrices[1][a, b] - TOWN.stop_time for a, b in pairwise(places))
            minute += 3 * (len(places) - 1) + abs(call.take) + 1.25 * driving + dice.gauss(0, noise)
            minute += 30 * (dice.random() < 0.05)
            reports.append(Report(call.id, call, call.take, minute=minute, number=len(reports) + 1))
    return Logbook([HANDOUT], reports)


def test_the_true_times_are_found_in_spite_of_pauses_and_once_used_are_borne_out():
    logbooks = [driven(seed, 0.7) for seed in range(5)]
    pace = suggested_pace(TOWN, logbooks)
    assert pace[:3] == (pytest.approx(3, abs=0.4), pytest.approx(1, abs=0.15), pytest.approx(1.25, abs=0.05))
    changed = pace.applied(TOWN)
    assert changed.travel.speed_kmh == pytest.approx(TOWN.travel.speed_kmh / pace.slowdown)
    assert pace.is_news(TOWN) and not suggested_pace(changed, logbooks).is_news(changed)


def test_nothing_is_suggested_from_few_or_scattered_reports():
    few = driven(0, 0.1)
    assert suggested_pace(TOWN, [Logbook([HANDOUT], few.reports[:20])]) is None
    assert suggested_pace(TOWN, [driven(0, 8)]) is None
