import numpy as np
import pytest

from relocation_core.demand.closures import Closure, closures_from_events

BUSY = [30] * 60


def closures(*stations):
    """From each station's rentals and returns by day."""
    counts = np.array(stations)
    rows, days = (np.repeat(axis.ravel(), counts.ravel()) for axis in np.indices(counts.shape))
    return closures_from_events(rows, days, counts.shape[1])


def test_each_long_silence_of_a_station_in_daily_use_is_a_closure():
    own = [4] * 5 + [0] * 25 + [4] * 5 + [0] * 12 + [4] * 13
    assert closures(BUSY, own) == [Closure(1, range(5, 30)), Closure(1, range(35, 47))]


@pytest.mark.parametrize(
    ("system", "own"),
    [
        (BUSY, [1, 0, 0, 0, 0] * 8 + [0] * 20),
        (BUSY, [200, 150] + [0] * 58),
        (BUSY, [9] * 30 + [0] * 7 + [9] * 23),
        ([300] * 40 + [20] * 20, [3] * 40 + [0] * 20),
    ],
    ids=["quiet", "festival", "a week", "winter"],
)
def test_other_silences_are_not(system, own):
    assert closures(system, own) == []


def test_chance_shuts_none_of_many_quiet_stations():
    dice = np.random.default_rng(0)
    assert closures(*dice.poisson(np.geomspace(0.03, 3, 300)[:, None], (300, 90))) == []
