"""When the stops of all tours are made if stations close, and what a detour in each gap does to those times."""

from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network
from relocation_core.solvers.open_hours import NEVER, OpenHours


class Times(NamedTuple):
    """By stop: when the driver `leaves` it, and how long they have `waited` until then, if they may wait anywhere.

    The next stop may be reached `slack` minutes later, of which the waits that follow take up `idle`.
    """

    leaves: Floats
    waited: Floats
    slack: Floats
    idle: Floats


def times_of(network: Network, hours: OpenHours, driver: int, station: Ints, taken: Ints) -> Times:
    """Of one driver's stops, from their start to their end."""
    team, handling = network.team_of[driver], network.handling * np.abs(taken)
    drives = network.ways.durations[station[:-1], station[1:]].clip(max=NEVER)
    unhindered = team.begins + (np.append(0, drives) + handling).cumsum()
    waited = np.zeros(len(station))
    for _ in range(hours.opens.shape[1]):  # a wait may make a later stop miss its period
        opens, closes = hours.window(station, unhindered - handling + waited, handling)
        waited = np.maximum.accumulate((opens + handling - unhindered).clip(min=0) * (taken != 0))
    closes = np.where(taken != 0, closes, np.inf)
    closes[-1] = min(closes[-1], team.done_by, NEVER / 2)
    slack = np.minimum.accumulate((closes - unhindered)[:0:-1])[::-1] - waited[:-1]
    return Times(unhindered + waited, waited, np.append(slack, 0), waited[-1] - waited)


class Timeline:
    """The `times` of all tours' stops, end to end. Each result is by gap."""

    def __init__(self, hours: OpenHours, durations: Floats, station: Ints, times: Times) -> None:
        self.hours, self.durations, self.before, self.after = hours, durations, station[:-1], station[1:]
        self.leaves, self.waited, self.slack, self.idle = (column[:-1] for column in times)

    def delay(self, stations: list[int], minutes: float, late: Floats | float = 0.0) -> Floats:
        """How much later the next stop is reached after calls of so many `minutes`. Infinite if that is too late."""
        at: Ints | int = self.before
        time = self.leaves + late
        for station in stations:
            time, at = self.hours.begin(station, time + self.durations[at, station], minutes) + minutes, station
        delay = time + self.durations[at, self.after] - self.durations[self.before, self.after] - self.leaves
        return np.where(delay <= self.slack + INSTANT / 2, delay, np.inf)

    def carried_on(self, delay: Floats, earlier: Ints) -> Floats:
        """What is left at each gap of the `delay` in an `earlier` one."""
        return np.asarray((delay[earlier] - self.waited + self.waited[earlier]).clip(min=0))

    def wages(self, delay: Floats, work: Floats, per_minute: float) -> Floats:
        """What a `delay` costs beyond the minutes of `work` in it. It is negative where they fill a wait."""
        minutes = (delay - self.idle).clip(0, NEVER) - work
        return np.where(np.isfinite(delay), per_minute * minutes, np.inf)
