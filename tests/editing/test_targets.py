from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from relocation_core.editing.targets import (
    band_miss,
    band_targets,
    given_targets,
    match_totals,
    proportional_targets,
    with_pins,
)
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station

seeded = settings(derandomize=True, max_examples=80, deadline=None, database=None)


def draft_of(*rows):
    """Each row is (capacity, start, target). The first station is the depot."""
    return Draft([Station(str(i), *row) for i, row in enumerate(rows)], "0")


def targets(draft):
    return [station.target for station in draft.stations]


def test_proportional_targets_fill_evenly_and_leave_a_garage_alone():
    assert targets(proportional_targets(draft_of((None, 5, 0), (10, 0, 0), (20, 6, 0), (0, 3, 0)))) == [5, 3, 6, 0]
    assert targets(proportional_targets(draft_of((0, 0, 0), (None, 8, 0), (None, 0, 0)))) == [0, 4, 4]


def test_given_targets_are_kept_or_scaled_to_the_fleet():
    draft = draft_of((0, 0, 0), (9, 6, 0), (9, 0, 0), (9, 2, 0))
    assert targets(given_targets(draft, {"1": 1, "2": 5})) == [0, 1, 5, 2]
    assert targets(given_targets(draft, {"1": 4, "2": 8})) == [0, 2, 4, 2]


def test_totals_are_matched_where_that_saves_moves():
    assert targets(match_totals(draft_of((0, 0, 0), (9, 8, 3), (9, 0, 3), (9, 2, 2)))) == [0, 5, 3, 2]


def test_a_band_that_the_fleet_cannot_fill_is_approached():
    draft = draft_of((0, 0, 0), (10, 6, 0), (10, 0, 0))
    assert targets(band_targets(draft, 0.5, 0.8)) == [0, 3, 3]
    assert "needs at least 10 cars and there are 6" in band_miss(draft, 0.5, 0.8)


def test_what_cannot_match_is_explained():
    with pytest.raises(InputError, match="room for 2 of the 3 cars"):
        proportional_targets(draft_of((2, 3, 0)))
    with pytest.raises(InputError, match="pinned stations want 4 of the 3 cars"):
        match_totals(with_pins(draft_of((5, 3, 0), (5, 0, 0)), {"1": 4}))
    with pytest.raises(InputError, match="more than its 5 places"):
        with_pins(draft_of((5, 3, 0)), {"0": 6})


counts = st.integers(0, 9)


@seeded
@given(st.lists(st.tuples(st.none() | counts, counts, counts), min_size=1, max_size=6), st.booleans(), counts)
def test_under_every_rule_totals_match_capacities_hold_and_pins_stay(rows, pins, wish):
    draft = draft_of(*rows)
    try:
        draft = with_pins(draft, {"0": None} if pins else {})
        results = [match_totals(draft)]
    except InputError:
        assume(False)
    results += [
        proportional_targets(draft),
        band_targets(draft, 0.3, 0.6),
        given_targets(draft, {draft.stations[-1].id: wish}),
    ]
    for result in results:
        assert sum(targets(result)) == sum(row[1] for row in rows)
        assert all(0 <= s.target <= (99 if s.capacity is None else s.capacity) for s in result.stations)
        assert not pins or result.stations[0].target == rows[0][2]


@seeded
@given(st.lists(st.tuples(st.integers(4, 8), st.integers(0, 8)), min_size=2, max_size=4))
def test_a_band_moves_the_fewest_cars(rows):
    bands = [[n for n in range(capacity + 1) if 0.25 <= n / capacity <= 0.75] for capacity, _ in rows]
    options = [each for each in product(*bands) if sum(each) == sum(start for _, start in rows)]
    assume(options)
    result = band_targets(draft_of(*((*row, 0) for row in rows)), 0.25, 0.75)
    assert tuple(targets(result)) in options
    assert result.cars_to_move == min(
        sum(max(0, row[1] - n) for row, n in zip(rows, each, strict=True)) for each in options
    )
