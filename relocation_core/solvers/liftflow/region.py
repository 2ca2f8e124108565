"""A plan with some stations set free: the calls that may be made there, and the fixed stretches between them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Route, Routes, path_of, taken_along
from relocation_core.model.travel import Ints
from relocation_core.solvers.network import Network, Team
from relocation_core.solvers.open_hours import Windows

Stop = tuple[int, int]  # a station, and the cars taken there; negative if they are dropped
Stops = Mapping[int, Sequence[Stop]]  # by driver


def stops_of(network: Network, routes: Routes) -> dict[int, list[Stop]]:
    """Where each driver handles cars."""
    stops = {}
    for driver, team in network.team_of.items():
        route = routes.get(driver, ())
        taken = taken_along(team.load, [leg.load for leg in route]).tolist()
        stops[driver] = [stop for stop in zip(path_of(network.scenario, driver, route), taken, strict=True) if stop[1]]
    return stops


def route_through(network: Network, team: Team, stops: Sequence[Stop]) -> Route:
    if not stops and not team.must_drive:
        return []
    loads = accumulate((taken for _, taken in stops), initial=team.load)
    return network.ways.route(team.start, zip([*(station for station, _ in stops), team.end], loads, strict=True))


class Piece(NamedTuple):
    """What a driver of `team` does in one go, from the station `first` to `last`: a call, or a fixed stretch.

    It is entered with a load within `entry`, and changes that by a number within `takes`. Pieces of one `group` are
    the calls at one station, or a stretch and its reverse. The piece that opens a tour has a `driver`.
    Its stations are open if it is left from `ready` until `due`.
    """

    team: Team
    group: int
    first: int
    last: int
    entry: tuple[int, int]
    takes: tuple[int, int]
    stops: tuple[Stop, ...] = ()
    minutes: float = 0.0
    price: float = 0.0
    is_call: bool = False
    driver: int = 0
    closes: bool = False
    ready: float = -math.inf
    due: float = math.inf

    @property
    def exit(self) -> tuple[int, int]:
        return max(0, self.entry[0] + self.takes[0]), min(self.team.convoy, self.entry[1] + self.takes[1])


class Need(NamedTuple):
    """A free station gives from `must` to `may` cars on balance, or misses that by up to `off`.

    With no more `pickups` and `drops` than these, nobody has to wait there who does not wait now.
    """

    station: int
    must: int
    may: int
    off: int
    pickups: int
    drops: int


class Region:
    """The free stations are the first groups. Those that are `spare` get one call more than they have now, by
    a driver of that team. If the region `lends`, a station may give cars at one call and get them back at another.

    `links` are the pairs of pieces that follow each other in the plan, and `taken` is what its calls take.
    """

    def __init__(
        self,
        network: Network,
        stops: Stops,
        stations: Sequence[int],
        spare: Mapping[int, Team],
        *,
        lends: bool,
        windows: Windows | None = None,
    ) -> None:
        self.network, self.lends, self.windows = network, lends, windows
        self.pieces: list[Piece] = []
        self.links: list[tuple[int, int]] = []
        self.taken: dict[int, int] = {}
        self.group_of = {station: group for group, station in enumerate(stations)}
        self.groups = len(stations)
        taken: dict[int, list[int]] = {station: [] for station in stations}
        self.drivers: list[int] = []
        for driver, tour in stops.items():
            for station, cars in tour:
                taken.get(station, []).append(cars)
            if any(station in taken for station, _ in tour):
                self.drivers.append(driver)
        self._add_drivers(stops, set(spare.values()))
        self.calls = Counter({station: len(taken[station]) + (station in spare) for station in stations})
        self.needs = [self._need(station, taken[station]) for station in stations]
        for driver in self.drivers:
            self._cut(driver, stops[driver])
        self.pieces += [self._call(team, station) for station, team in spare.items()]

    def _add_drivers(self, stops: Stops, teams: set[Team]) -> None:
        """An idle driver of each team that has a part in the region, or else one who is out."""
        network = self.network
        present = {network.team_of[driver] for driver in self.drivers}
        for team in sorted(present | teams):
            idle = [number for number in team.numbers if not stops[number]]
            self.drivers += idle[:1] or ([] if team in present else [min(team.numbers, key=lambda n: len(stops[n]))])

    def _need(self, station: int, taken: Sequence[int]) -> Need:
        network = self.network
        start = int(network.start[station])
        must, may = start - int(network.most[station]), start - int(network.least[station])
        off = max(0, must - sum(taken), sum(taken) - may)
        pickups, drops = sum(cars for cars in taken if cars > 0), -sum(cars for cars in taken if cars < 0)
        if self.lends and self.calls[station] > 1:
            return Need(station, must, may, off, max(pickups, start), max(drops, int(network.limit[station]) - start))
        return Need(station, must, may, off, max(pickups, may), max(drops, -must))

    def _call(self, team: Team, station: int) -> Piece:
        group, convoy = self.group_of[station], team.convoy
        need, others = self.needs[group], self.calls[station] - 1
        least = max(-convoy, -need.drops, need.must - need.off - min(need.pickups, others * self.network.convoy))
        most = min(convoy, need.pickups, need.may + need.off + min(need.drops, others * self.network.convoy))
        least, most = least + (least == 0 < most), most - (least < 0 == most)  # nobody calls for nothing
        entry = max(0, -most), min(convoy, convoy - least)
        call = Piece(team, group, station, station, entry, (least, most), is_call=True)
        if not self.windows:
            return call
        ready = self.windows.opens[station] + self.network.handling * max(least, -most, 1)
        return call._replace(ready=ready, due=self.windows.closes[station] + INSTANT / 2)

    def _cut(self, driver: int, tour: Sequence[Stop]) -> None:
        """Add the tour's pieces. Its start and its end are stops that are never free."""
        team = self.network.team_of[driver]
        whole = [(team.start, team.load), *tour, (team.end, 0)]
        is_free = [False, *(station in self.group_of for station, _ in tour), False]
        runs = [list(run) for _, run in groupby(range(len(whole)), key=lambda i: is_free[i] and i)]
        if len(runs) == 1:
            runs = [runs[0][:-1], runs[0][-1:]]
        before = None
        for run in runs:
            stops, here = tuple(whole[i] for i in run), len(self.pieces)
            if is_free[run[0]]:
                self.pieces.append(self._call(team, stops[0][0]))
                self.taken[here] = stops[0][1]
            else:
                self.pieces += self._stretches(team, stops, driver * (run is runs[0]), closes=run is runs[-1])
                self.groups += 1
            if before is not None:
                self.links.append((before, here))
            before = here

    def _stretches(self, team: Team, whole: tuple[Stop, ...], driver: int, *, closes: bool) -> Iterator[Piece]:
        """The stretch, and its reverse if it lies in the middle of a tour."""
        network, ways = self.network, self.network.ways
        for stops in (whole,) if driver or closes or len(whole) == 1 else (whole, whole[::-1]):
            path, taken = np.array(stops).T
            loads = np.append(0, taken.cumsum())
            net, entry = int(loads[-1]), (-int(loads.min()), team.convoy - int(loads.max()))
            entry = (0, 0) if driver else (-net, -net) if closes else entry
            length, time = (matrix[path[:-1], path[1:]].sum() for matrix in (ways.lengths, ways.durations))
            time += network.handling * np.abs(taken[bool(driver) :]).sum()
            real = stops[bool(driver) : len(stops) - closes]
            price = float(network.priced(length, time))
            ends = stops[0][0], stops[-1][0]
            piece = Piece(team, self.groups, *ends, entry, (net, net), real, time, price, False, driver, closes)
            if (timed := self._in_hours(piece, path, taken) if np.isfinite(length) else None) or stops is whole:
                yield timed or piece

    def _in_hours(self, piece: Piece, path: Ints, taken: Ints) -> Piece | None:
        """The stretch with the times and the waits that its stations' hours force. None if it cannot keep them."""
        if not self.windows:
            return piece
        network, cars = self.network, np.abs(taken)
        cars[0] *= not piece.driver
        done = (np.append(0, network.ways.durations[path[:-1], path[1:]]) + network.handling * cars).cumsum()
        earliest = np.where(cars > 0, self.windows.opens[path] + network.handling * cars - done, -np.inf)
        latest = np.where(cars > 0, self.windows.closes[path] + INSTANT / 2 - done, np.inf)  # to begin the stretch
        if (np.maximum.accumulate(earliest) > latest).any():
            return None
        wait = max(0.0, earliest.max() - latest.min())
        minutes, price = piece.minutes + wait, piece.price + network.rates.per_minute * wait
        return piece._replace(
            minutes=minutes, price=price, ready=earliest.max() + piece.minutes, due=latest.min() + minutes
        )
