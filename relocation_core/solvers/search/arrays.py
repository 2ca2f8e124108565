"""A network as the arrays and records of a search."""

from functools import lru_cache

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import blocks
from relocation_core.solvers.network import Network, nearest
from relocation_core.solvers.search import state
from relocation_core.solvers.search.state import FAR, Floats, Ints, Record, Records
from relocation_core.solvers.search.tuning import Tuning

_MAX_STOPS = 4_000_000  # over all tours


def new_search(network: Network, tuning: Tuning) -> state.Search:
    cars, smallest = np.abs(network.surplus), min(team.convoy for team in network.teams)
    calls = int((-(-cars // smallest)).sum()) + sum(team.load for team in network.teams)
    drivers = _drivers(network, most_of_a_team=2 * calls + 2)
    tours = len(drivers)
    stops = 3 * calls + (min(cars.sum(), network.size) if _has_ranges(network) else 0)
    shape = (tours, min(20 + min(stops, 3 * _most_moves(network)), _MAX_STOPS // tours))
    return state.Search(
        tuning.as_record(),
        _night(network),
        *_geography(network, tuning),
        closures=_closures(network),
        drivers=drivers,
        prices=state.blank(state.PRICES),
        now=state.blank(state.NOW),
        stops=np.zeros(shape, state.STOP),
        tours=np.zeros(tours, state.TOUR),
        times=np.zeros(shape, state.TIMES),
        stations=np.zeros(network.size, state.STATION),
        best=np.zeros(shape, state.STOP),
        step=state.blank(state.STEP),
        needy=_needy(network),
        saved=np.zeros(shape, state.STOP),
        gaps=np.zeros(shape, state.GAP),
        hops=np.zeros(shape[1] + 2 * tours, state.HOP),
        clocks=np.zeros(tours, state.CLOCK),
        stock=np.zeros(network.size, np.int64),
        active=np.zeros(tours, np.int64),
        open=np.zeros(network.size, np.int64),
        partners=np.zeros(network.size, np.int64),
    )


def _most_moves(network: Network) -> int:
    """That can serve a station in one shift. The tours' rows are kept short, since a large night has hundreds."""
    quickest = network.scenario.stop_time + network.handling
    return int(min(network.horizon / quickest, _MAX_STOPS)) if quickest else _MAX_STOPS


def _has_ranges(network: Network) -> bool:
    return bool((network.must_give != network.may_give).any())


def _night(network: Network) -> Record:
    rates, breaks, has_closures = network.rates, network.scenario.breaks, bool(network.scenario.closures)
    kinds = (_has_ranges(network), len(network.teams) > 1, has_closures)
    rules = (breaks.after, breaks.minutes, True) if breaks else (FAR, FAR, has_closures)
    row = (network.depot, network.convoy, network.handling, rates.per_minute, rates.per_driver, *kinds, *rules)
    return np.array([row], state.NIGHT)[0]


def _closures(network: Network) -> Floats:
    periods = [period for periods in network.scenario.closures.values() for period in periods]
    closures = np.array(periods, dtype=float).reshape(-1, 2).clip(-FAR, FAR)
    closures.flags.writeable = False
    return closures


def _drivers(network: Network, most_of_a_team: int) -> Records:
    """Team by team, those first who can do most: where an idle driver of any would do, the first is taken."""
    teams = sorted(network.teams, key=lambda team: (team.begins - min(team.until, FAR), -team.convoy))
    rows = [
        (n, i, t.start, t.end, t.convoy, t.load, t.begins, min(t.until + INSTANT / 2, FAR / 2), t.must_drive, t.worked)
        for i, t in enumerate(teams)
        for n in t.numbers[: None if t.must_drive or t.load else most_of_a_team]
    ]
    drivers = np.array(rows, state.DRIVER)
    drivers.flags.writeable = False
    return drivers


def _needy(network: Network) -> Ints:
    """The stations out of range, and those from which drivers who are underway set out."""
    underway = [team.start for team in network.teams if team.load or team.must_drive]
    return np.union1d(np.flatnonzero(network.surplus), underway).astype(np.int64)


@lru_cache(maxsize=1)
def _geography(network: Network, tuning: Tuning) -> tuple[Floats, Floats, Floats, Ints, Ints, Ints, Records]:
    """The arrays that never change, which the searches of one solve share. Matrices are copied only if need be."""
    ways = network.ways
    costs, durations = (
        np.ascontiguousarray(np.minimum(matrix, FAR) if matrix.max() > FAR else matrix.view())
        for matrix in (network.priced(ways.lengths, ways.durations), ways.durations)
    )
    into = costs if network.is_metric or np.array_equal(costs, costs.T) else np.ascontiguousarray(costs.T)

    def nearest_of(stations: Ints, count: int) -> Ints:
        apart = ((costs[rows] + into[rows]).take(stations, axis=1) for rows in blocks(network.size))
        return stations[np.concatenate([nearest(block, count) for block in apart])].astype(np.int64)

    needy = _needy(network)
    near = nearest_of(needy, tuning.neighbours)
    transfers = nearest_of(np.flatnonzero(network.limit) if network.limit.any() else needy, tuning.transfer_neighbours)
    lenders = np.full((2, network.size, tuning.lender_neighbours), -1)
    for side, can in enumerate(
        (network.may_give > network.surplus.clip(min=0), network.must_give < network.surplus.clip(max=0))
    ):
        if can.any():
            found = nearest_of(np.flatnonzero(can), tuning.lender_neighbours)
            lenders[side, :, : found.shape[1]] = found
    for array in (arrays := (costs, into, durations, near, transfers, lenders, _sites(network, costs, near))):
        array.flags.writeable = False
    return arrays


def _sites(network: Network, costs: Floats, near: Ints) -> Records:
    needy, sites = _needy(network), np.ones(network.size, state.SITE)
    sites["start"], sites["limit"] = network.start, np.minimum(network.limit, 2**29)
    sites["fullest"] = np.maximum(network.start, network.least)
    periods = np.array([len(station.closed) for station in network.scenario.stations])
    sites["first_closure"], sites["last_closure"] = periods.cumsum() - periods, periods.cumsum()
    thousandths = np.rint(network.priority * 1000).astype(np.int64)
    sites["weight"] = thousandths // np.gcd.reduce(thousandths)
    spacing = np.take_along_axis(costs, near[:, :8], axis=1).mean(axis=1)[needy] + 1e-9
    spacing = np.minimum(spacing, 20 * np.median(spacing))
    sites["heat_factor"][needy] = np.sqrt(spacing / spacing.mean()).clip(min=0.25)
    return sites
