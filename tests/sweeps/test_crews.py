"""Mixed crews, rates and tolerances in a sweep, on plans written out here."""

import csv
import dataclasses
import json

import pytest

from relocation_core.formats.scenario_json import draft_from_dict
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.service.adopting import other_settings
from relocation_core.storage.lists import entries
from relocation_core.storage.studies import latest_study
from relocation_core.sweeps.answer import answer, main_line, remarks
from relocation_core.sweeps.costs import preference_from_rates, rates_from_preference
from relocation_core.sweeps.files import csv_from_sweep, files_from_sweep
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import Setting, SweepRequest, tolerances_from_text
from relocation_core.sweeps.saved import add_sweep, load_sweep, run_of_point
from tests.desks import desk_of
from tests.scenarios import on_edges, plan_of, tour
from tests.sweeps.test_sweep import BOTH, FORK, HALF, arm, unmoved

# With ±10%, B and b are within range, and the arm of A is all the work.
ROOMY = on_edges(
    {"A": (2, 2, 0), "a": (2, 0, 2), "B": (20, 2, 0), "b": (20, 0, 2)},
    FORK.travel.edges,
    drivers=3,
    convoy=2,
    horizon=12,
)
TOO_FEW = HALF.replace(status="infeasible")


def swept(scenario, *results, drivers=(1, 2, 3), convoys=(2,), tolerances=(None,)):
    ledger = Ledger(scenario, SweepRequest(drivers, convoys, (12,), tolerances=tolerances))
    for setting, plan in results:
        ledger.add(Setting(*setting), plan)
    return ledger.sweep()


def said(scenario, sweep):
    line = main_line(sweep, Setting.of(scenario))
    return [answer(scenario, sweep, line), *remarks(scenario, sweep, line)]


@pytest.mark.parametrize(
    ("second", "numbers"), [(CrewMember(name="Van"), [1, 2]), (CrewMember(convoy_capacity=1), [1, 3])]
)
def test_a_tour_passes_only_to_a_driver_with_the_same_terms(second, numbers):
    scenario = FORK.replace(crew=[CrewMember(), second])
    sweep = swept(scenario, ((3, 2, 12), BOTH))
    first = next(point for point in sweep.points if point.verdict == "works")
    assert first.setting.drivers == numbers[-1]
    assert [each.driver for each in sweep.open(scenario, first)[1].tours] == numbers


def test_an_own_convoy_size_holds_under_any_l():
    sweep = swept(FORK.replace(crew=[CrewMember(convoy_capacity=2)] * 3), ((3, 2, 12), BOTH), convoys=(1, 2))
    assert [point.verdict for point in sweep.line(1, 12)] == ["untried", "works", "works"]


def test_a_proof_does_not_pass_a_driver_who_is_underway():
    scenario = FORK.replace(
        crew=[CrewMember(), CrewMember(), CrewMember(name="Van", start_at="A", until=1, underway=True)]
    )
    sweep = swept(scenario, ((3, 2, 12), Plan("infeasible", reason="Van cannot get home.")))
    assert [point.verdict for point in sweep.points] == ["untried", "untried", "impossible"]
    assert "proved" not in said(scenario, sweep)[0]
    with pytest.raises(InputError, match=r"no plan to open\. Van cannot get home"):
        sweep.open(scenario, sweep.points[2])
    assert [name for name, _ in files_from_sweep(scenario, sweep)] == [
        "k1-L2-T12.json",
        "k2-L2-T12.json",
        "summary.csv",
    ]


def test_a_crew_without_the_vehicles_aboard_is_impossible_and_says_why():
    loaded = CrewMember(start_at="a", underway=True, load=1)
    scenario = on_edges({"a": (2, 0, 0)}, [("depot", "a", 1)]).as_draft()
    scenario = scenario.replace(stations=FORK.stations[:1] + FORK.stations[2:3], crew=[loaded] * 2).as_scenario()
    sweep = swept(scenario, drivers=(1, 2))
    assert [(point.verdict, point.is_refused) for point in sweep.points] == [("impossible", True), ("untried", False)]
    assert "but the targets add up to 2" in sweep.points[0].reason


def test_the_best_partial_plan_has_the_least_shortfall():
    stations = [dataclasses.replace(each, priority=3 if each.id == "b" else 1) for each in FORK.stations]
    other = plan_of(tour(1, *arm("B")), length=10, status="unknown", unserved={"A": 2, "a": -2})
    scenario = FORK.replace(stations=stations)
    sweep = swept(scenario, ((1, 2, 12), HALF), ((1, 2, 12), other))
    assert sweep.open(scenario, sweep.points[0])[1].unserved == {"A": 2, "a": -2}


def test_a_bound_on_the_cars_left_holds_for_fewer_drivers_and_is_told():
    scenario, bound = FORK.replace(vehicles="bikes"), Plan("infeasible", unserved=unmoved(), cars_left_bound=1)
    sweep = swept(scenario, ((2, 2, 12), bound), ((1, 2, 12), HALF), drivers=(1, 2))
    assert [sweep.open(scenario, point)[1].cars_left_bound for point in sweep.points] == [1, 1]
    assert said(scenario, sweep) == [
        "It is proved impossible to move every bike with up to 2 drivers. The best plan found moves 50% of the bikes.",
        "No plan with 2 drivers moves more than 75%.",
    ]


def test_with_rates_the_cheapest_plan_wins_and_its_bound_is_on_cost():
    scenario = FORK.replace(rates=Rates(100, 60, 1))
    slow = tour(1, ("depot", "depot", 0, 2, 0), *arm("A", 2))
    dear = plan_of(slow, BOTH.tours[1], length=20, objective="cost", total_cost=242)
    cheap = BOTH.replace(objective="cost", total_cost=240, cost_bound=240)
    sweep = swept(scenario, ((3, 2, 12), dear), ((3, 2, 12), cheap))
    plans = [sweep.open(scenario, point)[1] for point in sweep.points]
    assert [(plan.status, plan.objective, plan.total_cost) for plan in plans] == [
        ("unknown", "cost", 120),
        *[("optimal", "cost", 240)] * 2,
    ]
    assert csv_from_sweep(scenario, sweep).splitlines()[0].endswith("shortfall,total_cost,cost_bound")


def test_the_papers_night_keeps_its_columns_and_a_workspace_its_rates():
    assert csv_from_sweep(FORK, swept(FORK)).splitlines()[0] == (
        "drivers,convoy_capacity,horizon,status,total_length,lower_bound,drivers_used,finish,driver_time,"
        "cars_moved,share_moved,earliest_finish,finish_bound,file,earliest_file"
    )
    saved = {"driver": 10.0, "hour": 15.0, "distance": 0.5}
    assert rates_from_preference(saved) == Rates(10, 15, 0.5)
    assert preference_from_rates(Rates(10, 15, 0.5)) == saved


@pytest.mark.parametrize(
    ("results", "sentence"),
    [
        ([((3, 2, 12, 0), BOTH), ((1, 2, 12, 0), TOO_FEW)], "With ±10%, 1 driver does; exact targets need 2."),
        ([((3, 2, 12, 0), BOTH), ((1, 2, 12, 0), HALF)], "With ±10%, 1 driver does; with exact targets, 2 do."),
        ([((1, 2, 12, 0), HALF)], "With ±10%, 1 driver does; with exact targets no full plan was found for up to 3."),
        (
            [((3, 2, 12, 0), TOO_FEW)],
            "With ±10%, 1 driver does; with exact targets it is proved impossible for up to 3.",
        ),
        ([], "With ±10%, there is no answer yet."),
    ],
)
def test_tolerances_are_compared_and_need_is_said_only_with_a_proof(results, sentence):
    assert said(ROOMY, swept(ROOMY, *results, tolerances=(0, 10)))[0] == sentence


def test_tolerances_are_read_and_checked():
    assert [tolerances_from_text(text, "P") for text in (" ", "0, ±10 %;12.5")] == [(None,), (0, 10, 12.5)]
    with pytest.raises(InputError, match="'-5' is not a percentage"):
        tolerances_from_text("-5", "P")
    with pytest.raises(InputError, match="Tolerances: 101 cannot be used"):
        SweepRequest((1,), (1,), (1,), tolerances=(0, 101))


def test_a_tolerance_is_in_the_names_of_its_files():
    files = dict(files_from_sweep(ROOMY, swept(ROOMY, ((1, 2, 12, 0), HALF), drivers=(1,), tolerances=(0, 10))))
    rows = csv.DictReader(files["summary.csv"].decode().splitlines())
    assert [(row["file"], row["status"], row["tolerance"], row["cars_to_move"]) for row in rows] == [
        ("k1-L2-T12-tol0.json", "unknown", "0", "4"),
        ("k1-L2-T12-tol10.json", "feasible", "10", "2"),
    ]
    assert draft_from_dict(json.loads(files["scenario-tol10.json"])).station("B").most == 2


def test_a_point_opens_with_its_ranges_as_an_edit_that_can_be_undone(store):
    desk, sweep = desk_of(ROOMY, store=store), swept(ROOMY, ((1, 2, 12, 0), HALF), tolerances=(0, 10))
    add_sweep(workspace := desk.workspace, desk.id, "key", ROOMY, sweep)
    exact, tolerant = (workspace.run(run_of_point(workspace, "key", Setting(1, 2, 12, p), "length")) for p in (0, 10))
    assert desk.night.scenario == ROOMY and "±10%" in " ".join(other_settings(ROOMY, tolerant.scenario))
    desk.adopt(tolerant)
    run, saved = desk.run, load_sweep(workspace, "key")
    assert (run.plan.is_complete, run.plan.fingerprint) == (True, desk.night.scenario.fingerprint)
    assert (desk.night.draft.station("B").most, len(entries(workspace, "nights"))) == (2, 1)
    assert saved.sweep == sweep
    assert saved.holds_for(desk.night.scenario)
    assert not saved.holds_for(ROOMY.replace(handling_time=1))
    desk.undo()
    assert desk.night.scenario == ROOMY
    desk.adopt(tolerant)
    desk.adopt(exact)
    assert (desk.run.id, len(entries(workspace, "nights")), latest_study(workspace, desk.id)) == (exact.id, 1, "key")
