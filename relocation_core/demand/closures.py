"""The weeks in which a station was shut, as far as its trips show. A quiet station is not a shut one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from relocation_core.model.travel import Ints

_FEWEST_DAYS = 10  # two working weeks
_FEWEST_MISSED = 12  # rentals and returns, at the station's usual share of the system's
_BY_CHANCE = 1e-4  # that none of the station's days with a trip falls into the silence


class Closure(NamedTuple):
    """`days` are positions in the calendar."""

    station: int
    days: range


def closures_from_events(stations: Ints, days: Ints, day_count: int) -> list[Closure]:
    """From the station and the day, by position, of each rental and return."""
    shape = (int(stations.max(initial=0)) + 1, day_count)
    events = coo_array((np.ones(len(days), np.int32), (stations, days)), shape=shape).tocsr()
    system = events.sum(axis=0)
    return [
        Closure(int(row), silence)
        for row in np.flatnonzero(np.diff(events.indptr))
        for silence in _unlikely_silences(events[[row]].toarray()[0], system)
    ]


def _unlikely_silences(own: Ints, system: Ints) -> Iterator[range]:
    """The longest first, each judged by the days that are still taken to be open.

    Days are counted as well as trips, since one festival does not make a station busy.
    """
    used = np.flatnonzero(own)
    firsts, stops = np.r_[0, used + 1], np.r_[used, len(own)]
    silences = [range(firsts[i], stops[i]) for i in np.flatnonzero(stops - firsts >= _FEWEST_DAYS)]
    open_days, traffic = len(own), int(system.sum())
    for silence in sorted(silences, key=len, reverse=True):
        meanwhile = int(system[silence].sum())
        missed = own.sum() / (traffic - meanwhile) * meanwhile
        chance = np.prod(1 - len(used) / (open_days - np.arange(len(silence))))
        if missed >= _FEWEST_MISSED and chance < _BY_CHANCE:
            open_days, traffic = open_days - len(silence), traffic - meanwhile
            yield silence
