import numpy as np
import pytest

from relocation_core import Breaks, CrewMember, Matrices, Move, Scenario, Station, Tour
from relocation_core.model.replay import Opening, replay_tours
from relocation_core.model.timing import Leg, tours_from_routes

SHUTTLE = [Leg(1, 0), Leg(2, 2), Leg(0, 0)]


def night(closed=None, room=9, count=3, **settings):
    """Every drive takes 10 minutes and every vehicle one. Two go from s1 to s2."""
    closed = closed or {}
    counts = [(0, 0), (2, 0), (0, 2), *[(0, 0)] * (count - 3)]
    stations = [Station(f"s{i}", room if i > 2 else 9, *n, closed=closed.get(i, ())) for i, n in enumerate(counts)]
    return Scenario(stations, "s0", travel=Matrices(10.0 * (1 - np.eye(count))), handling_time=1, **settings)


def played(scenario, *routes):
    tours = tours_from_routes(scenario, dict(enumerate(routes, 1)))
    result = replay_tours(scenario, tours)
    assert result.violations == ()
    return result


def breaks_of(result, driver=1):
    return [(stop.leaves, stop.sets_off) for stop in result.stops[driver] if stop.break_minutes]


def test_a_pickup_waits_for_its_station_to_open():
    [wait] = played(night({1: [[None, 50]]}), SHUTTLE).waits
    assert (wait.station, wait.end, wait.cause, wait.opening) == ("s1", 50, None, Opening("s1", 50))


def test_a_drop_waits_at_the_stop_before_and_unloads_as_the_station_opens():
    result = played(night({2: [[0, 50]]}), SHUTTLE)
    assert [(w.station, w.end, w.opening) for w in result.waits] == [("s1", 38, Opening("s2", 50))]
    assert result.stops[1][2].work == (50, 52)


def test_a_load_waits_only_where_it_has_room():
    result = played(night({2: [[0, 50]]}, room=1, count=4), [Leg(1, 0), Leg(3, 2), Leg(2, 2), Leg(0, 0)])
    assert [(wait.station, wait.end) for wait in result.waits] == [("s1", 28)]


@pytest.mark.parametrize(("closes", "fits"), [(24, True), (23.9, False)])
def test_unloading_may_end_as_the_station_closes(closes, fits):
    assert (tours_from_routes(night({2: [[closes, None]]}), {1: SHUTTLE}) is not None) == fits


def test_work_at_a_closed_station_is_a_violation_in_words():
    scenario = night({2: [[20, None]]})
    [breach] = replay_tours(scenario, tours_from_routes(scenario, {1: SHUTTLE}, wait_for="nothing")).violations
    assert (breach.rule, breach.message) == (
        "closed",
        "Driver 1 has work at s2 at 22:22, but it is closed (from 22:20).",
    )


def test_a_short_tour_has_no_break():
    assert breaks_of(played(night(breaks=Breaks(34, 5)), SHUTTLE)) == []


def test_a_break_halves_the_work_and_is_paid():
    route = [*SHUTTLE[:2], *(Leg(i, 0) for i in (3, 4, 5, 6, 7, 0))]
    result = played(night(count=8, breaks=Breaks(80, 5)), route)
    assert breaks_of(result) == [(44, 49)]
    assert (result.effort.minutes, result.effort.driving) == (89, 80)


def test_time_worked_before_the_shift_brings_the_break_forward():
    crew = [CrewMember(worked=35)]
    assert breaks_of(played(night(breaks=Breaks(40, 5), crew=crew), SHUTTLE)) == [(0, 5)]


def test_a_break_fills_a_wait():
    result = played(night({2: [[0, 50]]}, breaks=Breaks(45, 30)), SHUTTLE)
    assert (breaks_of(result), result.stops[1][-1].arrive) == ([(12, 42)], 64)


def test_a_wait_longer_than_a_stretch_is_split_by_the_break():
    result = played(night({1: [[0, 150]]}, breaks=Breaks(100, 10)), SHUTTLE)
    assert (len(breaks_of(result)), result.stops[1][-1].arrive) == (1, 174)


def test_a_break_makes_way_for_a_station_that_closes():
    assert breaks_of(played(night({2: [[24, None]]}, breaks=Breaks(30, 5)), SHUTTLE)) == [(24, 29)]


def test_a_break_bridges_the_time_between_a_closing_and_an_opening():
    closed = {1: [[12, None]], 2: [[0, 40]]}
    assert tours_from_routes(night(closed), {1: SHUTTLE}) is None
    assert breaks_of(played(night(closed, breaks=Breaks(200, 20)), SHUTTLE)) == [(12, 32)]


def test_waiting_for_a_handover_counts_as_work():
    scenario = night({1: [[0, 30]]}, count=4, breaks=Breaks(60, 5))
    result = played(scenario, [Leg(1, 0), Leg(3, 2), Leg(0, 0)], [Leg(3, 0), Leg(2, 2), Leg(0, 0)])
    assert (len(breaks_of(result, 1)), len(breaks_of(result, 2))) == (0, 1)
    assert result.stops[2][-1].arrive == 68
    assert [wait.cause.driver for wait in result.waits if wait.station == "s3"] == [1]


def test_a_drive_longer_than_a_stretch_cannot_be_timed():
    assert tours_from_routes(night(breaks=Breaks(11, 5)), {1: SHUTTLE}) is None


def test_too_long_a_stretch_is_a_violation_in_words():
    [breach] = replay_tours(night(breaks=Breaks(30, 5)), tours_from_routes(night(), {1: SHUTTLE})).violations
    assert breach.message == "Driver 1 works 34 min with no break, from 22:00 to 22:34. The most is 30 min."


def test_a_break_needs_a_rule_and_a_drive():
    moves = (Move("s0", "s1", 0, 10, 0, has_break=True), Move("s1", "s0", 10, 20, 0))
    assert "break" in {breach.rule for breach in replay_tours(night(), [Tour(1, moves)]).violations}
    moves = (Move("s0", "s0", 0, 5, 0, has_break=True), Move("s0", "s1", 5, 15, 0), Move("s1", "s0", 15, 25, 0))
    assert "break" in {breach.rule for breach in replay_tours(night(breaks=Breaks(60, 5)), [Tour(1, moves)]).violations}
