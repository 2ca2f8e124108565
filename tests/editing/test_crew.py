import pytest

from relocation_core.editing.crew import based_at, edit_crew, shift_notes, with_base
from relocation_core.editing.stations import add_base, lost_bases, remove_station
from relocation_core.formats.samples import load_sample
from relocation_core.model.errors import InputError

TOWN = load_sample("bike-town").as_draft()


@pytest.mark.parametrize(("typed", "minutes"), [("22:00", 0), ("23:30", 90), ("0.15", 135), ("1", 180), (None, 0)])
def test_a_shift_is_typed_as_clock_times_that_may_pass_midnight(typed, minutes):
    assert edit_crew(TOWN, edited={1: {"begins": typed}}).driver(2).begins == minutes


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"begins": "soon"}, "'soon' is no time of day"),
        ({"begins": "21:00"}, "21:00 is before the night starts at 22:00"),
        ({"until": "22:30"}, "would end at 22:30, before it begins at 23:00"),
        ({"start_at": "nowhere"}, "not a station id"),
    ],
)
def test_bad_terms_are_refused_with_their_row(cells, message):
    with pytest.raises(InputError, match=rf"Crew row 2 \(Big truck 2\): .*{message}"):
        edit_crew(TOWN, edited={1: cells})


def test_rows_change_the_number_on_duty_and_those_off_duty_stay_last():
    changed = edit_crew(TOWN.replace(drivers=3), edited={}, added=[{"name": "7"}, {}], deleted={0})
    assert [driver.name for driver in changed.on_duty] == ["Big truck 2", "Small van 1", "7", "Driver 4"]
    assert changed.crew[4].name == "Small van 2"
    with pytest.raises(InputError, match="at least one driver"):
        edit_crew(TOWN, edited={}, deleted=range(4))


def test_clearing_a_driver_s_terms_gives_the_paper_s_night_back():
    village = load_sample("village").as_draft()
    named = edit_crew(village, edited={1: {"name": "Late", "convoy_capacity": 2.0}})
    assert (named.format_version, named.driver(2).convoy_capacity) == (2, 2)
    assert edit_crew(named, edited={1: {"name": "", "convoy_capacity": None}}) == village


def test_a_new_base_takes_drivers_and_is_no_station():
    based = with_base(add_base(TOWN, (47.9, 1.95)), "base2", [0, 1])
    assert (based_at(based, "base2"), based.as_scenario().station_count) == ([0, 1], 60)
    assert with_base(based, "base2", [1]).driver(1).start_at == "workshop"
    assert lost_bases(based, remove_station(based, "base2")) == ["Base 2"]


def test_a_shift_past_the_horizon_is_pointed_out():
    [note] = shift_notes(edit_crew(TOWN, edited={0: {"until": "05:00"}}))
    assert note.startswith("Big truck 1 must be back by 03:00") and not shift_notes(TOWN)
