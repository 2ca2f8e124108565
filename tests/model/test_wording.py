import pytest

from relocation_core.model.wording import clock, headline, span
from tests.scenarios import line, plan_of, tour

TOUR = tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0))


@pytest.mark.parametrize(("minutes", "text"), [(0.5, "30 s"), (25, "25 min"), (59.7, "1 h 00"), (220, "3 h 40")])
def test_spans(minutes, text):
    assert span(minutes) == text


def test_the_clock_passes_midnight():
    assert [clock(line(), time) for time in (14, 125, 1500)] == ["22:14", "00:05", "23:00 (day 2)"]


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"status": "optimal", "lower_bound": 10}, ", proved the shortest possible."),
        ({"lower_bound": 9.5}, ", at most 5.3% above the shortest possible."),
        ({"lower_bound": 9}, "."),
        ({}, "."),
    ],
)
def test_the_headline_claims_only_what_the_bound_proves(fields, ending):
    assert headline(line(), plan_of(TOUR, length=10, **fields)) == f"1 driver moves 2 cars in 10 min, length 10{ending}"
