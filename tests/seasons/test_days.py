"""A day's trips on a morning's stock, and what a season may learn from."""

import numpy as np
import pytest

from relocation_core import InputError
from relocation_core.demand.learning import Trips
from relocation_core.seasons.days import Town, days_of
from relocation_core.seasons.preparing import prepare
from relocation_core.seasons.request import SeasonRequest
from tests.commuters import town, trips

HOME, WORK, PARK = 1, 2, 3


def played(rows, morning):
    [day] = days_of(trips(rows), ["2025-03-03"])
    outcome = Town(town().as_scenario()).play(day, morning)
    return outcome.stock, outcome.no_vehicle.tolist(), outcome.no_place.tolist()


def test_a_lost_rental_has_no_return():
    stock, no_vehicle, no_place = played([(HOME, WORK, 0, 8)] * 3, (0, 1, 0, 0, 0))
    assert (stock, no_vehicle[HOME], sum(no_place)) == ((0, 0, 1, 0, 0), 2, 0)


def test_a_return_goes_on_to_the_nearest_station_with_a_place():
    stock, _, no_place = played([(4, HOME, 0, 8)], (0, 20, 20, 5, 1))
    assert (stock, no_place[HOME]) == ((0, 20, 20, 6, 0), 1)


def test_at_one_instant_a_rental_goes_before_a_return():
    rows = trips([(HOME, WORK, 0, 8), (WORK, PARK, 0, 8)])
    rows.began[1], rows.ended[1] = rows.ended[0], rows.ended[0]
    outcome = Town(town().as_scenario()).play(days_of(rows, ["2025-03-03"])[0], (0, 1, 0, 0, 0))
    assert (outcome.stock, outcome.no_vehicle[WORK]) == ((0, 0, 1, 0, 0), 1)


def commuting(days):
    return trips([(HOME, WORK, day, 8) for day in days for _ in range(9)])


def test_later_days_teach_nothing():
    other = trips([(PARK, HOME, day, 9) for day in range(7, 10) for _ in range(30)])
    both = Trips(*map(np.concatenate, zip(commuting(range(10)), other, strict=True)))
    request = SeasonRequest((1,), "2025-03-10")
    assert prepare(town(), both, request).system == prepare(town(), commuting(range(10)), request).system


def test_a_list_without_counts_gets_half_its_places_and_unknown_stations_are_told_of():
    rows = commuting(range(30))
    rows.destination[-1] = -1
    setup = prepare(town(home=0, work=0, park=0, quiet=0), rows, SeasonRequest((1,)))
    assert [station.start for station in setup.system.stations] == [0, 10, 10, 10, 10]
    assert (setup.request.first_day, len(setup.days)) == ("2025-03-17", 16)
    assert "1 of 144 trips are left out, since one of their stations is unknown." in setup.notes


@pytest.mark.parametrize(
    ("days", "asked", "said"),
    [
        (2, {}, "Give trips of more days"),
        (20, {"first_day": "2025-03-04"}, "1 day to learn from"),
        (20, {"first_day": "2026-01-01"}, "and 0 to play"),
        (20, {"first_day": "12 May"}, "year, month and day"),
        (20, {"fleet": 500}, "room for 80"),
        (20, {"drivers": tuple(range(40))}, "1 to 20 crews"),
    ],
)
def test_what_gives_no_season_is_refused_with_its_cure(days, asked, said):
    with pytest.raises(InputError, match=said):
        prepare(town(), commuting(range(days)), SeasonRequest(**{"drivers": (1,)} | asked))
