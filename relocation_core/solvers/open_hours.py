"""The stations' open periods as arrays, which heuristics steer by. No proof rests on them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.working_time import work_within

NEVER = 1e8  # when a station opens that has closed for good. It keeps sums finite.


class Windows(NamedTuple):
    """One open period of each station. One that never closes `opens` at −NEVER, and `closes` at infinity."""

    opens: Floats
    closes: Floats


class OpenHours:
    """Times leave out the breaks that a driver has had by then, who began with the night and never took one early."""

    def __init__(self, scenario: Scenario) -> None:
        shape = len(scenario.stations), 2 + max(map(len, scenario.closures.values()))
        self.opens, self.closes = np.full(shape, NEVER), np.full(shape, math.inf)
        self.opens[:, 0] = -NEVER
        for name, closed in scenario.closures.items():
            times = np.clip([[work_within(scenario.breaks, end) for end in period] for period in closed], -NEVER, NEVER)
            self.closes[scenario.index[name], : len(times)] = times[:, 0]
            self.opens[scenario.index[name], 1 : 1 + len(times)] = np.maximum.accumulate(times[:, 1])

    def window(self, stations: Ints | int, time: ArrayLike, minutes: ArrayLike) -> Windows:
        """When the first period opens and closes that has room for so many `minutes` of work from `time` on."""
        opens, closes = self.opens[stations, -1], self.closes[stations, -1]
        for period in reversed(range(self.opens.shape[1] - 1)):
            since, until = self.opens[stations, period], self.closes[stations, period]
            fits = np.maximum(since, time) + minutes <= until + INSTANT / 2
            opens, closes = np.where(fits, since, opens), np.where(fits, until, closes)
        return Windows(opens, closes)

    def begin(self, stations: Ints | int, time: ArrayLike, minutes: ArrayLike) -> Floats:
        """When that work can begin."""
        return np.asarray(np.maximum(self.window(stations, time, minutes).opens, time))
