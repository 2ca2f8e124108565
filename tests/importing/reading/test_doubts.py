"""Readings that must be doubted, asked about or put right."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from relocation_core.cli import main
from relocation_core.importing.findings import Unclear
from relocation_core.model.errors import InputError
from tests.planner_files import CLEAN, HEADER, ROWS, feed_of, read, rows_of, text_of, told

AWKWARD = Path(__file__).parents[2] / "awkward"


def awkward(name, **choices):
    return read(*(path.read_bytes() for path in sorted((AWKWARD / name).iterdir())), **choices)


def with_column(name, values):
    return text_of([[*HEADER, name], *([*row, value] for row, value in zip(ROWS, values, strict=True))])


def doubts(reading):
    return "\n".join(reading.report.doubts())


def counts(reading):
    return [s.start for s in reading.stations], [s.capacity for s in reading.stations]


@pytest.mark.parametrize(
    ("name", "starts", "capacities"),
    [
        ("gbfs-dead-docks", [1, 18, 16, 12], [3, 20, 20, 20]),
        ("gbfs-type-capacity", [9, 1, 6, 0], [10, 2, 8, 2]),
        ("unknown-capacity-name", [9, 1, 6, 0], [10, 2, 8, 2]),
        ("stale-capacity", [9, 1, 8, 0], [10, 12, 8, 10]),
        ("gbfs-valet", [40, 2, 2, 18, 16, 12], [None, 20, 40, 20, 20, 20]),
        ("gbfs-vehicle-list", [9, 1, 6, 0], [10, 12, 8, 10]),
    ],
)
def test_counts_and_places(name, starts, capacities):
    reading = awkward(name)
    assert counts(reading) == (starts, capacities)
    assert "Over-full" not in told(reading)


def test_dead_docks_are_told_and_the_nominal_capacity_is_kept():
    reading = awkward("gbfs-dead-docks")
    assert [s.own_capacity for s in reading.stations] == [20, None, None, None]
    assert "1 + 2 free on 20" in told(reading)


def test_free_docks_that_count_nothing_leave_the_capacity():
    information, status = feed_of(ROWS)
    status["data"]["stations"][1].update(num_docks_available=0, is_returning=False)
    assert rows_of(read(information, status)) == ROWS
    for state in status["data"]["stations"]:
        state["num_docks_available"] = 0
    assert rows_of(read(information, status)) == ROWS


def test_a_feed_says_which_axis_is_which():
    assert awkward("gbfs-nairobi").stations[0].lat == -1.29


def test_mixed_vehicles_are_asked_about():
    with pytest.raises(Unclear) as asked:
        awkward("gbfs-mixed-types")
    assert set(asked.value.question.options) == {"b", "c", "all"}
    for answer in ("c", "car"):
        cars = awkward("gbfs-mixed-types", **{"vehicle-type": answer})
        assert (counts(cars), cars.vehicles) == (([3, 0, 2, 0], [4, 11, 4, 10]), "cars")
    assert counts(awkward("gbfs-mixed-types", **{"vehicle-type": "all"})) == ([9, 1, 6, 0], [10, 12, 8, 10])
    with pytest.raises(InputError, match="Choose from: b, c, all"):
        awkward("gbfs-mixed-types", **{"vehicle-type": "tram"})


def test_a_list_of_vehicles_gives_one_type_on_its_own_places():
    information, _ = feed_of(ROWS[:2])
    for place in information["data"]["stations"]:
        place["vehicle_type_capacity"] = {"car": 3, "bike": 5}
    vehicles = [{"station_id": "001", "vehicle_type_id": kind} for kind in ("car", "car", "bike")]
    vehicles += [{"station_id": "002", "vehicle_type_id": "car", "is_disabled": True}, {"vehicle_type_id": "car"}]
    reading = read(information, {"ttl": 0, "data": {"vehicles": vehicles}}, **{"vehicle-type": "car"})
    assert counts(reading) == ([2, 0], [3, 3])
    assert "1 of 5 vehicles are at no listed station" in doubts(reading)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (text_of([HEADER, *([*row[:5], 0] for row in ROWS)]), "Every count in file1 is 0"),
        (text_of([HEADER, [*ROWS[0][:4], "", 8], *ROWS[1:]]), "no limit, unlike the other stations (1)"),
        (with_column("free places", [2, 1, 9, 0]), "neither taken nor free"),
        (with_column("last update", ["2020-03-01T22:00:00Z"] * 4), 'days old, going by "last update"'),
        (with_column("Stand", ["01.03.2020 22:00"] * 4), "days old"),
        (with_column("status", ["open", "open", "odd", "open"]), "not understood"),
        (CLEAN.replace("capacity", "parking"), '"parking" looks like a capacity'),
    ],
)
def test_doubts(content, doubt):
    assert doubt in doubts(read(content))


def test_a_sound_file_raises_no_doubt_until_its_counts_are_old():
    assert doubts(read(with_column("free places", [2, 7, 9, 0]))) == ""
    information, status = feed_of(ROWS)
    for hours, is_old in ((1, False), (3, True), (23, True)):
        status["last_updated"] = int((datetime.now(UTC) - timedelta(hours=hours)).timestamp())
        assert bool(doubts(read(information, status))) == is_old


@pytest.mark.parametrize(
    ("name", "values"), [("active", "TFTT"), ("in_service", "1011"), ("IsEnabled", "YNYY"), ("closed", "ftff")]
)
def test_in_service_in_any_spelling(name, values):
    assert rows_of(read(with_column(name, values))) == [ROWS[0], *ROWS[2:]]


@pytest.mark.parametrize(
    ("name", "values", "answer"),
    [
        ("status", "AIAA", {"out-of-service": "I"}),
        ("active_flag", "TFTT", {"open": "active_flag"}),
        ("out_of_order", "0100", {"closed": "out_of_order"}),
    ],
)
def test_an_unclear_status_is_asked_about(name, values, answer):
    with pytest.raises(Unclear) as asked:
        read(with_column(name, values))
    assert answer[asked.value.question.key] in asked.value.question.options
    assert rows_of(read(with_column(name, values), **answer)) == [ROWS[0], *ROWS[2:]]


def test_the_command_names_the_flag_and_puts_doubts_first(tmp_path, capsys):
    command = ["import", str(AWKWARD / "gbfs-mixed-types"), "--out", str(tmp_path / "night.json")]
    assert main(command) == 2
    assert "--vehicle-type c " in capsys.readouterr().err
    assert main([*command, "--vehicle-type", "c"]) == 0
    first, second, third, *_ = capsys.readouterr().out.splitlines()
    assert first.startswith("4 stations with 5 cars")
    assert (second, third[:16]) == ("CHECK BEFORE YOU PLAN:", "! The counts are")


def test_a_file_with_no_counts_is_not_called_balanced(tmp_path, capsys):
    feed, night = tmp_path / "feed.json", str(tmp_path / "night.json")
    feed.write_text(json.dumps(feed_of(ROWS)[0]))
    assert main(["import", str(feed), "--out", night]) == 0
    assert "! The file has no counts" in capsys.readouterr().out
    main(["solve", night])
    assert "Import tonight's counts first" in capsys.readouterr().out
