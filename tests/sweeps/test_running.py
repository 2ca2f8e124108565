"""Whole sweeps with the real solvers, in this process."""

import itertools

import pytest

from relocation_core.model.station import Station
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.solvers.solving import solve
from relocation_core.sweeps.answer import answer, fewest_drivers
from relocation_core.sweeps.request import SweepRequest
from relocation_core.sweeps.running import run_sweep
from tests.scenarios import line, random_scenario


class OwnProcess:
    size = 1

    def __init__(self, scenario, lost=0):
        self.scenario, self.lost = scenario, lost
        load_kernels()

    def solve(self, setting, options, should_stop):
        self.lost -= 1
        return None if self.lost >= 0 else solve(setting.applied_to(self.scenario), options, should_stop=should_stop)


def sweep_until_proved(scenario, request, **pool):
    """Stop once each point is proved impossible, or works and has its earliest finish proved."""
    seen = []

    def is_settled(point):
        return point.verdict == "impossible" or (point.verdict, point.status("makespan")) == ("works", "optimal")

    def is_proved():
        return bool(seen) and all(map(is_settled, seen[-1].points))

    return run_sweep(scenario, request, OwnProcess(scenario, **pool), on_progress=seen.append, should_stop=is_proved)


@pytest.mark.parametrize("seed", range(13))
def test_fewest_drivers_and_earliest_finish_agree_with_ten(seed):
    scenario = random_scenario(seed, size=5).replace(horizon=12)
    sweep = sweep_until_proved(scenario, SweepRequest((1, 2, 3), (scenario.convoy_capacity,), (scenario.horizon,), 60))
    exact = [
        solve(point.setting.applied_to(scenario), SolveOptions(method="ten", objective="makespan", time_limit=60))
        for point in sweep.points
    ]
    assert {plan.status for plan in exact} <= {"optimal", "infeasible"}
    assert [point.verdict for point in sweep.points] == [
        "works" if plan.is_complete else "impossible" for plan in exact
    ]
    crews = [drivers for drivers, plan in enumerate(exact, 1) if plan.is_complete]
    assert fewest_drivers(sweep.points) == (min(crews, default=None) if scenario.cars_to_move else 0)
    finishes = [point.earliest.finish for point in sweep.points if point.verdict == "works"]
    assert finishes == [plan.finish for plan in exact if plan.is_complete]


def test_more_never_looks_worse_at_any_moment():
    scenario, seen = random_scenario(3, form="straight", size=12), []
    request = SweepRequest((1, 2, 4), (1, 3), (8, 15, None), time_limit=1.5)
    seen.append(run_sweep(scenario, request, OwnProcess(scenario), on_progress=seen.append))
    for sweep in seen:
        for less, more in itertools.permutations(sweep.points, 2):
            if less.within(more):
                a, b = less.best, more.best
                assert (b.cars_left, b.length) <= (a.cars_left, a.length + 1e-6)
                assert less.earliest is None or more.earliest.finish <= less.earliest.finish + 1e-6
                assert more.verdict != "impossible" or less.verdict == "impossible"
    assert any(seen[-1].open(scenario, point)[1].is_complete for point in seen[-1].points)


@pytest.mark.parametrize(("lost", "verdict"), [(1, "works"), (1000, "untried")])
def test_a_lost_solve_is_tried_again_but_not_for_ever(lost, verdict):
    sweep = sweep_until_proved(line(), SweepRequest((1,), (3,), (20,), 300), lost=lost)
    assert sweep.points[0].verdict == verdict
    assert "lost solver process" in sweep.notes[0]


def test_with_nothing_to_move_nothing_is_solved():
    scenario = line(stations=[Station(name, 1, 1, 1) for name in ("depot", "A", "B")])
    sweep = run_sweep(scenario, SweepRequest((1, 2), (3,), (0,)), OwnProcess(scenario, lost=1000))
    assert (answer(scenario, sweep, sweep.points), sweep.notes) == (
        "Every station already has its target: no driver is needed.",
        (),
    )
    assert sweep.open(scenario, sweep.points[0])[1].status == "optimal"
