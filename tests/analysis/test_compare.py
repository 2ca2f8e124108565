import dataclasses

import pytest

from relocation_core.analysis.compare import (
    Row,
    Side,
    changes,
    figures,
    proven_bound,
    race_verdict,
    unrepaired_in_time,
    verdict,
)
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.model.plan import Move, Plan, Tour
from relocation_core.model.replay import replay
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges
from tests.nights import bike_relay
from tests.revised import revised_errands, three_errands
from tests.scenarios import line, plan_of, tour

OUT, BACK = ("depot", "A", 0, 2, 0), ("B", "depot", 5, 10, 0)
ONCE = plan_of(tour(1, OUT, ("A", "B", 2, 5, 2), BACK), length=10)
TWICE = plan_of(*(tour(driver, OUT, ("A", "B", 2, 5, 1), BACK) for driver in (1, 2)), length=20)


def side(scenario, plan=ONCE):
    return Side(scenario, plan, replay(scenario, plan))


def test_the_verdict_and_the_figures_hold_b_against_a():
    first, second = side(line(convoy_capacity=1), TWICE), side(line())
    assert verdict(first, second) == "Against A, B drives 10 (50.0%) less and uses 1 driver fewer."
    assert {Row("Driven empty", "14", "7", "−7"), Row("Cars moved", "2", "2")} < set(figures(first, second))
    assert changes(first, second) == [Row("Convoy size (L)", "1", "3")]


def test_the_same_inputs_in_another_order_are_no_change():
    assert changes(side(line()), side(line(stations=line().stations[::-1], name="Other"))) == []


def test_changed_stations_and_trips_are_listed():
    depot, a, b = line().stations
    stations = (depot, dataclasses.replace(a, capacity=None), b, Station("C"))
    edited = line(stations=stations, travel=Edges((("depot", "A", 2), ("A", "B", 4))))
    assert changes(side(line()), side(edited)) == [
        Row("Distances", "", "4 trips changed"),
        Row("Driving times", "", "4 trips changed"),
        Row("Station A: capacity", "4", "no limit"),
        Row("Station C", "absent", "added"),
    ]


def test_only_complete_plans_can_win_a_comparison_of_methods():
    plans = {"One": ONCE, "Two": TWICE, "Three": Plan("unknown"), "Four": ONCE}
    assert race_verdict(line(), plans) == "One and Four found the shortest plan here: 10."
    assert race_verdict(line(), {"Three": Plan("unknown")}) == "No method found a plan that moves every car."


def test_costs_are_compared_part_by_part():
    scenario, plan = bike_relay()
    first, second = (
        side(scenario, plan),
        side(scenario.replace(rates=Rates(20, 60, 0.5)), plan.replace(total_cost=78.5)),
    )
    assert verdict(first, second) == "Against A, B costs 20 (34.2%) more."
    assert {
        Row("Cost of call-outs", "20", "40", "+20"),
        Row("Driver time in all", "32 min", "32 min"),
        Row("Handling", "9 min", "9 min"),
    } < set(figures(first, second))
    assert changes(first, second) == [Row("Cost per driver", "10", "20")]
    assert Row("Cost", "–", "59") in figures(side(line()), first)


@pytest.mark.parametrize("field", [each.name for each in dataclasses.fields(CrewMember)])
def test_each_term_of_a_driver_is_one_change(field):
    before = CrewMember(underway=field == "load")
    value = {"name": "Ola", "start_at": "A", "end_at": "B", "underway": True}.get(field, 1)
    stations = [dataclasses.replace(s, target_max=4) if s.id == "A" else s for s in line().stations]
    a, b = (
        line(stations=stations, crew=[member]) for member in (before, dataclasses.replace(before, **{field: value}))
    )
    [row] = changes(side(a), side(b))
    assert row.what.startswith("Driver 1: ")


def test_words_handling_ranges_and_priorities_are_changes():
    depot, a, b = line().stations
    edited = line(
        vehicles="bikes", handling_time=0.5, stations=(depot, dataclasses.replace(a, target_max=3, priority=2), b)
    )
    assert changes(side(line()), side(edited)) == [
        Row("Handling time", "0 min", "0.5 min"),
        Row("Vehicles", "cars", "bikes"),
        Row("Station A: range", "exact", "1 to 3"),
        Row("Station A: priority", "1", "2"),
    ]


def test_with_rates_the_cheapest_method_wins():
    scenario, plan = bike_relay()
    plans = {"Short": plan.replace(total_length=1, total_cost=70), "Cheap": plan}
    assert race_verdict(scenario, plans) == "Cheap found the cheapest plan here, at a cost of 59."


def test_the_race_gives_the_bound_in_the_measure_of_the_aim():
    plan = Plan("feasible", lower_bound=8, cost_bound=41.5)
    plans = plan, plan.replace(objective="cost"), Plan("unknown")
    assert [proven_bound(line(), each) for each in plans] == ["8", "41", "–"]


def test_the_race_says_whether_the_unrepaired_schedule_kept_the_horizon():
    late = (Tour(1, (Move("depot", "A", 0, 45, 0),)),)
    plan = Plan("feasible", method="liftflow", found_by="liftflow", unrepaired=late)
    assert [unrepaired_in_time(line(horizon=t), plan) for t in (30, 45, None)] == ["No, 15 min over", "Yes", "Yes"]
    others = plan.replace(unrepaired=()), plan.replace(unrepaired=(), found_by="reopt"), plan.replace(method="ten")
    assert [unrepaired_in_time(line(), each) for each in others] == ["Yes", "–", "–"]


def test_the_rest_of_a_night_is_not_said_to_beat_the_whole():
    whole, rest = (Side(night, plan, replay(night, plan)) for night, plan in (three_errands(), revised_errands()))
    assert verdict(whole, rest).startswith("A is a whole night and B is the rest of a night from 22:05, so")
