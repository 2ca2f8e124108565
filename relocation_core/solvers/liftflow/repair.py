"""Mend lifted routes that overrun a shift, overfill a station or wait in a circle."""

import numpy as np

from relocation_core.model.timing import Route, Routes, drive_times
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.trips import Trip, allowance_and_detour, overtime, share_out, way_between
from relocation_core.solvers.network import Network

_STEPS, _MOST_STEPS = 20, 20_000
_MOST_STRETCHES = 30  # in one trip


def split_late_tours(network: Network, routes: Routes) -> Routes:
    """Cut tours where the convoy is empty, so that idle drivers can take the parts. Handovers are kept."""
    trips = [trip for each in routes.items() for trip in _grouped(network, _loaded_stretches(network, *each))]
    return routes_from_walks(network, share_out(network, trips))


def _loaded_stretches(network: Network, driver: int, route: Route) -> list[Trip]:
    stretches: list[Trip] = []
    at, load = network.team_of[driver].start, 0
    for leg, time in zip(route, drive_times(network.scenario, driver, route), strict=True):
        if leg.load:
            stations, minutes, most = stretches.pop() if load else Trip([at], 0.0)
            stretches.append(Trip([*stations, leg.to], minutes + time, max(most, leg.load)))
        at, load = leg.to, leg.load
    return stretches


def _grouped(network: Network, stretches: list[Trip]) -> list[Trip]:
    """The cheapest way to drive the stretches, in order, in trips that overrun the shifts least."""
    if not stretches:
        return []
    firsts, lasts = np.array([(stretch.stations[0], stretch.stations[-1]) for stretch in stretches]).T
    lengths, times = (np.append(0, m[lasts[:-1], firsts[1:]]) for m in (network.ways.lengths, network.ways.durations))
    links = network.priced(lengths, times)  # from the stretch before
    loaded = np.array([stretch.minutes for stretch in stretches])
    best: list[tuple[float, float, list[Trip]]] = [(0.0, 0.0, [])]
    for last in range(len(stretches)):
        choices = np.arange(last, max(-1, last - _MOST_STRETCHES), -1)
        minutes = loaded[choices].cumsum() + np.append(0, times[choices[:-1]].cumsum())
        allowance, detour = allowance_and_detour(network, firsts[choices], lasts[[last]])
        over = overtime(minutes, allowance)
        price = detour + np.append(0, links[choices[:-1]].cumsum()) + network.rates.per_driver
        late, total, i = min((best[f][0] + over[i], best[f][1] + price[i], i) for i, f in enumerate(choices))
        joined = _joined(network, stretches[choices[i] : last + 1], float(minutes[i]))
        best.append((late, total, [*best[choices[i]][2], joined]))
    return best[-1][2]


def _joined(network: Network, stretches: list[Trip], minutes: float) -> Trip:
    stations = stretches[0].stations[:1]
    for stretch in stretches:
        stations += way_between(network, stations[-1], stretch.stations[0]) + stretch.stations[1:]
    return Trip(stations, minutes, max(stretch.load for stretch in stretches))


def reinsert(board: Board, routes: Routes) -> Routes:
    """Trim the loads that cannot be carried, then move stops, as the search does, only until every rule holds."""
    from relocation_core.solvers.search.searcher import (
        Searcher,
        Shifts,
    )  # loading it takes a while, and `auto` has its own

    searcher = Searcher(board.network, board.options.seed)
    searcher.build(routes, Shifts.LENIENT)
    for _ in range(_MOST_STEPS // _STEPS):
        if searcher.has_complete_plan() or board.is_over():
            break
        searcher.anneal(_STEPS, heat=0.1)
    return searcher.best_routes()
