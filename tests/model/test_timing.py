from relocation_core.model.replay import Cause, replay_tours
from relocation_core.model.timing import Leg, routes_from_tours, tours_from_routes
from tests.scenarios import on_edges, relay


def routes_in(scenario, *routes):
    return {n: [Leg(scenario.index[name], load) for name, load in route] for n, route in enumerate(routes, 1)}


def test_a_pickup_waits_until_its_cars_are_there_and_no_longer():
    scenario = relay()
    routes = routes_in(scenario, [("A", 0), ("H", 1), ("depot", 0)], [("H", 0), ("B", 1), ("depot", 0)])
    tours = tours_from_routes(scenario, routes)
    assert [(wait.driver, wait.start, wait.end) for wait in replay_tours(scenario, tours).waits] == [(2, 1, 6)]
    assert routes_from_tours(scenario, tours) == routes


def test_a_pickup_does_not_wait_for_drops_that_it_has_no_need_of():
    scenario = on_edges({"A": (1, 1, 0), "H": (2, 1, 1), "B": (1, 0, 1)}, relay().travel.edges)
    routes = routes_in(scenario, [("A", 0), ("H", 1), ("depot", 0)], [("H", 0), ("B", 1), ("depot", 0)])
    assert replay_tours(scenario, tours_from_routes(scenario, routes)).waits == ()


def test_a_drop_waits_for_room_where_its_cars_can_stand():
    edges = [("depot", "A", 1), ("A", "H", 1), ("depot", "C", 3), ("C", "H", 2), ("H", "B", 1)]
    scenario = on_edges({"A": (1, 1, 0), "H": (1, 1, 1), "B": (1, 0, 1), "C": (0, 0, 0)}, edges)
    routes = routes_in(scenario, [("A", 0), ("H", 1), ("depot", 0)], [("C", 0), ("H", 0), ("B", 1), ("depot", 0)])
    played = replay_tours(scenario, tours_from_routes(scenario, routes))
    assert played.is_valid
    [wait] = played.waits
    assert (wait.driver, wait.station, wait.end, wait.cause) == (1, "A", 4, Cause(2, "pickup", "H", 5, 1))
    unrepaired = replay_tours(scenario, tours_from_routes(scenario, routes, wait_for="cars"))
    assert [violation.rule for violation in unrepaired.violations] == ["capacity"]


def test_drivers_who_wait_for_each_other_have_no_schedule():
    scenario = on_edges({"A": (1, 0, 0), "B": (1, 0, 0)}, [("depot", "A", 1), ("A", "B", 1)])
    routes = routes_in(scenario, [("A", 0), ("B", 1), ("depot", 0)], [("B", 0), ("A", 1), ("depot", 0)])
    assert tours_from_routes(scenario, routes) is None
