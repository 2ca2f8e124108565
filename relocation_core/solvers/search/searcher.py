"""One search, as Python handles it: put routes in, let it run, take the best routes out."""

from enum import Enum

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Leg, Route, Routes, taken_along
from relocation_core.model.travel import Ints
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.annealing import run
from relocation_core.solvers.search.arrays import new_search
from relocation_core.solvers.search.state import FAR, Record, Records, Search, Task
from relocation_core.solvers.search.tuning import Tuning

_USUAL = Tuning()


class Shifts(Enum):
    STRICT = "tours keep their shifts, and cars may be left over"
    LENIENT = "every car is served, and tours may run late at a price"


class Searcher:
    def __init__(self, network: Network, seed: int, tuning: Tuning = _USUAL) -> None:
        self.network, self.tuning = network, tuning
        self.search = new_search(network, tuning)
        self.now, self.prices, self._drivers = self.search.now, self.search.prices, self.search.drivers
        self.search.step["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        calls = network.visits.sum() * (tuning.paid_waits_fade if network.rates.per_hour else 1)
        fading = (tuning.waiting_fades_from, tuning.waiting_ends_at)
        self.prices["waiting_share"] = np.interp(calls, fading, (tuning.waiting_share, 0))
        growing = (tuning.exchanges_from, tuning.all_exchanges_from)
        self.prices["exchanges"] = np.interp(network.visits.sum(), growing, (0, tuning.exchanges))
        self.random = np.random.default_rng(seed)
        self.prices["share"] = FAR
        self.set_deadline(FAR)
        self.forget_best()

    def set_deadline(self, deadline: float, *, hurry: float = 0.0) -> None:
        """With `hurry`, each complete solution pulls the deadline that far below its own finish."""
        self.prices["deadline"], self.prices["hurry"] = min(deadline + INSTANT / 2, FAR / 2), hurry

    def forget_best(self) -> None:
        self.now["best_shortfall"], self.now["best_cost"], self.now["best_longest"] = 2**62, FAR, FAR

    def build(self, routes: Routes, shifts: Shifts = Shifts.STRICT, to_serve: Ints | None = None) -> None:
        """Start from what fits of `routes`, and greedily serve the rest, or only those of them `to_serve`."""
        now, prices, strict = self.now, self.prices, shifts is Shifts.STRICT
        prices["is_strict"], prices["car"], prices["leg"], prices["overtime"] = True, 0, 0, 0
        prices["by_value"], self.search = False, self.search._replace(drivers=self._drivers)
        for start, as_given in ((routes, True), (routes, False), ({}, True)):
            self._load(start, as_given=as_given, in_time=strict)
            if strict and not as_given and self.search.night["has_timetables"]:
                self._leave_out_late_stops()
            if now["is_timed"] and now["cost"] < FAR and not (strict and now["overtime"] > 0):
                break
        self._serve_greedily(np.arange(self.network.size) if to_serve is None else to_serve)
        self.set_prices(shifts)
        if self.network.by_value:
            self.forget_best()
        run(self.search, Task.BUILD, 0)

    def _serve_greedily(self, stations: Ints) -> None:
        """The stations of highest priority first."""
        search = self.search
        for _ in range(8):
            before, needy = (
                self.now["shortfall"],
                self.random.permutation(stations[search.stations["need"][stations] != 0]),
            )
            needy = needy[np.argsort(-search.sites["weight"][needy], kind="stable")]
            run(search._replace(needy=needy), Task.BUILD, len(needy))
            if self.now["shortfall"] in (0, before):
                break

    def set_prices(self, shifts: Shifts) -> None:
        search, prices, tuning, rates = self.search, self.prices, self.tuning, self.network.rates
        used = np.flatnonzero(~search.tours["is_idle"] & (search.tours["cost"] < FAR / 2))
        legs = np.concatenate([[], *(search.stops["cost"][t, : search.tours["size"][t] - 1] for t in used)])
        minutes = float((search.tours["time"] - search.drivers["begins"])[used].sum()) or 1.0
        per_minute = (float(search.tours["cost"][used].sum()) or 1.0) / minutes
        prices["leg"], prices["is_strict"] = (legs.sum() or 1.0) / max(1, len(legs)), shifts is Shifts.STRICT
        legs_worth = tuning.strict_car_price if prices["is_strict"] else tuning.lenient_car_price
        car = legs_worth * (prices["leg"] + rates.per_minute * self.network.handling) + rates.per_driver * (
            not prices["is_strict"]
        )
        prices["car"], prices["overtime"] = car / search.sites["weight"].min(), per_minute
        if self.network.by_value:
            prices["car"], prices["by_value"] = self.network.worth.sum() / search.sites["weight"].sum(), True
        prices["least_overtime"] = tuning.least_overtime_price * per_minute
        prices["most_overtime"] = tuning.most_overtime_price * per_minute

    def anneal(self, steps: int, *, heat: float) -> None:
        """Take steps at a temperature of `heat` typical legs."""
        self.prices["temperature"] = heat * self.prices["leg"]
        run(self.search, Task.ANNEAL, steps)

    def price(self) -> float:
        """Of the solution as it is now: its cost, and by value that of what it leaves."""
        return float(self.now["cost"] + self.now["shortfall"] * self.prices["car"] * self.prices["by_value"])

    def spare_tour(self, fill: float) -> int | None:
        """The shortest, if a call-out costs money and the work would `fill` no more of the other tours' shifts."""
        tours, drivers = self.search.tours, self.search.drivers
        used = ~tours["is_idle"]
        free = np.flatnonzero(used & ~drivers["must_drive"] & (drivers["load"] == 0))
        if not (len(free) and self.network.rates.per_driver) or self.network.by_value or self.now["shortfall"]:
            return None
        minutes, shifts = tours["time"] - drivers["begins"], drivers["until"] - drivers["begins"]
        t = int(free[minutes[free].argmin()])
        others = shifts[used].sum() - shifts[t]
        return t if minutes[used].sum() <= fill * others < FAR / 4 else None

    def do_without(self, t: int) -> None:
        """Dissolve a tour, and leave its driver and the idle ones no shift until the next `build`."""
        search, drivers = self.search, self.search.drivers.copy()
        is_off = search.tours["is_idle"] | (np.arange(len(drivers)) == t)
        drivers["until"][is_off] = drivers["begins"][is_off]
        drivers.flags.writeable = False
        self.search = search._replace(drivers=drivers)
        self.prices["car"] *= self.tuning.spare_car_price
        self._write(t, np.array([drivers["start"][t], drivers["end"][t]]), np.zeros(2, np.int64))
        self.reload()

    def has_complete_plan(self) -> bool:
        return bool(self.now["best_shortfall"] == 0)

    def best_routes(self) -> Routes:
        """No routes, unless some solution has kept the horizon."""
        return self._routes(self.search.best, self.search.tours["best_size"])

    def routes(self) -> Routes:
        """The solution as it is now, which may be late."""
        return self._routes(self.search.stops, self.search.tours["size"])

    def _routes(self, rows: Records, sizes: Ints) -> Routes:
        """Each team's tours go to its first drivers."""
        free, routes = {team: iter(team.numbers) for team in self.network.teams}, {}
        for driver, stops, size in zip(self.search.drivers, rows, sizes, strict=True):
            team, loads = self.network.team_of[driver["number"]], stops["load"][:size][:-1].tolist()
            if size > 2 or (size == 2 and (loads[0] or team.must_drive)):
                legs = zip(stops["station"][1:size].tolist(), loads, strict=True)
                routes[next(free[team])] = self.network.ways.route(team.start, legs)
        return routes

    def _load(self, routes: Routes, *, as_given: bool, in_time: bool) -> None:
        """Unless `as_given`, the routes lose their handovers, and if `in_time` their stops beyond the shift."""
        network, search = self.network, self.search
        waiting = {team: sorted((routes[n] for n in team.numbers if routes.get(n)), key=len) for team in network.teams}
        gives, takes = network.may_give.clip(min=0), (-network.must_give).clip(min=0)
        room = network.limit - network.start
        for t, driver in enumerate(search.drivers):
            of_team = waiting[network.team_of[driver["number"]]]
            legs = list(of_team.pop() if of_team else self._unloading(driver, room))[: search.stops.shape[1] - 2]
            path = np.array([driver["start"], *(leg.to for leg in legs), driver["end"]])
            taken = taken_along(driver["load"], [*(leg.load for leg in legs), 0])
            clock = np.cumsum([driver["begins"], *search.durations[path[:-1], path[1:]]])
            back_at = clock + network.handling * (np.abs(taken).cumsum() + driver["load"] + taken.cumsum())
            is_late = in_time & (
                np.maximum.accumulate(back_at + search.durations[path, driver["end"]]) > driver["until"]
            )
            for i, station in enumerate(() if as_given else path):
                taken[i] = 0 if is_late[i] else np.clip(taken[i], -takes[station], gives[station])
                (gives if taken[i] > 0 else takes)[station] -= abs(taken[i])
            self._write(t, path, taken)
        self.reload()

    def _leave_out_late_stops(self) -> None:
        """Each tour that is late loses the first stop at which that shows, or else its last, until none is."""
        search, tours = self.search, self.search.tours
        for _ in range(search.stops.shape[1]):
            is_late = (tours["late"] > 0) | (tours["time"] > search.drivers["until"])
            if not len(rows := np.flatnonzero(is_late & (tours["size"] > 2))):
                return
            for t in rows.tolist():
                stops, late = search.stops[t, : tours["size"][t]], search.times["late"][t, 1 : tours["size"][t] - 1]
                kept = np.delete(stops, 1 + np.argmax(late > 0) if tours["late"][t] and late.any() else -2)
                self._write(t, kept["station"], kept["taken"])
            self.reload()

    def _unloading(self, driver: Record, room: Ints) -> Route:
        """A route that leaves what the driver has aboard where there is `room`, with the least detours."""
        durations, route = self.search.durations, []
        at, load = int(driver["start"]), int(driver["load"])
        while load and room.max() > 0:
            to = int(np.where(room > 0, durations[at] + durations[:, driver["end"]], np.inf).argmin())
            route.append(Leg(to, load))
            left = min(load, int(room[to]))
            at, load, room[to] = to, load - left, room[to] - left
        return route

    def _write(self, t: int, path: Ints, taken: Ints) -> None:
        self.search.tours["size"][t] = len(path)
        self.search.stops["station"][t, : len(path)], self.search.stops["taken"][t, : len(path)] = path, taken

    def reload(self) -> None:
        """Work everything else out from the tours' stations and quantities."""
        network, search = self.network, self.search
        aboard = np.bincount(search.drivers["start"], search.drivers["load"], network.size).astype(np.int64)
        places = search.sites["limit"] - network.stock + aboard
        load_stops(search, network.must_give - aboard, network.may_give - aboard, network.start, places)


def load_stops(search: Search, must: Ints, may: Ints, cars: Ints, places: Ints) -> None:
    """Take in the stops that were written, given the stations' accounts before any of them."""
    stations = search.stations
    stations["must"], stations["may"], stations["need"] = must, may, np.clip(0, must, may)
    stations["cars"], stations["places"], stations["calls"], stations["tour"] = cars, places, 0, 0
    search.now["shortfall"] = search.sites["weight"] @ np.abs(stations["need"])
    search.now["handovers"] = ((cars < 0) | (places < 0)).sum()
    run(search, Task.LOAD, 0)
