"""An invented town whose people ride to work in the morning and home in the evening."""

from datetime import date

import numpy as np

from relocation_core.demand.learning import Trips
from relocation_core.model.demand import Demand, Usage
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station

MONDAY = np.datetime64("2025-03-03T00:00")


def usage(rentals=None, returns=None, days=10):
    """From customers a day by hour."""
    return Usage(
        days, *(tuple(round(days * (rates or {}).get(h, 0)) for h in range(24)) for rates in (rentals, returns))
    )


def demand(**weekdays):
    return Demand(date(2025, 3, 3), date(2025, 3, 14), {key: {"weekdays": each} for key, each in weekdays.items()})


def town(**starts):
    """`quiet` has hardly any history."""
    starts = {"home": 2, "work": 16, "park": 6, "quiet": 6} | starts
    stations = [Station(key, 20, n, n, key.title(), 45 + i / 100, 3) for i, (key, n) in enumerate(starts.items())]
    history = demand(
        home=usage({8: 9}, {17: 9}),
        work=usage({17: 9}, {8: 9}),
        park=usage({12: 2}, {12: 2}),
        quiet=usage({12: 0.2}),
    )
    return Draft((Station("depot", 0, lat=45, lon=3.01), *stations), "depot", demand=history)


def trips(rows):
    """From (origin, destination, day, hour), with days counted from a Monday. Each trip takes ten minutes."""
    origin, destination, day, hour = np.array(rows).T
    began = MONDAY + (day * 1440 + hour * 60).astype("timedelta64[m]")
    return Trips(origin, began, destination, began + np.timedelta64(10, "m"))
