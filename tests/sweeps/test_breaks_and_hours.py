"""Sweeps of nights with breaks and closed hours."""

from dataclasses import replace

from relocation_core import Breaks, Rates
from relocation_core.sweeps.costs import costs
from relocation_core.sweeps.files import files_from_sweep
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.running import run_sweep
from tests.model.test_timetable import night
from tests.nights import timed
from tests.replanning.upsets import judged
from tests.sweeps.test_running import OwnProcess


def test_every_point_keeps_both_rules_and_pays_for_its_breaks():
    """One trip takes 34 minutes and a break of 5. One car at a time takes one driver until s2 has closed."""
    scenario, seen = night({2: [[40, None]]}, breaks=Breaks(30, 5), rates=Rates(0, 60, 0)), []

    def has_all():
        return bool(seen) and sum(point.verdict == "works" for point in seen[-1].points) >= 3

    request = SweepRequest((1, 2), (1, 2), (36, 60), 60)
    sweep = run_sweep(scenario, request, OwnProcess(scenario), on_progress=seen.append, should_stop=has_all)
    assert {each.point.setting[:3]: each.total for each in costs(sweep.points, scenario.rates)} == {
        (1, 2, 60): 39,
        (2, 1, 60): 74,
        (2, 2, 60): 39,
    }
    assert all(judged(*sweep.open(scenario, point)).broken == set() for point in sweep.points)


def test_a_plan_of_over_a_day_serves_no_horizon_in_which_its_station_closes_again():
    scenario = night({1: [[None, 1500]]}, drivers=1)
    depot, a, b = scenario.stations
    scenario = scenario.replace(stations=[depot, a, replace(b, closed_hours="23:00–06:00")])
    ledger = Ledger(scenario, SweepRequest((1,), (5,), (2000, None)))
    ledger.add(Setting(1, 5, None), timed(scenario, [[("s1", 0), ("s2", 2), ("s0", 0)]]))
    sweep = ledger.sweep()
    assert [(point.verdict, point.earliest) for point in sweep.points] == [("untried", None), ("works", None)]
    assert "k1-L5-Tnone.json" in dict(files_from_sweep(scenario, sweep))
