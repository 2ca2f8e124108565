"""A plan's record of how it was found, and the panels that tell it."""

import json

import jsonschema
import pytest

import relocation_core as core
from relocation_core.explaining.liftflow import Lifting
from relocation_core.explaining.panels import origin_sentences
from relocation_core.explaining.ten import network_panel
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.formats.samples import dashboard_folder
from relocation_core.model.plan import Lift, Origin
from relocation_core.model.replay import replay_tours
from relocation_core.solvers.board import Board
from relocation_core.solvers.improving import Improver
from relocation_core.solvers.reopt.method import reopt

RELAY = core.load_sample("relay")


@pytest.fixture(scope="module")
def plans():
    return {m: core.solve(RELAY, core.SolveOptions(method=m, time_limit=60)) for m in ("liftflow", "ten", "reopt")}


def test_relay_s_best_plan_has_a_handover_and_a_wait_and_beats_the_method_that_has_neither(plans):
    played = core.replay(RELAY, plans["ten"])
    assert (plans["ten"].status, plans["ten"].total_length) == ("optimal", 62)
    assert played.handovers == {"market", "bridge"} and "bridge" in {wait.station for wait in played.waits}
    assert plans["reopt"].total_length > 62 and plans["reopt"].origin is None


def test_a_wait_on_the_way_to_a_meeting_is_put_down_to_that_meeting(plans):
    for method in ("liftflow", "ten"):
        causes = [(w.station, w.cause.station) for w in core.replay(RELAY, plans[method]).waits]
        assert sorted(causes) == [("bridge", "bridge"), ("old-town", "market")]


def test_liftflow_s_record_is_of_the_flow_that_gave_the_plan(plans):
    plan = plans["liftflow"]
    lift = plan.origin.lift
    assert (plan.origin.source, plan.origin.reworked, lift.repaired) == ("whole flow", 0, plan.tours)
    driven = sorted(sorted((m.origin, m.destination)) for t in lift.schedule for m in t.moves if not m.is_wait)
    assert driven == sorted(sorted(ends) for *ends, passes in lift.flow for _ in range(passes))
    assert [(v.rule, v.station) for v in replay_tours(RELAY, plan.unrepaired).violations] == [("capacity", "market")]
    panels = {title: draw() for title, draw in Lifting(RELAY, plan, lift).panels().items()}
    assert len(panels["Precedences"].pictures[""].layout.annotations) == 3
    assert "overfills a station" in panels["Repair"].sentences[0] and len(panels["Repair"].pictures) == 4


def test_ten_s_picture_has_the_plan_s_moves_among_those_of_the_network(plans):
    plan = plans["ten"]
    assert plan.origin == Origin("whole network", 62, step=5)
    traces = {trace.name: trace for trace in network_panel(RELAY, plan).pictures[""].data}
    offered, driver = traces["a drive that was possible"], traces["Driver 1"]
    points = [list(zip(trace.x, trace.y, strict=True)) for trace in (offered, driver)]
    drives = {(a, b) for a, b in zip(points[1], points[1][1:], strict=False) if a[1] != b[1]}
    assert drives and drives <= set(zip(points[0][::3], points[0][1::3], strict=True))


@pytest.mark.parametrize("method", ["liftflow", "ten"])
def test_the_record_is_saved_with_the_plan(plans, method):
    data = json.loads(json.dumps(dict_from_plan(plans[method])))
    schema = dashboard_folder() / "relocation_core/formats/schemas/plan.schema.json"
    jsonschema.validate(data, json.loads(schema.read_text()))
    assert plan_from_dict(data) == plans[method]
    with pytest.raises(core.InputError, match="Lift: 'flow' is"):
        plan_from_dict(data | {"origin": {"lift": {"flow": [["a", "b"]]}}})


def test_a_reworked_plan_says_so_and_does_not_claim_a_flow_that_it_does_not_come_from(plans):
    board, other = Board(RELAY, core.SolveOptions(method="liftflow")), plans["liftflow"]
    reopt(board, 0)
    first = board.best.total_length
    board.keep_attempt(Origin(lift=Lift(other.origin.lift.flow, other.unrepaired)))
    better = Board(RELAY, board.options)
    better.consider(other)
    assert Improver(board).change(better.best_routes(), "liftflow")
    plan = board.result()
    assert origin_sentences(RELAY, plan) == [
        f"LiftFlow started from ReOpt's quick tours, of {first:g} km.",
        "It then solved one small region after another with the rest fixed. After 1 such change, the plan has 62 km.",
    ]
    lifting = Lifting(RELAY, plan, plan.origin.lift)
    assert "does not come from it" in lifting.standing()[0]
    assert lifting.repair().sentences[-1] == "No repair of it was found in time."


@pytest.mark.parametrize("method", ["liftflow", "ten"])
@pytest.mark.parametrize("name", ["everything-1", "underway-2", "priority-1", "cost-3"])
def test_every_panel_is_drawn_for_an_operator_s_night(name, method):
    night = core.load_scenario(dashboard_folder() / f"benchmarks/scenarios/operator-small/{name}.json")
    plan = core.solve(night, core.SolveOptions(method=method, time_limit=0.7))
    lift = plan.origin.lift
    panels = [draw() for draw in Lifting(night, plan, lift).panels().values()] if lift else [network_panel(night, plan)]
    assert origin_sentences(night, plan) and all(panel.sentences and panel.pictures for panel in panels)
