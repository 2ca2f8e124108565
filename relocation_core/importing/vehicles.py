"""What a fleet is made of, as far as its files tell, and the terms that are usual for it."""

import statistics
from collections.abc import Sequence
from typing import Any

from relocation_core.importing.findings import VehicleGuess
from relocation_core.importing.reading.stations import Reading
from relocation_core.importing.reading.vocabulary import vehicles_named
from relocation_core.model.cost import Rates
from relocation_core.model.scenario import Draft, Vehicles
from relocation_core.model.station import Station

_RATES = Rates(per_driver=30, per_hour=20, per_km=0.3)
_BIKE_STATION = 15  # places; stations for cars are smaller

# The scenario's fields that follow from what is moved.
USUAL_TERMS: dict[Vehicles, dict[str, Any]] = {
    "cars": {"vehicles": "cars", "handling_time": 2, "convoy_capacity": 5, "rates": _RATES},
    "bikes": {"vehicles": "bikes", "handling_time": 1, "convoy_capacity": 20, "rates": _RATES},
}


def guess_vehicles(readings: Sequence[Reading]) -> VehicleGuess:
    """From a feed's vehicle types or the column names, else from the file's name, else from the stations' sizes."""
    for reading in readings:
        if reading.vehicles:
            return VehicleGuess(reading.vehicles, "the words in the file")
    if named := vehicles_named(name for reading in readings for name in (reading.title, reading.source)):
        return VehicleGuess(named, "the file's name")
    return VehicleGuess(vehicles_by_size([s for reading in readings for s in reading.stations]), "the stations' sizes")


def vehicles_by_size(stations: Sequence[Station]) -> Vehicles:
    sizes = [station.capacity for station in stations if station.capacity]
    return "bikes" if sizes and statistics.median(sizes) >= _BIKE_STATION else "cars"


def terms_sentence(draft: Draft) -> str:
    """What was assumed, from a draft that has been given the usual terms."""
    rates = draft.rates or Rates()
    return (
        f"Assumed for {draft.vehicles}: {draft.handling_time:g} min to take or drop each, {draft.carrier}s of "
        f"{draft.convoy_capacity}, and costs of {rates.per_driver:g} a driver, {rates.per_hour:g} an hour and "
        f"{rates.per_km:g} a km. Plans aim for the lowest cost."
    )
