"""What a changed sheet has to save, and whose tours a steady solve frees first."""

from collections.abc import Iterator

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.stops import stops_from_tour
from relocation_core.solvers.keeping.boards import KeepingBoard
from relocation_core.solvers.keeping.held import drives_of

SHEET_PRICE = 0.05  # of the night's price, for each changed sheet
UPHEAVAL_PRICE = 0.015  # after an upheaval, for all sheets together
_UPHEAVAL = 1 / 3  # of an average tour's work is left undone
_RINGS = (0, 1, 3, 7)  # tours freed beyond those that must change


def undone(board: KeepingBoard) -> dict[str, int]:
    """What the stations still need after those old stops that can be made in time, beyond what the old plan left."""
    scenario = board.scenario
    stock = {station.id: station.start for station in scenario.stations}
    for number, tour in board.old.items():
        if number in board.network.team_of:
            driver = scenario.driver(number)
            delay = driver.begins - tour.moves[0].depart
            for stop in stops_from_tour(scenario, tour):
                if stop.station in stock and stop.arrive + delay <= driver.until + INSTANT:
                    stock[stop.station] -= stop.taken
    for driver in scenario.on_duty:
        if driver.number not in board.old:
            stock[driver.start_at] += driver.load
    needs = {station.id: station.need(stock[station.id]) for station in scenario.stations}
    return {name: need for name, need in needs.items() if abs(need) > abs(board.start.unserved.get(name, 0))}


def is_upheaval(board: KeepingBoard, needs: dict[str, int]) -> bool:
    """Whether so much is undone that the tours are best laid out anew, as when a driver drops out."""
    stops = [stop for tour in board.old.values() for stop in stops_from_tour(board.scenario, tour)]
    handled = max(sum(abs(stop.taken) for stop in stops), sum(map(abs, board.scenario.needs.values())))
    return bool(needs) and sum(map(abs, needs.values())) >= _UPHEAVAL * handled / max(1, len(board.old))


def rings(board: KeepingBoard, standing: set[int], needs: dict[str, int]) -> Iterator[set[int]]:
    """Ever fewer of the `standing` drivers to hold. Those who pass nearest the `needs` are freed first."""
    scenario, lengths = board.scenario, board.network.lengths
    places = [scenario.index[name] for name in needs or board.start.unserved if name in scenario.index]

    def distance(number: int) -> float:
        path = [scenario.index[move.destination] for move in drives_of(board.old[number])]
        return float(np.minimum(lengths[np.ix_(path, places)].min(axis=0), 1e12).sum())

    busy = sorted((number for number in standing if number in board.old), key=lambda number: (distance(number), number))
    settled = {*standing, *board.options.keep}
    first = 0 if any(number not in settled for number in board.network.team_of) else 1
    if len(busy) >= first:
        yield standing - set(busy[:first])
    yield from (
        set(busy[first + more :]) for more in _RINGS if first + more < len(busy) and (more or standing - {*busy})
    )
