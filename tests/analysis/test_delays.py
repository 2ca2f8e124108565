import random

import pytest

from relocation_core.analysis.delays import (
    Delay,
    critical_driver,
    delay_effects,
    holding_stops,
    keeping_times_sentence,
    stock_faults,
    waiting_sentence,
)
from relocation_core.model.driver import Breaks, CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay
from relocation_core.model.timing import tours_from_routes
from tests.model.test_timetable import night
from tests.nights import bike_night, partial_night, random_night, relay_night, timed
from tests.scenarios import on_edges, plan_of, tour


def test_a_late_handover_leaves_a_station_short_or_makes_the_other_wait():
    scenario, plan = relay_night()
    effects = delay_effects(scenario, plan, Delay(driver=1, minutes=4))
    assert [(v.rule, v.station, v.time, v.until) for v in effects.keeping_times.replay.violations] == [
        ("shortage", "H", 6, 10)
    ]
    assert [(each.wait.driver, each.wait.cause.driver, each.extra) for each in effects.knock_ons] == [(2, 1, 4)]
    assert keeping_times_sentence(plan, effects) == (
        "1 station runs out of cars or room. The night ends at 22:12, as planned, within the horizon."
    )
    assert waiting_sentence(plan, effects) == (
        "1 driver waits 4 min longer in all. The night ends at 22:16, 4 min later than planned, 4 min past the horizon."
    )


def test_a_planned_wait_absorbs_lateness():
    effects = delay_effects(*relay_night(), Delay(driver=2, minutes=5))
    assert (effects.waiting.finish, effects.knock_ons, effects.keeping_times.replay.is_valid) == (12, (), True)


def test_a_delay_after_the_handover_troubles_nobody_else():
    effects = delay_effects(*relay_night(), Delay(driver=1, minutes=4, stop=2))
    assert [each.finish for each in effects.waiting.tours] == [11, 12]


def test_traffic_slows_the_driving_but_not_the_stops():
    scenario, plan = relay_night(stop_time=1, horizon=None)
    effects = delay_effects(scenario, plan, Delay(slowdown=2))
    assert (plan.finish, effects.waiting.finish, effects.waiting.replay.length) == (16, 28, 14)


def test_what_a_partial_plan_leaves_is_no_violation():
    assert delay_effects(*partial_night(), Delay(driver=1, minutes=1)).keeping_times.replay.is_valid


def test_a_convoy_is_held_only_where_its_cars_can_stand():
    stations = {"A": (2, 2, 0), "gate": (0, 0, 0), "B": (2, 0, 2)}
    scenario = on_edges(stations, [("depot", "A", 1), ("A", "gate", 1), ("gate", "B", 1)])
    played = replay(scenario, timed(scenario, [[("A", 0), ("gate", 2), ("B", 2), ("depot", 0)]]))
    assert [stop.station for stop in holding_stops(scenario, played, 1)] == ["depot", "A", "B"]


def test_cars_for_a_meeting_with_no_room_wait_where_they_can_stand():
    stations = {"A": (1, 1, 0), "gate": (0, 0, 0), "B": (1, 0, 1)}
    scenario = on_edges(stations, [("depot", "A", 1), ("A", "gate", 1), ("depot", "gate", 2), ("gate", "B", 1)])
    bringer = tour(1, ("depot", "A", 0, 1, 0), ("A", "gate", 1, 2, 1), ("gate", "depot", 2, 4, 0))
    taker = tour(2, ("depot", "gate", 0, 2, 0), ("gate", "B", 2, 3, 1), ("B", "depot", 3, 6, 0))
    plan = plan_of(bringer, taker, length=10)
    assert delay_effects(scenario, plan, Delay(driver=2, minutes=5)).knock_ons[0].wait.station == "A"


def test_it_is_said_when_no_way_of_waiting_is_found(monkeypatch):
    scenario, plan = relay_night()
    only_by_the_clock = lambda *args, **how: tours_from_routes(*args, **how) if how else None  # noqa: E731
    monkeypatch.setattr("relocation_core.analysis.delays.tours_from_routes", only_by_the_clock)
    effects = delay_effects(scenario, plan, Delay(driver=1, minutes=4))
    assert waiting_sentence(plan, effects).startswith("No way of waiting was found")


def test_the_driver_whom_another_waits_for_is_the_critical_one():
    assert critical_driver(relay_night()[0], replay(*relay_night())) == 1


@pytest.mark.parametrize("delay", [{"driver": 7}, {"driver": 1, "stop": 3}, {"minutes": -1}, {"slowdown": 0.5}])
def test_a_delay_that_makes_no_sense_is_refused(delay):
    with pytest.raises(InputError):
        delay_effects(*relay_night(), Delay(**delay))


@pytest.mark.parametrize("form", ["edges", "matrix", "straight"])
def test_waiting_keeps_every_rule_and_nobody_is_early(form):
    mended = 0
    for seed in range(25):
        scenario, plan = random_night(seed, form)
        assert delay_effects(scenario, plan, Delay()).keeping_times.finish == pytest.approx(plan.finish)
        rng, planned = random.Random(seed), replay(scenario, plan)
        stop = rng.choice(holding_stops(scenario, planned, 1))
        effects = delay_effects(scenario, plan, Delay(driver=1, minutes=6, stop=stop.number, slowdown=1 + seed % 2))
        mended += bool(stock_faults(effects.keeping_times))
        waiting = effects.waiting.replay
        assert waiting.is_valid
        assert waiting.stops[1][stop.number].depart >= stop.depart + 6 - 1e-6
        for driver, stops in planned.stops.items():
            assert all(new.depart >= old.depart - 1e-6 for old, new in zip(stops, waiting.stops[driver], strict=True))
    assert mended


def test_a_delay_is_held_against_the_driver_s_own_shift_and_priced():
    scenario, plan = bike_night()
    assert keeping_times_sentence(plan, delay_effects(scenario, plan, Delay(driver=1, minutes=5))) == (
        "No station runs out of bikes or room. The night ends at 22:16, 5 min later than planned, within the horizon. "
        "Van overruns their shift by 2 min. That costs 5 more."
    )


def test_traffic_does_not_slow_the_handling_and_loads_aboard_are_delivered():
    waiting = delay_effects(*bike_night(), Delay(slowdown=2)).waiting
    assert ([each.finish for each in waiting.tours], waiting.extra_cost) == ([14, 12], 8)
    assert waiting.replay.is_valid


def shuttle(closed=None, **settings):
    """Two cars are loaded at s1 from minute 10 to 12, and unloaded at s2 ten minutes later, or after a break."""
    scenario = night(closed, **settings)
    return scenario, timed(scenario, [[("s1", 0), ("s2", 2), ("s0", 0)]])


def test_a_break_stays_where_it_is_and_traffic_does_not_stretch_it():
    scenario, plan = shuttle(breaks=Breaks(30, 5))
    effects = delay_effects(scenario, plan, Delay(slowdown=2))
    assert [(s.leaves, s.sets_off) for s in effects.waiting.replay.stops[1] if s.break_minutes] == [(22, 27)]
    assert waiting_sentence(plan, effects) == (
        "Nobody has to wait longer than planned. Driver 1 overruns the 30 min of work that are allowed with no break "
        "by 12 min. The night ends at 23:09, 30 min later than planned."
    )


@pytest.mark.parametrize("reopens", [None, 480])
def test_a_driver_who_misses_a_closing_does_not_wait_for_the_morning(reopens):
    scenario, plan = shuttle({2: [[26, reopens]]})
    assert delay_effects(scenario, plan, Delay(driver=1, minutes=2)).waiting.replay.is_valid
    assert waiting_sentence(plan, delay_effects(scenario, plan, Delay(driver=1, minutes=3))) == (
        "Nobody has to wait longer than planned. The work of Driver 1 at s2 is not done before it closes. "
        "The night ends at 22:37, 3 min later than planned."
    )


def test_waiting_for_a_late_driver_can_miss_a_closing_and_is_no_deadlock():
    scenario = night({2: [[38, None]]}, count=4)
    plan = timed(scenario, [[("s1", 0), ("s3", 2), ("s0", 0)], [("s3", 0), ("s2", 2), ("s0", 0)]])
    effects = delay_effects(scenario, plan, Delay(driver=1, minutes=4))
    assert "closes" not in keeping_times_sentence(plan, effects)
    assert waiting_sentence(plan, effects).startswith("1 driver waits 4 min longer in all. The work of Driver 2 at s2")


def test_a_wait_for_an_opening_absorbs_lateness():
    scenario, plan = shuttle({1: [[None, 50]]})
    waiting = delay_effects(scenario, plan, Delay(driver=1, minutes=30)).waiting
    assert (waiting.finish, waiting.replay.is_valid) == (plan.finish, True)


def test_without_handovers_the_critical_driver_has_least_time_to_spare():
    scenario = on_edges({"A": (1, 0, 0), "B": (1, 0, 0)}, [("depot", "A", 1), ("depot", "B", 5)], horizon=20)
    plan = timed(scenario, [[("A", 0), ("depot", 0)], [("B", 0), ("depot", 0)]])
    short_shift = scenario.replace(crew=[CrewMember(until=3)])
    assert [critical_driver(each, replay(each, plan)) for each in (scenario, short_shift)] == [2, 1]
