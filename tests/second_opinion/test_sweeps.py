"""Sweeps of tiny nights against the brute force, point by point."""

import random
from functools import cache

import pytest

from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.plan import Plan
from relocation_core.sweeps.answer import answer, fewest_drivers
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import SweepRequest
from relocation_core.sweeps.running import run_sweep
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.judging import CLOSE, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import cases, night_of
from tests.sweeps.test_running import OwnProcess

MIXES = [("crew", "priorities"), ("crew", "underway", "ranges", "cost"), ("crew", "handling", "cost")]


@cache
def sweep_of(case):
    """The night and a request: three crews, and two values of one more axis. Who is underway is not always driver 1."""
    night, rng = night_of(case), random.Random(case)
    rng.shuffle(crew := (night.get("crew", []) + [{}] * 3)[:3])
    night |= {"drivers": 3, "crew": crew, "horizon": min(night["horizon"] or 9, 9)}
    if any(own.get("underway") for own in crew):
        night["horizon"] = night_of(case)["horizon"] or 9
    axes = {"convoys": (night["convoy_capacity"],), "horizons": (night["horizon"],)}
    axes |= rng.choice([{"convoys": (1, 2)}, {"horizons": (4, night["horizon"])}, {"tolerances": (0, 25)}])
    return night, SweepRequest((1, 2, 3), time_limit=60, **axes)


def night_at(case, setting):
    """None if the fleet does not fit the ranges."""
    night = sweep_of(case)[0] | dict(zip(("drivers", "convoy_capacity", "horizon"), setting, strict=False))
    if setting.tolerance is not None:
        night["stations"] = [widened(station, setting.tolerance) for station in night["stations"]]
    fleet = sum(s["start"] for s in night["stations"]) + sum(c.get("load", 0) for c in night["crew"][: setting.drivers])
    least, most = (sum(s.get(end, s["target"]) for s in night["stations"]) for end in ("target_min", "target_max"))
    return night if least <= fleet <= most else None


def widened(station, percent):
    target, capacity = station["target"], station["capacity"]
    slack = ((target if capacity is None else capacity) * percent + 50) // 100
    most = target + slack if capacity is None else min(capacity, target + slack)
    return station | {"target_min": max(0, target - slack), "target_max": most}


@cache
def truth(case, setting, lack="shortfall"):
    """The best plan and its outcome, or None twice."""
    night = night_at(case, setting)
    plan = night and best_plan(night, "cost" if "rates" in night else "length", lack=lack)
    return plan, plan and play(night, plan)


def works(case, setting):
    outcome = truth(case, setting)[1]
    return bool(outcome and not outcome.unserved)


def price(night, outcome):
    return outcome.cost if "rates" in night else outcome.length


def least_left(case, setting):
    return 0 if works(case, setting) else truth(case, setting, "unmoved")[1].unmoved


def exact_answer(case, setting):
    """What a perfect solver would say."""
    night, (found, outcome) = night_at(case, setting), truth(case, setting)
    aim = "cost" if "rates" in night else "length"
    if found is None:
        return Plan("infeasible", objective=aim, reason="No plan.")
    plan = plan_from_dict(found).replace(objective=aim, total_cost=outcome.cost if aim == "cost" else None)
    if outcome.unserved:
        return plan.replace(status="infeasible", reason="No full plan.", cars_left_bound=least_left(case, setting))
    return plan.replace(**{"cost_bound" if aim == "cost" else "lower_bound": price(night, outcome)})


def assert_claims_are_true(case, sweep):
    scenario = scenario_of(sweep_of(case)[0])
    for point in sweep.points:
        setting, night, best = point.setting, night_at(case, point.setting), truth(case, point.setting)[1]
        assert point.is_refused == (night is None)
        assert point.verdict != ("impossible" if works(case, setting) else "works")
        if works(case, setting):
            assert ((point.cost_bound if "rates" in night else point.lower_bound) or 0) <= price(night, best) + CLOSE
            assert (point.finish_bound or 0) <= best.finish + CLOSE
        if best and point.cars_left_bound:
            assert point.cars_left_bound <= least_left(case, setting)
        if point.best.key is not None:
            played = play(night, dict_from_plan(sweep.open(scenario, point)[1]))
            assert not played.broken
            assert (point.best.shortfall, point.best.price) == pytest.approx((played.shortfall, price(night, played)))
        if point.earliest:
            plan = dict_from_plan(sweep.open(scenario, point, "makespan")[1])
            assert not play(night_at(case, point.setting_for("makespan")), plan).broken
    for line in (sweep.line(*point.setting[1:]) for point in sweep.points[::3]):
        if not sweep.request.tolerances[1:] and "ou need" in answer(scenario, sweep, line):
            assert not any(works(case, point.setting) for point in line[: fewest_drivers(line) - 1])


def is_best(case, point):
    night, best = night_at(case, point.setting), truth(case, point.setting)[1]
    if best is None:
        return point.verdict == "impossible"
    if best.unserved:
        return (point.verdict, point.best.shortfall) == ("impossible", pytest.approx(best.shortfall))
    return (point.verdict, point.best.price) == ("works", pytest.approx(price(night, best), rel=1e-4))


@pytest.mark.parametrize("case", cases(3, MIXES))
def test_what_one_point_passes_on_is_true_at_every_other(case):
    night, request = sweep_of(case)
    everything = Ledger(scenario_of(night), request)
    for setting in (setting for setting in request.settings if night_at(case, setting)):
        alone = Ledger(everything.scenario, request)
        for ledger in (alone, everything):
            ledger.add(setting, exact_answer(case, setting))
            assert_claims_are_true(case, ledger.sweep())
    assert all(is_best(case, point) for point in everything.sweep().points)


@pytest.mark.parametrize("case", cases(3, MIXES))
def test_a_sweep_reaches_the_best_plan_at_every_point(case):
    (night, request), seen = sweep_of(case), []
    scenario = scenario_of(night)

    def is_done():
        return bool(seen) and all(is_best(case, point) for point in seen[-1].points)

    for setting in request.settings:
        truth(case, setting)
    sweep = run_sweep(scenario, request, OwnProcess(scenario), on_progress=seen.append, should_stop=is_done)
    assert_claims_are_true(case, sweep)
    assert [point.setting for point in sweep.points if not is_best(case, point)] == []
