"""Breaks and closed hours in the quick tests, the bounds, the methods, kept tours and the diagnosis."""

import dataclasses
import random

import pytest

from relocation_core import Breaks, CrewMember, Rates, Scenario, SolveOptions, Station, StraightLine, replay, solve
from relocation_core.diagnosis.finding import find_fixes
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.obstacles import find_obstacle
from relocation_core.solvers.bounds.proving import bound_net_cost, bound_price
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.liftflow.improver import LiftsAndRegions
from relocation_core.solvers.liftflow.method import branch
from relocation_core.solvers.network import Network
from relocation_core.solvers.reopt.method import reopt
from relocation_core.solvers.ten.improving import Parts
from relocation_core.solvers.ten.parts import KINDS
from relocation_core.solvers.working_time import with_breaks, work_within
from tests.nights import timed
from tests.scenarios import line, on_edges


def closing(scenario, **periods):
    stations = [dataclasses.replace(s, closed=tuple(periods.get(s.id, ()))) for s in scenario.stations]
    return scenario.replace(stations=stations)


def with_a_spare_station():
    """A has a car too many, and B alone may take it."""
    stations = [Station("depot", 0), Station("A", 2, 2, 1), Station("B", 2, 0, 1, target_min=0)]
    return line().replace(stations=stations)


def town(seed):
    """24 stations in pairs that trade bikes, and shifts of 3 hours. Two stations close early, and two open late."""
    rng, stations = random.Random(seed), [Station("depot", 0, lat=45.02, lon=3.03)]
    for i in range(24):
        cars = 1 + i // 2 % 5
        place = {"lat": 45 + rng.random() / 25, "lon": 3 + rng.random() / 17}
        stations.append(Station(f"s{i}", 8, 1 + cars * (i % 2), 1 + cars * (1 - i % 2), **place))
    night = Scenario(stations, "depot", 6, 6, 180, StraightLine(25, 1.3), 3, handling_time=1, rates=Rates(30, 20, 0.3))
    return closing(night, s0=[(60, None)], s3=[(60, None)], s4=[(None, 90)], s7=[(None, 90)])


@pytest.mark.parametrize(("minutes", "worked", "work"), [(240, 0, 240), (260, 0, 240), (390, 0, 360), (50, 230, 20)])
def test_a_shift_holds_its_minutes_less_the_breaks(minutes, worked, work):
    rule = Breaks(240, 30)
    assert work_within(rule, minutes, worked) == work
    assert with_breaks(rule, work, worked) <= minutes < with_breaks(rule, work + 1, worked)


@pytest.mark.parametrize(
    ("scenario", "kind", "words"),
    [
        (closing(line(), B=[(4, None)]), "closed", "B (closed from 22:04) needs cars moved, but it is closed whenever"),
        (closing(line(), B=[(None, 16)]), "closed", "B (closed until 22:16) needs"),
        (closing(with_a_spare_station(), B=[(None, None)]), "closed", "cannot be balanced without B (closed always)"),
        (line(breaks=Breaks(2.5, 1)), "no_break", "B cannot be served: every way there and back has a drive of more"),
        (line(breaks=Breaks(6, 11)), "out_of_reach", "a night that serves B takes at least 21 min"),
        (line(breaks=Breaks(6, 5), convoy_capacity=1, drivers=1, horizon=16), "too_little_time", "between breaks"),
        (
            line(breaks=Breaks(6, 1), crew=[CrewMember(start_at="A", underway=True, worked=7)]),
            "stranded",
            "cannot without working more than 6 min on end",
        ),
    ],
)
def test_an_obstacle_names_the_station_and_the_rule(scenario, kind, words):
    obstacle = find_obstacle(scenario)
    assert obstacle.kind == kind
    assert words in obstacle.message


@pytest.mark.parametrize("periods", [[(5, None)], [(None, 15)], [(0, 9), (9, 30)]])
def test_an_instant_in_which_a_station_is_open_is_enough(periods):
    scenario = closing(line(), B=periods)
    assert find_obstacle(scenario) is None
    assert solve(scenario, SolveOptions(method="reopt")).is_complete


def test_the_cars_of_a_closed_station_are_proved_left():
    plan = solve(closing(line(), B=[(4, None)]), SolveOptions(method="reopt"))
    assert (plan.status, plan.cars_left_bound) == ("infeasible", 2)
    assert plan.reason.startswith("B (closed from 22:04)")


def test_the_customers_of_a_closed_station_are_proved_lost():
    scenario = closing(line(rates=Rates(per_km=1, per_customer=50)), B=[(None, None)])
    bound_net_cost(board := Board(scenario, SolveOptions(objective="value", time_limit=60)), 60)
    assert board.proofs.net == pytest.approx(200, rel=1e-3)


def test_the_finish_waits_for_an_opening_and_for_the_breaks():
    for scenario, finish in ((closing(line(), B=[(None, 12.5)]), 17.5), (line(breaks=Breaks(4, 1.5)), 13)):
        prove_quickly(board := Board(scenario, SolveOptions()))
        assert board.proofs.finish == finish


@pytest.mark.parametrize("prove", [lambda board, _: prove_quickly(board), bound_price, branch])
def test_the_breaks_that_the_work_forces_are_paid(prove):
    scenario = line(drivers=1, breaks=Breaks(6, 3), horizon=13, rates=Rates(per_driver=100, per_hour=60))
    prove(board := Board(scenario, SolveOptions(objective="cost", time_limit=60)), 60)
    assert board.proofs.cost == 100 + 10 + 3


def test_a_driver_whose_break_is_overdue_gets_no_tour():
    assert list(Network(line(breaks=Breaks(6, 1), crew=[CrewMember(worked=7)])).team_of) == [2]


def test_more_drivers_are_no_cure_for_a_closed_station():
    scenario = closing(line(breaks=Breaks(15, 2)), B=[(None, 18)])
    fixes = find_fixes(scenario, time_limit=2)
    assert [fix.describe(scenario) for fix in fixes] == ["23 min instead of 20 min"]
    assert replay(fixes[0].edited(scenario).as_scenario(), fixes[0].plan).is_valid


@pytest.mark.parametrize("breaks", [None, Breaks(100, 15)])
@pytest.mark.parametrize("method", ["liftflow", "ten"])
def test_regions_and_parts_improve_on_reopts_first_plan(method, breaks):
    board = Board(town(0).replace(breaks=breaks), SolveOptions(objective="cost", time_limit=600))
    reopt(board, 0)
    first = board.complete()
    improver = (Parts if method == "ten" else LiftsAndRegions)(board)
    for _ in range(50):
        improver.solve_part(KINDS[0], 60) if method == "ten" else improver.turn(60, 0)
        if board.best.total_cost < first.total_cost:
            break
    assert board.best.found_by == method
    assert replay(board.scenario, board.result()).is_valid


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (closing(line(), B=[(4, None)]), "it has work at B (closed from 22:04)"),
        (closing(line(), B=[(None, 18)]), "with its waits it ends at 22:23, 3 min after the shift"),
        (line(breaks=Breaks(6, 11)), "with its breaks it ends at 22:21, 1 min after the shift"),
        (line(breaks=Breaks(4, 1)), "no breaks were found that keep its work to 4 min on end"),
    ],
)
def test_a_tour_that_a_rule_forbids_cannot_be_kept(scenario, words):
    old = timed(line(), [[("A", 0), ("B", 2), ("depot", 0)]])
    assert f"The tour of Driver 1 cannot be kept: {words}." in why_not_kept(scenario, old, [1])


@pytest.mark.parametrize("options", [{"keep": (1,)}, {"steady": True}, {}])
def test_old_tours_get_the_waits_and_breaks_of_the_new_night(options):
    stations = {"A": (2, 2, 0), "B": (2, 0, 2), "C": (2, 2, 0), "D": (2, 0, 2)}
    before = on_edges(stations, [("depot", "A", 2), ("A", "B", 3), ("depot", "C", 2), ("C", "D", 3)], horizon=16)
    old = timed(before, [[(a, 0), (b, 2), ("depot", 0)] for a, b in ("AB", "CD")])
    scenario = closing(before.replace(breaks=Breaks(8, 2)), B=[(None, 9)], C=[(2, None)])
    plan = solve(scenario, SolveOptions(method="reopt", start=old, **options))
    assert replay(scenario, plan).is_valid
    assert [tour.finish for tour in plan.tours] == [14, 12]
