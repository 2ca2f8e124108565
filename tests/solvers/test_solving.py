import os

import psutil
import pytest

from relocation_core import InputError, Matrices, Scenario, SolveOptions, Station, load_sample, replay, solve
from relocation_core.solvers.board import Board
from relocation_core.solvers.options import METHODS
from relocation_core.solvers.runtime.isolation import run_isolated
from relocation_core.solvers.steps import Apart, Step, run
from tests.scenarios import line, on_edges, small_case, tour

TOWN = load_sample("clermont-ferrand")


def searched(scenario, **options):
    return solve(scenario, SolveOptions(**{"steps": 3000, "time_limit": 60} | options))


def test_bad_options_are_reported_together():
    with pytest.raises(InputError, match=r"(?s)The method is.*The time limit is"):
        SolveOptions(method="magic", time_limit=-1)


@pytest.mark.parametrize("method", METHODS)
def test_a_balanced_system_needs_no_driver(method):
    plan = solve(on_edges({"A": (2, 1, 1)}, [("depot", "A", 1)]), SolveOptions(method=method))
    assert (plan.status, plan.tours, plan.total_length) == ("optimal", (), 0)


def test_the_board_turns_away_tours_that_break_a_rule():
    board = Board(line(horizon=9), SolveOptions())
    late = tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0))
    assert not board.offer((late,), "search")
    assert board.result().tours == ()


def test_the_same_seed_and_steps_give_the_same_plan():
    assert searched(TOWN, seed=7).tours == searched(TOWN, seed=7).tours != searched(TOWN, seed=8).tours


def test_the_search_finds_a_handover_that_the_horizon_forces():
    scenario = small_case("handover-needed-2")
    plan = searched(scenario)
    assert (plan.is_complete, plan.found_by) == (True, "search")
    assert replay(scenario, plan).handovers
    assert not solve(scenario, SolveOptions(method="reopt", time_limit=0.3)).is_complete


def test_the_search_borrows_from_a_stocked_depot():
    stations = [Station("depot", None, 1, 1), Station("short", 1, 0, 1), Station("spare", 1, 1, 0)]
    one_way_ring = Matrices([[0, 1, None], [None, 0, 1], [1, None, 0]])
    assert searched(Scenario(stations, "depot", travel=one_way_ring)).total_length == 3
    stations[0] = Station("depot", 0)
    assert searched(Scenario(stations, "depot", travel=one_way_ring)).total_length == 6


def test_a_large_surplus_is_split_over_several_calls():
    scenario = on_edges({"A": (9, 7, 0), "B": (9, 0, 7)}, [("depot", "A", 2), ("A", "B", 3)], convoy=3)
    assert searched(scenario).total_length == 2 + 5 * 3 + 5


@pytest.mark.parametrize("method", ["ten", "auto"])
def test_cars_do_not_cross_between_twin_stations_without_a_driver(method):
    scenario = on_edges({"A": (1, 1, 0), "B": (1, 0, 1)}, [("depot", "A", 4), ("A", "B", 0)], horizon=10)
    plan = solve(scenario, SolveOptions(method=method))
    assert (plan.status, plan.total_length) == ("optimal", 8)


def test_what_cannot_be_done_gives_the_best_partial_plan():
    stations = {"A": (3, 3, 0), "B": (2, 0, 2), "Far": (1, 0, 1)}
    scenario = on_edges(stations, [("depot", "A", 2), ("A", "B", 3), ("B", "Far", 30)], horizon=20)
    plan = solve(scenario)
    assert (plan.status, plan.unserved, plan.total_length) == ("infeasible", {"A": 1, "Far": -1}, 10)
    assert plan.reason.startswith("Far cannot be served in time")


def test_finishing_earliest_shares_the_work():
    stations = {"A": (1, 1, 0), "B": (1, 0, 1), "C": (1, 1, 0), "D": (1, 0, 1)}
    edges = [("depot", "A", 2), ("A", "B", 1), ("depot", "C", 2), ("C", "D", 1), ("B", "C", 1)]
    shortest, earliest = (solve(on_edges(stations, edges), SolveOptions(objective=o)) for o in ("length", "makespan"))
    assert (shortest.total_length, shortest.finish) == (8, 8)
    assert (earliest.status, earliest.total_length, earliest.finish) == ("optimal", 12, 6)


def test_an_earlier_plan_is_never_beaten_by_its_own_restart():
    earlier = searched(TOWN, steps=20_000)
    assert searched(TOWN, steps=1, start=earlier).total_length <= earlier.total_length


def test_an_earlier_plan_for_other_settings_is_mended():
    edited = TOWN.replace(convoy_capacity=3, drivers=8, stop_time=TOWN.stop_time + 1)
    plan = searched(edited, start=searched(TOWN))
    assert plan.is_complete
    assert replay(edited, plan).is_valid


def test_stopping_keeps_the_best_plan_and_leaves_no_process():
    before, seen = set(psutil.Process().children()), []
    plan = solve(
        TOWN,
        SolveOptions(time_limit=600, workers=2),
        on_progress=seen.append,
        should_stop=lambda: any(progress.value and "bound" in progress.stage for progress in seen),
    )
    assert plan.is_complete
    assert plan.total_length == min(progress.value for progress in seen if progress.value)
    assert set(psutil.Process().children()) <= before


def fail(*_, **__):
    raise ArithmeticError("numerical trouble")


@pytest.mark.a_part_fails
def test_auto_survives_the_failure_of_its_proofs(monkeypatch):
    monkeypatch.setattr("relocation_core.solvers.liftflow.method.close_gap", fail)
    plan = solve(line(convoy_capacity=1, horizon=None, stop_time=0.123), SolveOptions(time_limit=0.5, workers=2))
    assert plan.total_length == 16
    assert plan.notes[0].startswith("The flow model failed (numerical trouble).")


@pytest.mark.a_part_fails
def test_auto_survives_the_failure_of_its_search(monkeypatch):
    monkeypatch.setattr("relocation_core.solvers.search.rounds.Rounds.__init__", fail)
    plan = solve(load_sample("clermont-ferrand"), SolveOptions(workers=1, time_limit=2))
    assert (plan.is_complete, plan.found_by) == (True, "reopt")
    assert plan.notes[0].startswith("The search failed")


def test_a_part_that_crashes_takes_only_its_own_process_down():
    class Crash:
        def __reduce__(self):
            return os._exit, (3,)

    with pytest.raises(RuntimeError, match="ended unexpectedly"):
        run_isolated(Crash(), Board(line(), SolveOptions(time_limit=60)), 60)


@pytest.mark.a_part_fails
def test_the_traceback_of_a_part_in_a_child_process_reaches_the_log(caplog):
    board = Board(line(), SolveOptions(time_limit=60))
    run((Step(Apart((Step("bounds.proving:no_such_bound"), Step("reopt.method:reopt")))),), board)
    assert "Traceback" in caplog.text and "no_such_bound" in caplog.text
    assert board.complete() and board.notes[0].startswith("The proof of the gap failed")


def test_the_village_is_proved_by_ten_and_has_a_driver_wait_for_a_handover():
    village = load_sample("village")
    plan = solve(village, SolveOptions(method="ten", time_limit=60))
    played = replay(village, plan)
    assert plan.status == "optimal"
    assert played.handovers
    assert any(wait.cause and wait.cause.action == "drop" for wait in played.waits)
