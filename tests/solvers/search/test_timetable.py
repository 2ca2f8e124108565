"""The search under breaks and closed hours, against the timing that every plan gets in the end."""

import dataclasses
from itertools import pairwise

import pytest

from benchmarks.rules import with_rules
from relocation_core import Breaks, SolveOptions, load_sample, replay, solve
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import routes_from_tours, tours_from_routes
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.searcher import Searcher, Shifts

TOWN = load_sample("bike-town").replace(drivers=3)


def searched(night, start=None, steps=1500):
    searcher = Searcher(Network(night, night.rates), seed=0)
    searcher.build(start or {})
    searcher.set_prices(Shifts.LENIENT)
    searcher.anneal(steps, heat=0.1)
    return searcher


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", ["breaks", "closed", "breaks+closed"])
def test_its_best_tours_keep_the_rules_at_no_more_than_the_cost_that_it_reckons(rules, seed):
    night = with_rules(TOWN, rules, seed)
    night = night.replace(breaks=night.breaks and Breaks(100 + 40 * seed, 20))
    searcher = searched(night)
    played = replay_tours(night, tours_from_routes(night, searcher.best_routes()))
    assert played.violations == ()
    assert night.rates.cost_of(played.effort).total <= searcher.now["best_cost"] + 1e-6
    assert any(stop.break_minutes for stops in played.stops.values() for stop in stops) == ("breaks" in rules)


def test_a_start_that_misses_a_closing_keeps_its_other_stops():
    plan = solve(TOWN, SolveOptions(objective="cost", steps=1500))
    shut = plan.tours[0].moves[-3].destination
    stations = [dataclasses.replace(s, closed=((60, None),)) if s.id == shut else s for s in TOWN.stations]
    night = TOWN.replace(stations=stations)
    assert not replay(night, plan).is_valid
    old = routes_from_tours(night, plan.tours)
    new = searched(night, old, steps=0).best_routes()

    def pairs(routes):
        return {(a.to, b.to) for route in routes.values() for a, b in pairwise(route)}

    assert len(pairs(old) & pairs(new)) > 0.7 * len(pairs(old))
