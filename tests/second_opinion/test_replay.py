"""The product's replay against the plain one, on the brute force's plans and on spoilt copies of them."""

import copy
import random

import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.formats.scenario_json import dict_from_scenario
from tests.scenarios import random_scenario
from tests.second_opinion.judging import best_of, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import SERVICE_MIX, all_cases, cases, night_of


def spoilt(rng, night, plan):
    """Copies with one change, which may or may not break a rule."""
    night, plan = copy.deepcopy((night, plan))
    tour, station = rng.choice(plan["tours"]), rng.choice(night["stations"])
    moves = tour["moves"]
    at, step = rng.randrange(len(moves)), rng.choice([-1, 1])
    move = moves[at]
    changes = ["load", "load", "wait", "wait", "time", "detour", "cut", "driver", "rest", "claim", "night"]
    match rng.choice(changes + ["break"] * 3 * night["format"].endswith("3")):
        case "break":
            minutes = night.get("breaks", {}).get("minutes", 0) * (-1 if move["break"] else 1)
            move.update({"break": not move["break"], "arrive": move["arrive"] + minutes})
            for later in moves[at + 1 :]:
                later.update(depart=later["depart"] + minutes, arrive=later["arrive"] + minutes)
        case "load":
            for later in moves[at : at + rng.randint(1, 3)]:
                later["load"] += step
        case "wait":
            minutes = rng.choice([0.5, 1, 2, -1])
            wait = move | {"to": move["from"], "arrive": move["depart"] + minutes, "break": False}
            for later in moves[at:]:
                later.update(depart=later["depart"] + minutes, arrive=later["arrive"] + minutes)
            moves.insert(at, wait)
        case "time":
            move[rng.choice(["depart", "arrive"])] += step * rng.choice([1, 0.001])
        case "detour":
            move["to"] = station["id"]
            if at + 1 < len(moves):
                moves[at + 1]["from"] = station["id"]
        case "cut":
            del moves[at]
        case "driver":
            tour["driver"] += step
        case "rest":
            plan["tours"].remove(tour)
        case "claim":
            plan.update(rng.choice([{"total_length": plan["total_length"] + step}, {"status": "feasible"}]))
        case "night":
            night.update(rng.choice([{"horizon": 5}, {"convoy_capacity": 1}, {"drivers": 1}, {"stop_time": 2}]))
    return night, plan


def assert_replays_agree(night, plan):
    plain, played = play(night, plan), replay(scenario_of(night), plan_from_dict(plan))
    broken = {violation.rule for violation in played.violations}
    if "drivers" in plain.broken:  # the rules do not say what else holds for a tour that nobody drives
        assert "drivers" in broken, plan
    else:
        unsaid = {"closed", "break"} if plain.broken & {"load", "chain"} else set()  # nor where such a tour works
        assert broken - unsaid == plain.broken - unsaid, plan
        assert played.length == pytest.approx(plain.length)
    return plain.broken


@pytest.mark.parametrize("case", all_cases(40))
def test_the_replays_name_the_same_broken_rules(case):
    night, plan, rng = night_of(case), best_of(case), random.Random(case)
    assert not assert_replays_agree(night, plan)
    for _ in range(40 if plan["tours"] else 0):
        assert_replays_agree(*spoilt(rng, night, plan))


def test_the_spoilt_plans_break_every_rule_and_some_break_none():
    names = [*map(str, range(20)), *cases(0, SERVICE_MIX)[:10]]
    rng, plans = random.Random(0), [(night_of(case), best_of(case)) for case in names]
    verdicts = [play(*spoilt(rng, night, plan)).broken for night, plan in plans * 20 if plan["tours"]]
    rules = {
        "drivers",
        "chain",
        "load",
        "travel",
        "horizon",
        "capacity",
        "shortage",
        "target",
        "claim",
        "break",
        "closed",
    }
    assert set().union(*verdicts) == rules
    assert set() in verdicts


@pytest.mark.parametrize("seed", range(3))
def test_the_replays_agree_on_straight_lines(seed):
    scenario, rng = random_scenario(seed, form="straight").replace(horizon=60), random.Random(seed)
    plan = solve(scenario, SolveOptions(method="reopt", time_limit=0.3))
    night, bare = dict_from_scenario(scenario), dict_from_plan(plan.replace(status="unknown", lower_bound=None))
    assert not assert_replays_agree(night, bare)
    for _ in range(40):
        assert_replays_agree(*spoilt(rng, night, bare))
