"""The stop time, handling time and speed that drivers' reports suggest."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from relocation_core.model.limits import TRAFFIC_RANGE
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Edges, StraightLine
from relocation_core.model.wording import counted, listed
from relocation_core.reporting.logbook import Logbook, minutes_between
from relocation_core.roads.building import traffic_factor, with_travel

LEAST_LEGS = 30
_MOST_ERRORS = (0.75, 0.2, 0.15)  # standard errors: in minutes a stop and a vehicle, and as a share of the driving


class Pace(NamedTuple):
    """Driving takes `slowdown` times as long as the scenario says, by so many `legs` from one report to the next."""

    stop_time: float
    handling_time: float
    slowdown: float
    legs: int

    def applied(self, draft: Draft) -> Draft:
        timed = draft.replace(stop_time=self.stop_time, handling_time=self.handling_time)
        traffic = float(np.clip(round(traffic_factor(draft.travel) * self.slowdown, 2), *TRAFFIC_RANGE))
        return timed if self.slowdown == 1 else with_travel(timed, draft.travel, traffic=traffic)

    def sentence(self, draft: Draft) -> str:
        driving = f"driving {abs(self.slowdown - 1):.0%} {'slower' if self.slowdown > 1 else 'quicker'} than now"
        if isinstance(travel := draft.travel, StraightLine):
            driving = f"a speed of {travel.speed_kmh / self.slowdown:.3g} km/h (now {travel.speed_kmh:.3g})"
        parts = [
            f"{self.stop_time:g} min a stop (now {draft.stop_time:g})",
            f"{self.handling_time:g} min a {draft.vehicle} (now {draft.handling_time:g})",
            *[driving] * (self.slowdown != 1),
        ]
        return f"The times of {counted(self.legs, 'reported drive')} suggest {listed(parts)}."

    def is_news(self, draft: Draft) -> bool:
        apart = (
            abs(self.stop_time - draft.stop_time),
            abs(self.handling_time - draft.handling_time),
            abs(self.slowdown - 1),
        )
        return any(gap > most / 3 for gap, most in zip(apart, _MOST_ERRORS, strict=True))


def suggested_pace(scenario: Draft, logbooks: Iterable[Logbook]) -> Pace | None:
    """A robust fit of the minutes between two reports to the stops, the vehicles handled and the driving between them.

    None until the reports are enough to tell the three apart. On edges the driving is taken as it is.
    """
    from scipy.optimize import least_squares  # slow to import

    rows = np.array([row for logbook in logbooks for row in _legs(scenario, logbook)]).reshape(-1, 4)
    size = 2 if isinstance(scenario.travel, Edges) else 3
    causes, minutes = rows[:, :size], rows[:, 3] - rows[:, 2] * (size == 2)
    if len(rows) < LEAST_LEGS or np.linalg.matrix_rank(causes) < size:
        return None
    fit = least_squares(lambda x: causes @ x - minutes, np.ones(size), bounds=(0, np.inf), loss="cauchy")
    errors = 1.5 * np.median(np.abs(fit.fun)) * np.sqrt(np.diag(np.linalg.inv(causes.T @ causes)))
    stop, handling, slowdown = [*fit.x.tolist(), 1.0][:3]
    if (errors > _MOST_ERRORS[:size]).any() or not 1 / 3 < slowdown < 3:
        return None
    return Pace(round(stop, 1), round(handling, 2), round(slowdown, 2), len(rows))


def _legs(scenario: Draft, logbook: Logbook) -> Iterator[tuple[int, int, float, float]]:
    """Drives, vehicles handled, minutes of driving by the scenario, and minutes taken. None has a wait or a break."""
    for entries in logbook.by_driver.values():
        for first, second in pairwise(entries):
            earlier, call, minutes = first.call, second.call, minutes_between(first, second)
            if not (minutes and first.took and second.took) or call.waited or call.rested:
                continue
            is_next = call.revision == earlier.revision and call.path[0] == earlier.station
            if is_next and {*call.path} <= scenario.index.keys():
                path = np.array([scenario.index[key] for key in call.path])
                driving = float(scenario.travel.legs(scenario.stations, path[:-1], path[1:])[1].sum())
                if np.isfinite(driving):
                    yield len(path) - 1, abs(second.took), driving, minutes
