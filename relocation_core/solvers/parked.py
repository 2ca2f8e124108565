"""Vehicles that a driver brings and cannot take further, as after dropping out, seen as the station's own."""

from dataclasses import replace
from typing import Any, cast

from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network


def for_search(board: Board) -> Board:
    """The search leaves a load to the driver who has it, so it is told that those which must move on stand there.

    Its routes are still timed and replayed on the true night, where a driver who comes too early waits for them.
    """
    early = _standing_already(board.scenario)
    return board if early is board.scenario else cast(Board, _View(board, Network(early, board.network.rates)))


def _standing_already(scenario: Scenario) -> Scenario:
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

    def __init__(self, board: Board, network: Network) -> None:
        self._board, self.network = board, network

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)
