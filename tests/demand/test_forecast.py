"""Customers turned away with and without a plan."""

import pytest

from relocation_core.demand.forecast import Forecast, forecast, forecast_sentence, morning_stock
from relocation_core.editing.targets import trip_targets
from relocation_core.model.plan import Move, Plan, Tour
from tests.commuters import demand, town, usage


def carrying(origin, destination, load):
    return Plan("unknown", (Tour(1, (Move(origin, destination, 0, 5, load), Move(destination, destination, 5, 6, 0))),))


def test_a_partial_plan_is_judged_by_the_stock_that_it_leaves():
    draft, plan = town().replace(demand=demand(home=usage({8: 40}))), carrying("work", "home", 5)
    assert morning_stock(draft, plan) == {"depot": 0, "home": 7, "work": 11, "park": 6, "quiet": 6}
    assert forecast(draft, plan) == pytest.approx((38, 33, 20, 40), abs=0.01)
    assert forecast_sentence(draft, plan) == (
        "Forecast for a weekday: about 33 customers turned away with this plan, and 38 if nobody drives. "
        "That saves about 5 a day."
    )


@pytest.mark.parametrize(
    ("starts", "plan", "words"),
    [
        ({}, carrying("park", "quiet", 1), "That saves next to nothing, where the best placing"),
        ({}, carrying("home", "work", 2), "more, so look at the targets again"),
        ({"home": 15, "work": 5}, carrying("work", "home", 1), "Relocating buys next to nothing"),
    ],
)
def test_a_night_that_buys_nothing_is_called_so(starts, plan, words):
    assert words in forecast_sentence(town(**starts), plan)


@pytest.mark.parametrize(
    ("saving", "served", "is_nothing"), [(0.9, 10, True), (3, 40, False), (3, 200, True), (6, 100_000, False)]
)
def test_next_to_nothing_is_judged_by_the_size_of_the_system(saving, served, is_nothing):
    assert Forecast(saving, 0, 0, served).buys_nothing == is_nothing


def test_without_a_plan_the_targets_are_judged():
    expected = forecast(trip_targets(town()))
    assert expected.at_best <= expected.with_plan < expected.without / 4


def test_days_without_history_get_no_forecast():
    assert forecast_sentence(town().replace(demand=None)) == ""
    assert forecast(town().replace(demand=town().demand.replace(days="weekend"))) is None
