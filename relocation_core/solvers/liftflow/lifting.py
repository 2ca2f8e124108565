"""From a driver flow to a plan: pre-tours, loads, precedences, waits and repair."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relocation_core.model.plan import Lift, Origin, Tour
from relocation_core.model.timing import Route, Routes, tours_from_routes
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.precedences import calls_by_driver, cyclic_calls
from relocation_core.solvers.liftflow.pretours import pretours
from relocation_core.solvers.liftflow.repair import reinsert, split_late_tours
from relocation_core.solvers.liftflow.trips import Walk
from relocation_core.solvers.network import Network, without_idle_stops

_SMALL, _CUTS_OF_A_SMALL_FLOW = 15, 80  # stations, and tries. Often only one decomposition in twenty fits.


def lift(board: Board, arcs: Arcs, passes: Ints) -> None:
    """Offer plans made from the flow. Where one decomposition breaks a rule another may not, so several are tried."""
    network, random = board.network, np.random.default_rng(board.options.seed)
    thorough = board.options.method == "liftflow"  # the search of `auto` does better than repair would
    flow, tried = named_flow(arcs, passes), []
    cuts = 3 if not thorough else _CUTS_OF_A_SMALL_FLOW if network.size <= _SMALL else 6
    for walks in _distinct(pretours(arcs, passes, random) for _ in range(cuts)):
        routes = _tidied(network, routes_from_walks(network, walks))
        faults, lifted = _faults(network, routes), Lift(flow, _schedule(board, routes))
        if not faults[0] and _offer(board, lifted, [routes]):
            return
        tried.append((faults, routes, lifted))
        if board.is_over():
            break
    tried.sort(key=lambda attempt: attempt[0])
    board.keep_attempt(Origin(lift=tried[0][2]))
    for _, routes, lifted in tried[: 2 if thorough else 0]:
        split = split_late_tours(network, routes)
        _offer(board, lifted, [_tidied(network, r) for r in (split, reinsert(board, routes), reinsert(board, split))])


def _distinct(decompositions: Iterable[dict[int, Walk]]) -> Iterator[dict[int, Walk]]:
    seen = []
    for walks in decompositions:
        if walks not in seen:
            seen.append(walks)
            yield walks


def named_flow(arcs: Arcs, passes: Ints | Floats) -> tuple[tuple[str, str, float], ...]:
    """With stations' ids, and to a tenth of a driver."""
    ids, tenths = [station.id for station in arcs.network.scenario.stations], passes.round(1)
    return tuple((ids[arcs.tails[a]], ids[arcs.heads[a]], tenths[a].item()) for a in np.flatnonzero(tenths))


def _offer(board: Board, lifted: Lift, repairs: Sequence[Routes]) -> bool:
    """The best of the repairs. Returns whether any keeps the rules."""
    plans = [plan for routes in repairs if (plan := board.replayed(routes, "liftflow"))]
    if plans:
        best = min(plans, key=lambda plan: (board.shortfall(plan), board.price(plan)))
        board.keep_attempt(origin := Origin("whole flow", lift=replace(lifted, repaired=best.tours)))
        board.consider(best.replace(origin=origin))
    return bool(plans)


def _tidied(network: Network, routes: Routes) -> Routes:
    """Without idle stops, and with a team's routes given to the first of its drivers."""
    tidied: dict[int, Route] = {}
    for team in network.teams:
        kept = (without_idle_stops(network, team.start, routes.get(number, ())) for number in team.numbers)
        tidied.update(zip(team.numbers, filter(None, kept), strict=False))
    return tidied


def _faults(network: Network, routes: Routes) -> tuple[float, int, float]:
    """The shortfall, stops in cyclic precedences, and overtime."""
    stock, overtime = network.start.copy(), 0.0
    for driver, calls in calls_by_driver(network.scenario, routes).items():
        overtime += max(0.0, calls[-1].time - (team.done_by if (team := network.team_of.get(driver)) else math.inf))
        for call in calls:
            stock[call.station] -= call.taken
    off_range = np.abs(stock - stock.clip(network.least, network.most))
    return float(network.priority @ off_range), cyclic_calls(network.scenario, routes), overtime


def _schedule(board: Board, routes: Routes) -> tuple[Tour, ...]:
    """As the paper would give it, minding neither horizon nor room. If precedences form a circle, nobody waits."""
    timed = partial(tours_from_routes, board.scenario, routes)
    return timed(wait_for="cars") or timed(wait_for="nothing") or ()
