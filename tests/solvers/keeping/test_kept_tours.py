"""Keeping tours: what stays, what is claimed, and why some cannot be kept."""

import dataclasses

import pytest

from relocation_core import InputError, SolveOptions, load_plan, replay, save_plan, save_scenario, solve
from relocation_core.cli import main
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.driver import CrewMember
from relocation_core.model.wording import headline
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.keeping.held import sheet_of
from tests.nights import timed
from tests.scenarios import line, on_edges, relay

RELAY = [[("A", 0), ("H", 1), ("depot", 0)], [("H", 0), ("B", 1), ("depot", 0)]]
LINE = [[("A", 0), ("B", 2), ("depot", 0)]]


def with_stations(scenario, **changes):
    stations = [dataclasses.replace(station, **changes.get(station.id, {})) for station in scenario.stations]
    return scenario.replace(stations=stations)


def two_streets():
    """Each driver has a street of length 10, and drives 6 more than needed."""
    stations = {"A": (4, 2, 0), "B": (2, 0, 2), "C": (4, 2, 0), "D": (2, 0, 2)}
    scenario = on_edges(stations, [("depot", "A", 2), ("A", "B", 3), ("depot", "C", 2), ("C", "D", 3)], horizon=18)
    twice = [[(a, 0), (b, 1), (a, 0), (b, 1), ("depot", 0)] for a, b in ("AB", "CD")]
    return scenario, timed(scenario, twice)


@pytest.mark.parametrize("method", ["auto", "liftflow", "ten", "reopt"])
def test_the_rest_is_solved_around_a_kept_tour_and_the_gap_says_so(method):
    scenario, old = two_streets()
    plan = solve(scenario, SolveOptions(method=method, start=old, keep=(2,), time_limit=5))
    assert replay(scenario, plan).is_valid
    assert sheet_of(plan.tours[1]) == sheet_of(old.tours[1])
    assert (plan.status, plan.kept, plan.total_length, plan.kept_bound) == ("feasible", (2,), 26, 26)
    assert plan.lower_bound <= 20
    assert headline(scenario, plan).endswith(" With the tour of Driver 2 kept, it is proved the shortest possible.")
    assert plan_from_dict(dict_from_plan(plan)) == plan


@pytest.mark.parametrize("driver", [1, 2])
def test_a_handover_with_a_kept_tour_still_holds(driver):
    scenario, old = relay(), timed(relay(), RELAY)
    plan = solve(scenario, SolveOptions(start=old, keep=(driver,), time_limit=5))
    assert plan.is_complete
    assert replay(scenario, plan).is_valid
    assert sheet_of(plan.tours[driver - 1]) == sheet_of(old.tours[driver - 1])


def test_a_tour_that_lends_a_car_to_a_kept_one_stays_too():
    """Driver 2 borrows the car at H and brings it back, so the residual shows no need for it."""
    scenario = with_stations(relay(horizon=None), A={"target": 1}, B={"target": 0})
    lender = [("A", 0), ("H", 1), ("B", 0), ("H", 0), ("depot", 0), ("A", 0), ("H", 0), ("A", 1), ("depot", 0)]
    old = timed(scenario, [lender, [("H", 0), ("B", 1), ("H", 1), ("depot", 0)]])
    plan = solve(scenario, SolveOptions(start=old, keep=(2,), method="reopt"))
    assert replay(scenario, plan).is_valid
    assert [sheet_of(tour) for tour in plan.tours] == [sheet_of(tour) for tour in old.tours]
    assert plan.notes[0].startswith("Driver 1 kept their stops and loads too")


def test_a_kept_driver_without_a_tour_gets_none_and_the_night_is_not_called_infeasible():
    scenario, old = two_streets()
    plan = solve(scenario, SolveOptions(start=old.replace(tours=old.tours[:1]), keep=(2,), method="reopt"))
    assert [tour.driver for tour in plan.tours] == [1]
    assert (plan.status, plan.cars_left_bound, plan.kept_bound) == ("unknown", 0, None)
    assert plan.reason.startswith("With the tour of Driver 2 kept, no plan that moves every car was found.")


@pytest.mark.parametrize(
    ("scenario", "routes", "driver", "cause"),
    [
        (line(), LINE, 3, "There is no driver 3 to keep"),
        (relay(drivers=1), RELAY, 2, "the night has only 1 driver"),
        (on_edges({"A": (4, 3, 3)}, [("depot", "A", 2)]), LINE, 1, "it calls at B, which is not among"),
        (line(convoy_capacity=1), LINE, 1, "it leaves A with 2 cars, and the convoy takes 0 to 1"),
        (line(horizon=8), LINE, 1, "it ends at 22:10, 2 min after the shift"),
        (line(crew=[CrewMember(start_at="A")]), LINE, 1, "the driver now goes from A to depot"),
        (line(crew=[CrewMember(), CrewMember(start_at="A", underway=True)]), LINE, 2, "has to get to depot"),
        (with_stations(line(), A={"start": 1, "target": 0}, B={"target": 1}), LINE, 1, "A has too few cars at 22:02"),
        (with_stations(line(), A={"target": 2}, B={"start": 1}), LINE, 1, "B has too little room at 22:05"),
        (relay(crew=[CrewMember(until=1)]), RELAY, 2, "H has too few cars at 22:01, and no other tour"),
        (relay(crew=[CrewMember(begins=2)]), RELAY, 2, "H has too few cars"),
    ],
)
def test_a_tour_that_cannot_be_kept_says_why(scenario, routes, driver, cause):
    old = timed(line() if routes is LINE else relay(), routes)
    assert cause in why_not_kept(scenario, old, [driver])
    with pytest.raises(InputError, match=cause):
        solve(scenario, SolveOptions(start=old, keep=(driver,)))


@pytest.mark.parametrize("options", [{"keep": (1,)}, {"steady": True}, {"keep": "1"}, {"keep": (0,)}, {"keep": 1}])
def test_keeping_needs_a_start_and_drivers_numbers(options):
    with pytest.raises(InputError, match=r"earlier plan|List their numbers"):
        SolveOptions(**options)


def test_the_command_keeps_tours(tmp_path, capsys):
    scenario, old = two_streets()
    night, start, out = (str(tmp_path / name) for name in ("night.json", "old.json", "new.json"))
    save_scenario(scenario, night)
    save_plan(old, start)
    assert main(["solve", night, "--start", start, "--keep", "2, 1", "--out", out, "--quiet"]) == 0
    assert (load_plan(out).kept, load_plan(out).total_length) == ((1, 2), 32)
    assert main(["solve", night, "--start", start, "--keep", "two"]) == 2
    assert "such as 2,3" in capsys.readouterr().err
