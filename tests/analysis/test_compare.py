import dataclasses

from relocation_core.analysis.compare import Row, Side, changes, figures, race_verdict, verdict
from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges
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
