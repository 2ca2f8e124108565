"""A steady solve changes as few sheets as is worthwhile."""

from relocation_core import SolveOptions, replay, solve
from relocation_core.model.driver import CrewMember
from relocation_core.solvers.keeping.held import sheet_of
from relocation_core.solvers.keeping.numbering import renumbered
from relocation_core.solvers.network import Network
from tests.nights import timed
from tests.scenarios import on_edges

STREETS = ("AB", "CD", "EF")


def streets(*, step=1, horizon=130, without="", **changes):
    """Three streets, 30 from the depot. On each, two cars go one `step` further, and on the first, one from X to Y."""
    stations = {name: row for a, b in STREETS for name, row in ((a, (2, 2, 0)), (b, (2, 0, 2)))}
    edges = [edge for a, b in STREETS for edge in (("depot", a, 30), (a, b, step))]
    if not without:
        stations |= {"X": (1, 1, 0), "Y": (1, 0, 1)}
        edges += [("B", "X", 1), ("X", "Y", 1)]
    return on_edges(stations, edges, drivers=3, horizon=horizon).replace(**changes)


def wasteful(scenario):
    """Each driver takes the cars one at a time, which costs two steps more."""
    routes = [[(a, 0), (b, 1), (a, 0), (b, 1), ("depot", 0)] for a, b in STREETS]
    routes[0][-1:-1] = [("X", 0), ("Y", 1)]
    return timed(scenario, routes)


def mend(scenario, old, **options):
    plan = solve(scenario, SolveOptions(start=old, steady=True, time_limit=5, **options))
    assert plan.is_complete
    assert replay(scenario, plan).is_valid
    before, after = ({tour.driver: sheet_of(tour) for tour in each.tours} for each in (old, plan))
    return plan, {driver for driver in {*before, *after} if before.get(driver) != after.get(driver)}


def test_a_delay_with_time_to_spare_changes_no_sheet_though_a_few_percent_could_be_saved():
    old = wasteful(streets())
    plan, changed = mend(streets(crew=[CrewMember(), CrewMember(begins=10)]), old)
    assert (changed, plan.total_length, plan.status) == (set(), old.total_length, "feasible")
    assert plan.tours[1].moves[0].depart == 10


def test_a_large_saving_is_taken_even_with_nothing_broken():
    scenario = streets(step=15)
    old = wasteful(scenario)
    plan, changed = mend(scenario, old)
    assert (changed, plan.total_length) == ({1, 2, 3}, old.total_length - 90)


def test_leaving_stations_out_changes_only_the_tour_that_called_there():
    assert mend(streets(without="XY"), wasteful(streets()))[1] == {1}


def test_the_work_of_a_lost_driver_goes_to_one_who_has_the_time():
    scenario = streets(drivers=2, crew=[CrewMember(until=70)])
    plan, changed = mend(scenario, wasteful(streets()), keep=(1,))
    assert changed == {2, 3}
    assert {move.destination for move in plan.tours[1].moves} >= {"C", "D", "E", "F"}


def test_new_tours_go_to_the_drivers_whose_old_ones_they_are_most_like():
    scenario = streets(drivers=4)
    old = {tour.driver: sheet_of(tour) for tour in wasteful(scenario).tours}
    new = timed(scenario, [[(a, 0), (b, 2), ("depot", 0)] for a, b in ("EF", "AB", "CD")])
    tours = renumbered(Network(scenario), new.tours, old, kept=())
    assert [(tour.driver, tour.moves[0].destination) for tour in tours] == [(1, "A"), (2, "C"), (3, "E")]
