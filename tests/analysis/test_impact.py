from dataclasses import replace

import pytest

from relocation_core.analysis.impact import (
    Census,
    baseline_options,
    cannot_fit,
    has_deadline,
    impact,
    not_fitted,
    one_at_a_time,
    saving_sentence,
    without_deadline,
)
from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from tests.nights import bike_relay, partial_night, timed
from tests.scenarios import line, on_edges


def both_cars_at_once():
    return line(), timed(line(), [[("A", 0), ("B", 2), ("depot", 0)]])


def test_before_and_after_leave_out_a_depot_with_no_places():
    scenario, plan = both_cars_at_once()
    change = impact(scenario, plan, replay(scenario, plan))
    assert (change.before, change.after) == (Census(empty=1, full=0, off_target=2), Census(0, 1, 0))
    assert (change.cars_moved, change.empty_share) == (2, 0.7)


def test_a_partial_plan_is_credited_with_what_it_does():
    scenario, plan = partial_night()
    change = impact(scenario, plan, replay(scenario, plan))
    assert (change.cars_moved, change.after) == (1, Census(empty=0, full=0, off_target=2))


def test_the_baseline_moves_the_same_cars_even_if_a_station_stays_over_full():
    scenario = on_edges({"A": (1, 3, 0), "B": (3, 0, 3)}, [("depot", "A", 1), ("A", "B", 1)])
    single = one_at_a_time(scenario, Plan("unknown", unserved={"A": 2, "B": -2}))
    assert (single.convoy_capacity, single.cars_to_move) == (1, 1)


def test_the_baseline_has_the_same_solver_and_time():
    options = baseline_options(Plan("feasible", method="reopt", seconds=8))
    assert (options.method, options.time_limit, options.objective) == ("reopt", 8, "length")


def test_single_cars_are_said_not_to_fit_only_with_proof():
    crowded = on_edges({"A": (9, 9, 0), "B": (9, 0, 9)}, [("depot", "A", 1), ("A", "B", 3)], convoy=1, horizon=10)
    assert cannot_fit(crowded).startswith("One at a time, 2 drivers cannot finish within 10 min: that takes at least")
    assert cannot_fit(line(convoy_capacity=1)) == ""
    assert "none is proved impossible" in not_fitted(crowded, Plan("unknown"))


@pytest.mark.parametrize(
    ("baseline", "ending"),
    [
        (
            Plan("optimal", total_length=16, lower_bound=16),
            "save 38% of the distance: 10, against 16 one car at a time.",
        ),
        (Plan("feasible", total_length=16, lower_bound=12), "At least 16% is proved."),
        (Plan("feasible", total_length=16, lower_bound=9), "a shorter one may exist."),
        (Plan("feasible", total_length=9), "save no distance here: 10, against 9 one car at a time."),
    ],
)
def test_the_saving_claims_no_more_than_is_known(baseline, ending):
    assert saving_sentence(*both_cars_at_once(), baseline).endswith(ending)


def test_the_baseline_gives_every_driver_room_for_one_and_keeps_their_shifts():
    single = one_at_a_time(*bike_relay())
    assert [(d.convoy_capacity, d.load, d.start_at, d.until) for d in single.on_duty] == [
        (1, 0, "A", 40),
        (1, 0, "depot", 30),
    ]
    assert (single.station("A").start, single.station("B").least) == (3, 2)
    assert "within their shifts" in not_fitted(single, Plan("unknown"))
    assert has_deadline(single.replace(horizon=None)) and not has_deadline(without_deadline(single))


def test_lifting_the_baseline_s_deadline_opens_the_stations():
    scenario, plan = bike_relay()
    stations = [replace(station, closed_hours="23:00–06:00") for station in scenario.stations]
    single = one_at_a_time(without_deadline(scenario).replace(stations=stations), plan)
    assert has_deadline(single) and "their shifts and the stations' hours" in not_fitted(single, Plan("unknown"))
    assert without_deadline(single).closures == {}


def test_the_baseline_of_a_partial_plan_counts_from_the_end_of_the_range():
    single = one_at_a_time(bike_relay()[0], Plan("unknown", unserved={"A": 1, "B": -1}))
    assert [(single.station(name).least, single.station(name).most) for name in "AB"] == [(1, 1), (1, 1)]
