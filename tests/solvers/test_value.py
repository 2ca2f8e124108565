"""The aim "Best value" on nights that can be worked out by hand, from the solve to its words and files."""

import json
from pathlib import Path

import pytest

from relocation_core import (
    InputError,
    Mishaps,
    Rates,
    SolveOptions,
    load_plan,
    load_sample,
    load_scenario,
    replan,
    replay,
    save_scenario,
    solve,
)
from relocation_core.analysis.impact import key_facts
from relocation_core.cli import main
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict, ignored_keys_notice
from relocation_core.model.wording import headline, left_sentence, money, rate
from tests.scenarios import line, on_edges

FIXTURES = Path(__file__).parents[1] / "formats" / "fixtures"
BY_VALUE = SolveOptions(objective="value", time_limit=60)


def near_and_far(per_customer, **changes):
    """A tour of 10 saves 4 customers, and going on for 40 more saves another 2."""
    stations = {"A": (4, 3, 1), "B": (2, 0, 2), "C": (1, 1, 0), "D": (1, 0, 1)}
    night = on_edges(stations, [("depot", "A", 2), ("A", "B", 3), ("B", "C", 19), ("C", "D", 1)], horizon=60)
    return night.replace(rates=Rates(20, 0, 1, per_customer), **changes)


@pytest.mark.parametrize(("per_customer", "cost", "net_cost"), [(5, 0, 30), (10, 30, 50), (30, 70, 70)])
def test_only_the_work_that_pays_is_done(per_customer, cost, net_cost):
    plan = solve(near_and_far(per_customer), BY_VALUE)
    assert (plan.status, plan.total_cost, plan.net_cost) == ("optimal", cost, net_cost)
    assert plan.net_bound == pytest.approx(net_cost, rel=1e-4)


def test_a_plan_says_what_it_leaves_and_why():
    night = near_and_far(10, currency="NOK")
    plan = solve(night, BY_VALUE)
    assert headline(night, plan) == (
        "1 driver moves 2 cars in 10 min, length 10, at a cost of 30 NOK. "
        "With the customers still lost, the net cost is 50 NOK, proved the lowest possible."
    )
    assert left_sentence(night, plan) == (
        "2 stations are left: serving them would cost more than the 2 customers that it saves."
    )
    assert dict(key_facts(night, plan, replay(night, plan)))["Value of customers still lost"] == "20 NOK"
    tight = near_and_far(30, drivers=1, horizon=10)
    assert left_sentence(tight, solve(tight, BY_VALUE)).endswith("so more drivers or time may pay.")


def test_nobody_is_told_to_stay_at_home_without_proof():
    night = near_and_far(5)
    plan = solve(night, BY_VALUE)
    assert headline(night, plan).startswith("Nobody should drive tonight. That loses 6 customers, worth 30, and")
    assert headline(night, plan.replace(status="feasible", net_bound=27.4)) == (
        "No tour was found that pays, so nobody drives. That loses 6 customers, worth 30. No plan gains more than 3."
    )


def test_a_value_changes_no_other_aim():
    plan = solve(near_and_far(1), SolveOptions(objective="cost"))
    assert (plan.status, plan.total_cost, plan.net_cost, plan.format_version) == ("optimal", 70, None, 3)


@pytest.mark.parametrize("rates", [None, Rates(1, 1, 1)])
def test_the_aim_needs_a_value(rates):
    with pytest.raises(InputError, match="per_customer"):
        solve(line(rates=rates), BY_VALUE)


@pytest.mark.parametrize("claim", [{"net_cost": 49}, {"net_bound": 51}, {"unserved": {}}, {"net_bound": 40}])
def test_the_replay_refuses_a_false_claim(claim):
    night, plan = load_scenario(FIXTURES / "scenario-3.json"), load_plan(FIXTURES / "plan-3.json")
    assert night == near_and_far(10, currency="NOK")
    assert replay(night, plan).is_valid and not replay(night, plan.replace(**claim)).is_valid


def test_the_command_aims_for_value_by_default_and_succeeds_with_no_tour(tmp_path, capsys):
    night, plan = str(tmp_path / "night.json"), str(tmp_path / "plan.json")
    save_scenario(near_and_far(5), night)
    assert main(["solve", night, "--out", plan, "--quiet"]) == 0
    data = json.loads(Path(plan).read_bytes())
    assert (data["format"], data["objective"], data["tours"]) == ("relocation-plan/3", "value", [])
    assert (data["net_cost"], data["lower_bound"], data["cost_bound"]) == (30, None, None)
    assert main(["check", night, plan]) == 0
    assert "Its net cost is 30." in capsys.readouterr().out


@pytest.mark.parametrize("per_customer", [5, 10])
@pytest.mark.parametrize("ending", ["html", "xlsx", "csv"])
def test_it_is_exported_with_or_without_tours(tmp_path, per_customer, ending):
    night, plan = str(tmp_path / "night.json"), str(tmp_path / "plan.json")
    save_scenario(near_and_far(per_customer), night)
    main(["solve", night, "--out", plan, "--quiet"])
    assert main(["export", night, plan, "--out", str(tmp_path / f"out.{ending}")]) == 0
    assert b"no driver is needed" not in (tmp_path / f"out.{ending}").read_bytes()


def test_a_file_has_the_lowest_format_that_holds_it():
    plain, data = near_and_far(None), dict_from_scenario(near_and_far(0))
    assert dict_from_scenario(plain.replace(currency="€"))["format"] == "relocation-scenario/2"
    assert plain.replace(currency="€").fingerprint == plain.fingerprint != near_and_far(0).fingerprint
    assert data["format"] == "relocation-scenario/3"
    early = data | {"format": "relocation-scenario/2"}
    assert draft_from_dict(early).as_scenario() == plain
    assert ignored_keys_notice(early).endswith(
        'per_customer. To use them, change the format to "relocation-scenario/3".'
    )


def test_money_has_one_precision_for_a_scenario_and_its_currency():
    usual, small = near_and_far(5), line(rates=Rates(1, 2, 0.05), currency="€")
    assert [money(usual, amount) for amount in (0.2, 12.34, -1234.5, -0.2)] == ["0", "12", "−1,235", "0"]
    assert [money(small, amount) for amount in (0.2, 1234.5)] == ["€0.20", "€1,234.50"]
    assert [rate(usual.replace(currency="kr"), amount) for amount in (5, 0.3, 0.125)] == ["5 kr", "0.30 kr", "0.125 kr"]


def test_a_replan_keeps_the_aim_and_leaves_what_was_meant_to_be_left():
    town = load_sample("bike-town")
    town = town.replace(rates=Rates(30, 20, 0.3, 1.2))
    plan = solve(town, SolveOptions(objective="value", steps=3000))
    assert plan.tours and plan.unserved
    rest, same = replan(town, plan, 20, options=SolveOptions(steps=500))
    assert (same.objective, same.is_complete, replay(rest, same).is_valid) == ("value", True, True)
    assert rest.shortfall(same.unserved) <= town.shortfall(plan.unserved) + 0.1 * town.shortfall(town.needs)
    rest, after = replan(town, plan, 20, Mishaps(lost=(plan.tours[0].driver,)), SolveOptions(steps=500))
    assert (after.objective, after.is_complete, replay(rest, after).is_valid) == ("value", True, True)
