import pytest

from relocation_core import InputError, Scenario, Station, StraightLine
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict, ignored_keys_notice
from relocation_core.model.hours import hours_from_text
from relocation_core.nights.edits import with_settings
from relocation_core.nights.night import night_from_scenario


def night(settings=None, **closing):
    stations = (
        Station("depot", 9, 2, 0, lat=48.85, lon=2.35),
        Station("mall", 9, 0, 2, lat=48.86, lon=2.35, **closing),
    )
    return Scenario(stations, "depot", travel=StraightLine(), **settings or {})


@pytest.mark.parametrize(
    ("text", "closed", "open"),
    [
        ("23:30-6:00", "23:30–06:00", "06:00–23:30"),
        ("11pm – 6am", "23:00–06:00", "06:00–23:00"),
        ("de 6h à 23h30", "06:00–23:30", "23:30–06:00"),
        ("6 to midnight", "06:00–00:00", "00:00–06:00"),
        ("07:00-12:00; 13:00-01:00", "07:00–12:00, 13:00–01:00", "01:00–07:00, 12:00–13:00"),
        ("from 23:30", "from 23:30", "until 23:30"),
        ("until 1:00", "until 01:00", "from 01:00"),
        ("24/7", "always", ""),
        ("00:00-24:00", "always", ""),
        (" ", "", ""),
    ],
)
def test_hours_are_read_as_closed_or_as_opening_hours(text, closed, open):
    assert (hours_from_text(text), hours_from_text(text, is_opening=True)) == (closed, open)
    assert hours_from_text(closed) == closed


@pytest.mark.parametrize("text", ["23:30", "nights", "25:00-06:00", "-", "23:30-late"])
def test_what_is_no_hours_is_refused_with_its_row(text):
    with pytest.raises(InputError, match=r"Row 2 \(mall\): its closed hours .* Write them as 23:30–06:00"):
        night(closed_hours=text)


@pytest.mark.parametrize("closed", [[[5]], [[9, 3]], [["a", 3]], 7, [[1, float("nan")]]])
def test_faulty_periods_are_refused_with_their_row(closed):
    with pytest.raises(InputError, match=r"Row 2 \(mall\): .*closed"):
        night(closed=closed)


@pytest.mark.parametrize(
    ("hours", "settings", "closed"),
    [
        ("23:30–06:00", {}, ((90, 480),)),
        ("23:30–06:00", {"shift_start": "00:30"}, ((-60, 330), (1380, 1770))),
        ("23:30–06:00", {"horizon": 2000}, ((90, 480), (1530, 1920))),
        ("from 23:30", {"shift_start": "01:00"}, ((-90, None),)),
        ("until 01:00", {}, ((None, 180),)),
        ("until 21:00", {}, ()),
        ("always", {}, ((None, None),)),
        ("23:30–06:00", {"date": "2027-03-27", "time_zone": "Europe/Oslo"}, ((90, 420),)),
        ("02:30–06:00", {"date": "2027-03-27", "time_zone": "Europe/Oslo"}, ((240, 420),)),
        ("02:15–02:45", {"date": "2027-10-30", "time_zone": "Europe/Oslo"}, ((255, 345),)),
    ],
)
def test_closed_hours_fall_on_the_minutes_of_their_night(hours, settings, closed):
    assert night(settings, closed_hours=hours).station("mall").closed == closed


def test_a_files_periods_stay_put_when_the_shift_starts_earlier():
    scenario = night(closed=[[90, 420], [600, None]])
    opened = night_from_scenario(scenario)
    assert opened.scenario.fingerprint == scenario.fingerprint
    assert opened.draft.station("mall").closed_hours == "23:30–05:00, from 08:00"
    moved = with_settings(opened, shift_start="21:00").scenario
    assert moved.station("mall").closed == ((150, 480), (660, None))
    assert moved.fingerprint != scenario.fingerprint


def test_periods_that_no_clock_times_give_are_kept_as_they_are():
    scenario = night(closed=[[1.5, 7.25]])
    assert night_from_scenario(scenario).scenario == scenario


def test_a_file_has_both_and_its_periods_count_where_they_differ():
    scenario = night(closed_hours="23:30–06:00")
    data = dict_from_scenario(scenario)
    assert (data["format"], data["stations"][1]["closed"]) == ("relocation-scenario/3", [[90, 480]])
    assert draft_from_dict(data).as_scenario() == scenario
    data["stations"][1]["closed"] = [[30, 60]]
    assert draft_from_dict(data).closures == {"mall": ((30, 60),)}


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_format_says_that_the_rules_count_for_nothing(version):
    data = dict_from_scenario(night(closed=[[90, 480]])) | {"breaks": {"after": 270, "minutes": 30}}
    data["format"] = f"relocation-scenario/{version}"
    assert draft_from_dict(data).as_scenario() == night()
    assert 'breaks, closed. To use them, change the format to "relocation-scenario/3"' in ignored_keys_notice(data)
