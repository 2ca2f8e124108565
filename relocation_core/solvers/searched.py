"""The night as the search sees it. Its routes are still timed and replayed on the true one."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy.spatial import KDTree

from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Routes
from relocation_core.model.travel import StraightLine
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network

_SORTED = range(500, 2500)  # stations. Fewer fit the processor's cache, and for more a second matrix is too dear.


def for_search(board: Board) -> Board:
    scenario = _standing_already(board.scenario)
    if board.network.size in _SORTED and isinstance(scenario.travel, StraightLine):
        return cast(Board, _Renumbered(board, _by_position(scenario)))
    return board if scenario is board.scenario else cast(Board, _View(board, scenario))


def _by_position(scenario: Scenario) -> Scenario:
    """Neighbours get near numbers, so that a step finds its distances close together in memory."""
    order = KDTree(np.array([(station.lat, station.lon) for station in scenario.stations]), leafsize=4).indices
    return scenario.replace(stations=[scenario.stations[i] for i in order])


def _standing_already(scenario: Scenario) -> Scenario:
    """The search leaves a load to the driver who has it. So it is told that the vehicles which a driver brings and
    cannot take further, as after dropping out, stand at the station. A driver who comes too early waits for them."""
    stations, crew, needs = list(scenario.stations), list(scenario.crew), dict(scenario.needs)
    for driver in scenario.on_duty:
        if (count := min(driver.load, needs.get(driver.start_at, 0))) > 0 and scenario.has_left(driver.number):
            row = scenario.index[driver.start_at]
            stations[row] = replace(stations[row], start=stations[row].start + count)
            crew[driver.number - 1] = replace(crew[driver.number - 1], load=driver.load - count)
            needs[driver.start_at] -= count
    return scenario if needs == scenario.needs else scenario.replace(stations=stations, crew=crew)


class _View:
    """A board with another network."""

    def __init__(self, board: Board, scenario: Scenario) -> None:
        self._board, self.network = board, Network(scenario, board.network.rates)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)


class _Renumbered(_View):
    """One whose stations are in another order."""

    def __init__(self, board: Board, scenario: Scenario) -> None:
        super().__init__(board, scenario)
        self._true = [board.scenario.index[station.id] for station in scenario.stations]
        self._own = np.argsort(self._true).tolist()
        self.hint = _numbered(board.hint, self._own)

    def best_routes(self) -> Routes:
        return _numbered(self._board.best_routes(), self._own)

    def offer_routes(self, routes: Routes, found_by: str) -> bool:
        return self._board.offer_routes(_numbered(routes, self._true), found_by)


def _numbered(routes: Routes, numbers: list[int]) -> Routes:
    return {driver: [leg._replace(to=numbers[leg.to]) for leg in route] for driver, route in routes.items()}
