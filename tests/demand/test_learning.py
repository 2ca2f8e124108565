"""What is learnt from trips, and the back-test on their last days."""

from datetime import date

import numpy as np
import pytest

from relocation_core.analysis.back_test import back_test, back_test_sentence
from relocation_core.demand.forecast import CAVEAT
from relocation_core.demand.learning import learn
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from tests.commuters import trips, usage

STATIONS = (Station("a", 10, 5, 5), Station("b", 10, 5, 5), Station("c", 10, 0, 0, pinned=True))


def test_weekdays_and_weekends_are_counted_apart():
    learnt = learn(trips([(0, 1, day, 8 if day < 5 else 14) for day in range(7)] + [(-1, 0, 5, 9)] * 2), STATIONS)
    assert learnt.stations["a"] == {"weekdays": usage({8: 1}, days=5), "weekend": usage({14: 1}, {9: 1}, days=2)}
    assert (learnt.first_day, learnt.last_day, learnt.held_out) == (date(2025, 3, 3), date(2025, 3, 9), None)
    assert "c" not in learnt.stations


def test_gaps_between_files_and_stray_dates_do_not_thin_the_rates():
    learnt = learn(trips([(0, 1, day, 8) for day in (0, 1, 70)] * 30 + [(0, 1, -7000, 8)]), STATIONS)
    assert learnt.stations["a"] == {"weekdays": usage({8: 30}, days=3)}


def test_a_station_that_opened_late_counts_from_its_first_trip():
    learnt = learn(trips([(0, 1 if day < 14 else 2, day, 8) for day in range(21)]), STATIONS)
    assert learnt.stations["c"]["weekdays"] == usage(returns={8: 1}, days=5)


def test_trips_that_touch_no_station_are_refused():
    some = trips([(0, 1, 0, 8)])
    never = np.array(["NaT"], dtype="datetime64[s]")
    for useless in (trips([(-1, -1, 0, 8)]), some._replace(began=never, ended=never)):
        with pytest.raises(InputError, match="No trip has a time and a station"):
            learn(useless, STATIONS)


def test_the_last_days_are_replayed_for_every_stock_within_the_hours():
    day = [(0, 1, 8)] * 3 + [(1, 0, 17)] * 2 + [(0, 1, 22)]
    stations = [Station("a", 3), Station("b")]
    held = learn(trips([(a, b, n, hour) for n in range(14) for a, b, hour in day]), stations, hours=(6, 20)).held_out
    assert held.first_day == date(2025, 3, 10)
    assert held.stations["a"]["weekdays"].turned_away == (15, 10, 5, 0)
    assert held.stations["b"]["weekend"].turned_away == (0,)


def test_the_back_test_learns_nothing_from_the_days_that_judge_it():
    """Everybody rides from a to b for two weeks, and the other way in the third."""
    rows = [(0, 1, day, 8) if day < 14 else (1, 0, day, 8) for day in range(21)] * 8
    draft = Draft(STATIONS, "a", demand=learn(trips(rows), STATIONS))
    assert draft.demand.stations["a"]["weekdays"].days == 15
    test = back_test(draft)
    assert (test.days, test.from_trips, test.proportional, test.as_now) == (5, 16, 6, 6)
    assert test.forecast == pytest.approx(2 * 0.4259, abs=1e-3)  # twice the mean of a Poisson(8) count's excess over 10
    told = back_test_sentence(draft)
    assert "last 5 weekdays (17 March 2025 to 23 March 2025)" in told
    assert "16 customers" in told
    assert told.endswith(CAVEAT)


def test_a_short_history_has_no_back_test_but_the_caveat():
    draft = Draft(STATIONS, "a", demand=learn(trips([(0, 1, 0, 8)]), STATIONS))
    assert back_test_sentence(draft) == f"There is no back-test: it takes trips of at least 14 days. {CAVEAT}"
    assert back_test_sentence(draft.replace(demand=None)) == ""
