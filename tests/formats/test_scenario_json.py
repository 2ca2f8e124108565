import dataclasses
import json
import re
from pathlib import Path

import pytest

from relocation_core.cli import main
from relocation_core.formats.plan_json import load_plan, plan_from_dict
from relocation_core.formats.scenario_json import (
    dict_from_scenario,
    draft_from_dict,
    ignored_keys_notice,
    load_scenario,
    save_scenario,
)
from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay
from relocation_core.model.travel import StraightLine
from relocation_core.roads import geometry
from relocation_core.roads.building import traffic_factor, with_traffic
from tests import town
from tests.nights import bike_relay
from tests.scenarios import line, random_scenario

FIXTURES = Path(__file__).parent / "fixtures"


def test_files_of_format_1_keep_opening_with_their_streets():
    scenario = load_scenario(FIXTURES / "scenario-1.json")
    assert (scenario.name, scenario.shift_start, scenario.horizon, scenario.stop_time) == (
        "Invented town",
        "23:30",
        90,
        2,
    )
    assert dataclasses.astuple(scenario.station("A"))[:5] == ("A", 4, 3, 1, "Pont Neuf")
    assert (scenario.station("A").district, scenario.station("A").pinned) == ("South", True)
    assert (traffic_factor(scenario.travel), geometry.estimated_stations(scenario)) == (2, ("Far",))
    corner = pytest.approx(tuple(town.at(0, 1).values()), abs=1e-5)
    assert corner in geometry.leg_paths(scenario, [("B", "depot")])["B", "depot"]
    plan = load_plan(FIXTURES / "plan-1.json")
    assert plan.total_length == pytest.approx(4, abs=0.01)
    assert not replay(scenario, plan).violations


def test_files_of_format_2_keep_opening():
    scenario, plan = load_scenario(FIXTURES / "scenario-2.json"), load_plan(FIXTURES / "plan-2.json")
    assert (scenario, plan.tours) == (bike_relay()[0], bike_relay()[1].tours)
    assert (plan.fingerprint, plan.total_cost, plan.format_version) == (scenario.fingerprint, 58.5, 2)
    assert not replay(scenario, plan).violations


def test_files_with_breaks_and_closed_hours_keep_opening():
    scenario, plan = load_scenario(FIXTURES / "scenario-3-hours.json"), load_plan(FIXTURES / "plan-3-hours.json")
    _, mall, market = scenario.stations
    assert (scenario.breaks.after, scenario.breaks.minutes, scenario.crew[0].worked) == (120, 30, 20)
    assert (mall.closed, mall.closed_hours, mall.note) == (((90, 480),), "23:30–06:00", "Level -2")
    assert market.closed == ((None, 140),)
    assert [move.has_break for move in plan.tours[0].moves] == [False, False, True, False]
    assert (plan.fingerprint, plan.uneven.longest) == (scenario.fingerprint, 194)
    assert not replay(scenario, plan).violations


def test_the_examples_in_the_manual_keep_the_rules():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    scenario, operators, plan = map(json.loads, re.findall(r"```json(.*?)```", manual, re.DOTALL))
    assert (draft_from_dict(operators).as_scenario().format_version, ignored_keys_notice(operators)) == (2, "")
    assert not replay(draft_from_dict(scenario).as_scenario(), plan_from_dict(plan)).violations


@pytest.mark.parametrize("form", ["edges", "matrix", "straight"])
def test_a_saved_scenario_opens_unchanged(tmp_path, form):
    scenario = random_scenario(1, form=form)
    if form != "edges":
        scenario = scenario.replace(travel=with_traffic(scenario.travel, 1.25))
    save_scenario(scenario, tmp_path / "night.json")
    assert load_scenario(tmp_path / "night.json") == scenario


def test_traffic_is_in_the_stored_speed():
    travel = dict_from_scenario(town.draft().replace(travel=with_traffic(StraightLine(30, 1.3), 1.5)))["travel"]
    assert travel == {"speed_kmh": 20, "detour_factor": 1.3, "traffic": 1.5}


def test_keys_of_format_2_count_for_nothing_in_format_1_and_the_user_is_told(tmp_path, capsys):
    data = json.loads((FIXTURES / "scenario-1.json").read_bytes())
    assert ignored_keys_notice(data) == ""
    data["handling_time"], data["stations"][1]["priority"] = 5, 2
    (path := tmp_path / "night.json").write_text(json.dumps(data))
    with pytest.warns(UserWarning, match="count for nothing: handling_time, priority. To use them"):
        assert load_scenario(path) == load_scenario(FIXTURES / "scenario-1.json")
    assert main(["check", str(path), str(FIXTURES / "plan-1.json")]) == 0
    assert capsys.readouterr().err == f"{path}: {ignored_keys_notice(data)}\n"


def second(**terms):
    return dict_from_scenario(line()) | {"format": "relocation-scenario/2"} | terms


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"crew": [{}, {"untill": 5}]}, "Crew row 2: there is no key 'untill'. Write \"until\""),
        ({"crew": [{"capacity": 5}]}, 'Write "convoy_capacity"'),
        ({"crew": [{"begins": 5}]}, 'Write "from"'),
        ({"rates": {"per_km": 1, "perHour": 5}}, "Rates: there is no key 'perHour'. Write \"per_hour\""),
    ],
)
def test_a_misspelt_term_is_refused(terms, message):
    with pytest.raises(InputError, match=message):
        draft_from_dict(second(**terms))


def test_another_programs_key_in_the_crew_is_ignored_with_a_notice():
    data = second(crew=[{"name": "Van", "phone": "0"}])
    assert draft_from_dict(data).driver(1).name == "Van"
    assert ignored_keys_notice(data).endswith("ignored: 'phone'.")
