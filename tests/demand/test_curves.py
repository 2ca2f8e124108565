"""The curves agree with a simulation that shares no code with them."""

import random

import numpy as np
import pytest

from relocation_core.demand.curves import at, curves, hourly_rates
from relocation_core.model.station import Station
from tests.commuters import demand, usage

RENTALS, RETURNS = {7: 2, 8: 5, 12: 1.5, 18: 0.5}, {8: 1, 12: 1.5, 17: 6, 18: 2}


def simulated_day(dice, hours):
    customers = []
    for change, rates in ((-1, RENTALS), (1, RETURNS)):
        for hour in (hour for hour in rates if hours[0] <= hour < hours[1]):
            time = dice.expovariate(rates[hour])
            while time < 1:
                customers.append((hour + time, change))
                time += dice.expovariate(rates[hour])
    return [change for _, change in sorted(customers)]


def lost_on(day, stock, capacity):
    lost = 0
    for change in day:
        if stock + change < 0 or (capacity is not None and stock + change > capacity):
            lost += 1
        else:
            stock += change
    return lost


@pytest.mark.parametrize(("capacity", "hours"), [(8, (0, 24)), (8, (8, 18)), (1, (0, 24)), (None, (0, 24))])
def test_a_simulation_turns_away_as_many(capacity, hours):
    dice = random.Random(1)
    days = [simulated_day(dice, hours) for _ in range(3000)]
    history = demand(a=usage(RENTALS, RETURNS), busy=usage({9: 80}, {9: 70})).replace(hours=hours)
    curve, _ = curves(history, [Station("a", capacity), Station("busy", 30)])
    for stock in range(9 if capacity is None else capacity + 1):
        lost = np.array([lost_on(day, stock, capacity) for day in days])
        assert at(curve, stock) == pytest.approx(lost.mean(), abs=4 * lost.std() / len(days) ** 0.5)


def test_rentals_alone_give_the_poisson_tail():
    [curve] = curves(demand(a=usage({9: 2})), [Station("a", 2)])
    assert curve == pytest.approx([2, 1 + np.exp(-2), 4 * np.exp(-2)])


def test_a_rush_of_hundreds_loses_no_precision_and_stays_convex():
    [curve] = curves(demand(a=usage({9: 900}, {10: 900})), [Station("a", 50)])
    assert curve == pytest.approx(1750 - np.arange(51))


def test_no_places_turn_everybody_away_and_no_history_nobody():
    closed, unknown = curves(demand(a=usage({9: 2}, {10: 3})), [Station("a", 0), Station("new", 2)])
    assert (list(closed), list(unknown)) == (pytest.approx([5]), [0, 0, 0])


def test_all_days_average_the_two_kinds_by_their_days():
    kinds = {"weekdays": usage({9: 7}, days=10), "weekend": usage({9: 14}, days=4)}
    history = demand().replace(stations={"a": kinds}, days="all")
    assert at(curves(history, [Station("a")])[0], 0) == pytest.approx(9)
    assert hourly_rates(history, "a")[0][9] == pytest.approx(9)
