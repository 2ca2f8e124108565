"""A night's date, its clock when the clocks change, and what its fingerprint covers."""

import dataclasses
from datetime import datetime

import pytest

from relocation_core import Breaks, CrewMember, Edges, InputError, Matrices, Rates, Station, StraightLine
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.kinds import export, file_name
from relocation_core.figures.charts import ClockAxis
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict
from relocation_core.model.clocks import minute_of_night
from relocation_core.model.dates import tonight
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock
from tests.nights import timed
from tests.scenarios import line

SPRING, AUTUMN = (line(date=date, time_zone="Europe/Oslo", name="Oslo") for date in ("2027-03-27", "2027-10-30"))


@pytest.mark.parametrize(
    ("night", "times"),
    [
        (SPRING, ["22:00", "01:59", "03:00", "03:30", "04:30", "05:00"]),
        (AUTUMN, ["22:00", "01:59", "02:00 CEST", "02:30 CEST", "02:30 CET", "03:00"]),
        (SPRING.replace(date="2027-03-28"), ["22:00", "01:59", "02:00", "02:30", "03:30", "04:00"]),
        (SPRING.replace(shift_start="00:30"), ["00:30", "05:29", "05:30", "06:00", "07:00", "07:30"]),
    ],
)
def test_clock_times_follow_the_change(night, times):
    assert [clock(night, minute) for minute in (0, 239, 240, 270, 330, 360)] == times


@pytest.mark.parametrize("night", [SPRING, AUTUMN, AUTUMN.replace(date="2027-04-03", time_zone="America/Santiago")])
def test_every_minute_is_read_back(night):
    assert [minute_of_night(night, clock(night, m), "--at", 600) for m in range(0, 600, 5)] == list(range(0, 600, 5))


def test_a_skipped_time_is_the_change_and_a_repeated_one_the_next_that_comes():
    assert minute_of_night(SPRING, "02:30", "--at", 600) == 240
    assert [minute_of_night(AUTUMN.replace(now=now), "02:30", "--at", 600) for now in (0, 280)] == [270, 330]


def test_sheets_charts_and_file_names_have_the_date_and_the_change():
    night = SPRING.replace(travel=Edges((("depot", "A", 250), ("A", "B", 3))), horizon=600)
    checked = checked_plan(night, timed(night, [[("A", 0), ("B", 2), ("depot", 0)]]))
    sheets = export(checked, "sheets").decode()
    assert all(
        words in sheets for words in ("Oslo, Sat 27 Mar 2027", "go forward tonight, from 02:00 to 03:00", "03:10")
    )
    assert file_name(checked, "sheets") == "oslo-2027-03-27-driver-sheets.html"
    assert ClockAxis.covering(night, 506).layout()["ticktext"][3:5] == ["01:00", "03:00"]


@pytest.mark.parametrize(
    ("now", "start", "date"),
    [("01-08T20:00", 1320, "08"), ("01-08T23:30", 1320, "08"), ("01-09T03:30", 1320, "09"), ("01-08T23:20", 30, "08")],
)
def test_tonight_is_the_night_under_way_or_else_the_next(now, start, date):
    assert tonight(start, 360, "Europe/Oslo", datetime.fromisoformat(f"2027-{now}Z")) == f"2027-01-{date}"


def test_a_date_and_a_zone_are_kept_in_any_format_and_checked():
    assert draft_from_dict(data := dict_from_scenario(SPRING)).as_scenario() == SPRING and data["format"].endswith("/1")
    for bad in ({"date": "2027-02-30"}, {"date": 20270101}, {"time_zone": "../etc"}, {"time_zone": 1}):
        with pytest.raises(InputError, match=r"The (date|time zone) is"):
            SPRING.replace(**bad)


NIGHT = Scenario(
    (Station("depot", 9, 2, 2, lat=1, lon=1, target_min=0, target_max=6), Station("A", 4, lat=1, lon=2)),
    "depot",
    crew=(CrewMember(underway=True),),
    rates=Rates(1, 1, 1),
    breaks=Breaks(270, 30),
)
# For each field, another value. A field that is added to one of these types fails the test until it is listed.
OTHER = {
    Scenario: {"depot": "A", "drivers": 2, "convoy_capacity": 2, "horizon": 9, "stop_time": 1, "vehicles": "bikes"}
    | {"handling_time": 1, "now": 1, "crew": (), "rates": None, "stations": NIGHT.stations[::-1]}
    | {"travel": Matrices([[0, 1], [1, 0]]), "breaks": None},
    Station: {"capacity": 8, "start": 3, "target": 3, "lat": 2, "lon": 3, "target_min": 1, "target_max": 5}
    | {"priority": 2, "closed": ((0, 9),), "closed_hours": "from 23:00"},
    CrewMember: {"name": "Ola", "start_at": "A", "end_at": "A", "convoy_capacity": 2, "begins": 1, "until": 9}
    | {"underway": False, "load": 1, "worked": 5},
    Breaks: {"after": 240, "minutes": 45},
    Rates: {"per_driver": 2, "per_hour": 2, "per_km": 2, "per_customer": 0},
    StraightLine: {"speed_kmh": 9, "detour_factor": 2},
}
NO_BEARING = {
    Scenario: {"name", "shift_start", "demand", "date", "time_zone", "currency"},
    # An exception acts through the capacity and the counts. The id has its own test.
    Station: {"id", "name", "x", "y", "district", "pinned", "exception", "note"}
    | {"own_capacity", "own_target", "own_target_min", "own_target_max"},
    StraightLine: {"traffic"},  # it is in the speed
}


@pytest.mark.parametrize("kind", OTHER)
def test_every_field_that_bears_on_a_plan_is_in_the_fingerprint(kind):
    def with_(**change):
        station, member = NIGHT.stations[0], NIGHT.crew[0]
        return {
            Scenario: lambda: change,
            Station: lambda: {"stations": (dataclasses.replace(station, **change), NIGHT.stations[1])},
            CrewMember: lambda: {"crew": (dataclasses.replace(member, **change),)},
            Breaks: lambda: {"breaks": dataclasses.replace(NIGHT.breaks, **change)},
            Rates: lambda: {"rates": dataclasses.replace(NIGHT.rates, **change)},
            StraightLine: lambda: {"travel": StraightLine(**change)},
        }[kind]()

    assert {each.name for each in dataclasses.fields(kind)} == OTHER[kind].keys() | NO_BEARING.get(kind, set())
    changed = {key: NIGHT.replace(**with_(**{key: value})) for key, value in OTHER[kind].items()}
    assert [key for key, night in changed.items() if night.fingerprint == NIGHT.fingerprint] == []


def test_an_id_is_in_the_fingerprint_and_a_date_is_not():
    renamed = NIGHT.replace(stations=(NIGHT.stations[0], dataclasses.replace(NIGHT.stations[1], id="B")))
    assert renamed.fingerprint != NIGHT.fingerprint == NIGHT.replace(date="2027-01-01", time_zone="UTC").fingerprint
