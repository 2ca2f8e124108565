"""A tour seen as its stops: where the driver takes cars, leaves cars or waits."""

from dataclasses import dataclass

from relocation_core.model.plan import INSTANT, Tour


@dataclass(frozen=True)
class Stop:
    """One stay at a station. `number` is 0 for setting out from the depot."""

    driver: int
    number: int
    station: str
    arrive: float
    depart: float
    load_in: int
    load_out: int

    @property
    def taken(self) -> int:
        """Cars picked up; negative for cars dropped."""
        return self.load_out - self.load_in

    @property
    def waits(self) -> bool:
        return self.depart - self.arrive > INSTANT


def stops_from_tour(tour: Tour) -> tuple[Stop, ...]:
    if not tour.moves:
        return ()
    stops: list[Stop] = []
    arrived, load = 0.0, 0
    for move in tour.moves:
        if not move.is_wait:
            stops.append(Stop(tour.driver, len(stops), move.origin, arrived, move.depart, load, move.load))
            arrived, load = move.arrive, move.load
    return (*stops, Stop(tour.driver, len(stops), tour.moves[-1].destination, arrived, arrived, load, 0))
