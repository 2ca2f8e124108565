"""What a changed sheet has to save, and whose tours a steady solve frees first."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import stops_from_tour
from relocation_core.solvers.keeping.held import drives_of
from relocation_core.solvers.network import Network

_SHEET_PRICE = 0.01
_ALL_SHEETS_PRICE = 0.015  # for all sheets together
_WINDFALL_WEIGHT = 0.2
_MAJOR_LOSS = 1 / 3  # of an average tour's work is left undone
_RINGS = ((0, False), (1, False), (2, True), (6, True))  # further tours that are freed, and whether idle drivers are
_SPARE_DRIVES = 3  # a tour with time for fewer more is the last to be asked for help


@dataclass(frozen=True)
class Steadiness:
    """Each changed sheet makes a plan count as dearer by the share `sheet_price`.

    What it saves below the value from `before` has nothing to do with the mishap, and counts only in part.
    """

    before: float
    sheet_price: float = _SHEET_PRICE

    def weigh(self, value: float, changes: int) -> float:
        windfall = max(0.0, self.before - value)
        return (value + (1 - _WINDFALL_WEIGHT) * windfall) * (1 + self.sheet_price * changes)


def after_major_loss(tours: int) -> Steadiness:
    """So much has to change anyway that all savings count, and sheets are cheap."""
    return Steadiness(0.0, min(_SHEET_PRICE, _ALL_SHEETS_PRICE / (tours + 1)))


def undone(network: Network, old: Mapping[int, Tour], start: Plan) -> dict[str, int]:
    """What the stations still need after those old stops that can be made in time, unless the `start` meant them to."""
    scenario = network.scenario
    stock = {station.id: station.start for station in scenario.stations}
    for driver in scenario.on_duty:
        if driver.number not in old or driver.number not in network.team_of:
            stock[driver.start_at] += driver.load
            continue
        delay = driver.begins - old[driver.number].moves[0].depart
        for stop in stops_from_tour(scenario, old[driver.number]):
            if stop.station in stock and stop.arrive + delay <= driver.until + INSTANT:
                stock[stop.station] -= stop.taken
    needs, meant = {s.id: s.need(stock[s.id]) for s in scenario.stations}, start.unserved if network.by_value else {}
    return {name: need for name, need in needs.items() if abs(need) > abs(meant.get(name, 0))}


def is_major_loss(scenario: Scenario, old: Mapping[int, Tour], needs: Mapping[str, int]) -> bool:
    """Whether so much is undone that the tours are best laid out anew, as when a driver drops out."""
    handled = sum(abs(stop.taken) for tour in old.values() for stop in stops_from_tour(scenario, tour))
    return bool(needs) and sum(map(abs, needs.values())) >= _MAJOR_LOSS * handled / max(1, len(old))


def rings(
    network: Network, old: Mapping[int, Tour], standing: set[int], kept: Collection[int], needs: Collection[str]
) -> Iterator[set[int]]:
    """Ever fewer of the `standing` drivers to hold. Those with time to spare who pass near the `needs` go first."""
    scenario = network.scenario
    places = np.array([scenario.index[name] for name in needs], dtype=np.int64)

    def unsuitability(number: int) -> tuple[bool, float, int]:
        drives, driver = drives_of(old[number]), scenario.driver(number)
        minutes = sum(move.arrive - move.depart for move in drives)
        is_full = driver.until - driver.begins - minutes < _SPARE_DRIVES * minutes / len(drives)
        path = np.array([scenario.index[move.destination] for move in drives], dtype=np.int64)
        distances = network.lengths[np.ix_(path, places)].min(axis=0)
        return is_full and not (distances == 0).any(), float(np.minimum(distances, 1e12).sum()), number

    busy = sorted(standing & set(old), key=unsuitability)
    first = 0 if set(network.team_of) - standing - set(kept) else 1  # with no broken tour, somebody else has to start
    last = None
    for more, frees_idle in _RINGS:
        ring = set(busy[first + more :]) | (set() if frees_idle else standing - set(busy))
        if ring != last and (ring or kept) and (ring != standing or not first):
            yield (last := ring)
