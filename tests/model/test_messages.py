"""Messages name the place and the cure in a planner's words."""

import pytest

from relocation_core import CrewMember, InputError, Station
from relocation_core.editing.targets import scaling_note
from relocation_core.model.clocks import shift_problem
from relocation_core.model.travel import StraightLine
from relocation_core.model.values import closed_text
from relocation_core.model.wording import as_bound, title
from relocation_core.nights.edits import with_cells
from relocation_core.nights.night import night_from_scenario
from relocation_core.nights.wording import side_effects
from tests.scenarios import line


def test_a_shift_that_ends_before_it_begins_is_told_in_clock_times():
    said = shift_problem(line(), CrewMember(begins=90, until=70))
    assert said == "the shift would end at 23:10, before it begins at 23:30. Change one of them."


def test_a_station_with_no_position_is_told_what_to_add():
    stations = [Station("depot", 0, lat=45, lon=3), Station("A", 1)]
    with pytest.raises(InputError, match=r"Row 2 \('A'\): no latitude and longitude.* Add them"):
        line(stations=stations, travel=StraightLine())


def test_targets_that_had_to_change_are_named_though_their_sum_is_as_asked():
    assert scaling_note(line(), {"A": 0, "B": 3}).endswith("2 targets had to change: A gets 1 for 0; B gets 2 for 3.")


def test_a_typed_count_far_above_the_places_is_remarked_on():
    before = night_from_scenario(line())
    after = with_cells(before, {"A": {"start": 55}})
    assert "A is said to hold 55 cars, but has only 4 places." in side_effects(before, after)


@pytest.mark.parametrize(
    ("value", "measure", "text"), [(59.9, "makespan", "59 min"), (12.39, "length", "12.3"), (9.999, "cost", "9")]
)
def test_a_bound_is_rounded_down(value, measure, text):
    assert as_bound(line(), value, measure) == text


@pytest.mark.parametrize(
    ("name", "added"),
    [("a\u202eb", "\u202c"), ("\u2067a\u202b", "\u202c\u2069"), ("\u202ea\u202c", ""), ("\u2066\u202ea\u2069", "")],
)
def test_a_direction_mark_in_a_name_ends_with_the_name(name, added):
    night = line(name=name, crew=[CrewMember(name=name)])
    assert {closed_text(name), Station("A", name=name).label, night.driver(1).name, title(night, "")} == {name + added}
