"""The second opinion itself, against optima and plans that were worked out elsewhere."""

import ast
import csv
import json
from pathlib import Path

import pytest

from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import all_cases, night_of

SCENARIOS = Path(__file__).parents[2] / "benchmarks" / "scenarios"
REFERENCE = {
    row["name"]: {"folder": folder, "objective": "length", "least_shortfall": 0} | row
    for folder in ("small", "operator-small")
    for row in csv.DictReader((SCENARIOS / folder / "reference.csv").read_text().splitlines())
}
QUICK = [
    "handover-shorter-1",
    "large-surplus",
    "handling-1",
    "ranges-3",
    "crew-1",
    "cost-4",
    "priority-2",
    "underway-2",
]


def read(name, *inside):
    return json.loads(SCENARIOS.joinpath(REFERENCE[name]["folder"], *inside, f"{name}.json").read_text())


def assert_is_the_reference(name, plan):
    row, outcome = REFERENCE[name], play(read(name), plan)
    assert not outcome.broken
    assert outcome.shortfall == float(row["least_shortfall"])
    assert getattr(outcome, row["objective"]) == pytest.approx(float(row["optimum"]))


def two_stations(**changes):
    """depot –1– A –2– B: two vehicles go from A to B."""
    rows = (("depot", 0, 0, 0), ("A", 2, 2, 0), ("B", 2, 0, 2))
    return {
        "format": "relocation-scenario/2",
        "depot": "depot",
        "drivers": 2,
        "convoy_capacity": 1,
        "horizon": 12,
        "stations": [dict(zip(("id", "capacity", "start", "target"), row, strict=True)) for row in rows],
        "travel": {"edges": [["depot", "A", 1], ["A", "B", 2]]},
    } | changes


@pytest.mark.parametrize("name", QUICK)
def test_the_brute_force_finds_the_reference(name):
    assert_is_the_reference(name, best_plan(read(name), REFERENCE[name]["objective"]))


@pytest.mark.parametrize("name", [name for name, row in REFERENCE.items() if row["folder"] == "operator-small"])
def test_the_plain_replay_measures_the_reference_plans(name):
    assert_is_the_reference(name, read(name, "plans"))


@pytest.mark.parametrize(("objective", "length", "finish"), [("length", 10, None), ("finish", 12, 6), ("cost", 10, 10)])
def test_each_objective_has_its_own_best_plan(objective, length, finish):
    night = two_stations(rates={"per_driver": 5, "per_hour": 60, "per_km": 1})
    outcome = play(night, best_plan(night, objective))
    assert (outcome.length, finish and outcome.finish) == (length, finish)


def test_the_least_shortfall_may_leave_more_vehicles_unmoved():
    night = two_stations(drivers=1, convoy_capacity=2, horizon=6)
    night["stations"] += [{"id": "C", "start": 1, "target": 0, "priority": 8}, {"id": "D", "start": 0, "target": 1}]
    night["travel"]["edges"] += [["depot", "C", 2], ["C", "D", 1]]
    weighted, counted = (play(night, best_plan(night, lack=lack)) for lack in ("shortfall", "unmoved"))
    assert (weighted.shortfall, weighted.unmoved, counted.shortfall, counted.unmoved) == (4, 2, 9, 1)


def test_vehicles_do_not_move_by_themselves_between_stations_at_one_spot():
    night = two_stations(travel={"distances": [[0, 3, 3], [3, 0, 0], [3, 0, 0]]})
    assert play(night, best_plan(night)).length == 6


@pytest.mark.parametrize(
    ("changes", "closed", "finish"),
    [
        ({"breaks": {"after": 6, "minutes": 2}}, [], 6),
        ({"breaks": {"after": 5, "minutes": 2}}, [], 8),
        ({"breaks": {"after": 3, "minutes": 2}}, [], 8),
        ({"breaks": {"after": 3, "minutes": 2}, "crew": [{"worked": 1}]}, [], 10),
        ({}, [[None, 5]], 8),
        ({}, [[3, 5]], 6),
        ({"handling_time": 1}, [[6, 7]], 12),
    ],
)
def test_breaks_and_closed_periods_put_the_finish_off(changes, closed, finish):
    night = two_stations(format="relocation-scenario/3", drivers=1, convoy_capacity=2, **changes)
    night["stations"][2]["closed"] = closed
    outcome = play(night, best_plan(night, "finish"))
    assert (outcome.shortfall, outcome.finish) == (0, finish)


def test_format_1_ignores_the_keys_of_format_2():
    night = two_stations(handling_time=5)
    assert best_plan(night)["unserved"]
    assert not best_plan(night | {"format": "relocation-scenario/1"})["unserved"]


@pytest.mark.parametrize("case", all_cases(10))
def test_every_mix_of_rules_gives_nights_with_a_valid_plan(case):
    night = night_of(case)
    assert not play(night, best_plan(night | {"horizon": night["horizon"] or 10})).broken


@pytest.mark.parametrize("module", ["terms", "plain_replay", "brute_force", "tiny_nights"])
def test_the_second_opinion_shares_no_code_with_the_product(module):
    tree = ast.parse(Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8"))
    imported = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert [line for line in imported if "relocation_core" in line or "tests.scenarios" in line] == []
