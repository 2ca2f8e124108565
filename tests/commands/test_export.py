import pytest

from relocation_core.cli import main
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.exports.kinds import FORMATS, export, file_name
from relocation_core.formats.plan_json import save_plan
from relocation_core.formats.scenario_json import save_scenario
from relocation_core.model.plan import Plan
from relocation_core.model.station import Station
from tests.nights import partial_night, relay_night
from tests.scenarios import tour


@pytest.fixture
def relocate_export(tmp_path):
    def run(night, name, *flags):
        scenario, plan, out = tmp_path / "scenario.json", tmp_path / "plan.json", tmp_path / name
        save_scenario(night[0], scenario)
        save_plan(night[1], plan)
        status = main(["export", str(scenario), str(plan), "--out", str(out), *flags])
        return status, out.read_bytes() if out.exists() else None

    return run


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("a.xlsx", b"xl/workbook.xml"),
        ("a.CSV", b"driver,stop,time"),
        ("a.geojson", b"FeatureCollection"),
        ("a.gpx", b"<rtept"),
        ("a.html", b"Gantt chart"),
    ],
)
def test_the_ending_picks_the_format(relocate_export, name, mark):
    status, content = relocate_export(relay_night(), name)
    assert status == 0
    assert mark in content


def test_one_drivers_sheet_is_small_and_loads_nothing(relocate_export):
    status, content = relocate_export(relay_night(), "a.html", "--only-driver", "2")
    assert (status, content.count(b"<section"), b" src=" in content) == (0, 1, False)
    assert content.count(b"<script") == 1  # it keeps the ticks
    assert len(content) < 20_000
    assert b"wait for driver 1" in content


def test_a_plan_that_fails_the_replay_is_not_exported(relocate_export, capsys):
    assert relocate_export(relay_night(), "a.csv", "--horizon", "10") == (1, None)
    assert "2 min after the horizon" in capsys.readouterr().err


def test_a_partial_plan_is_written_and_marked(relocate_export):
    status, content = relocate_export(partial_night(), "a.html")
    assert status == 1
    assert b"Partial plan. Cars not moved: 1 of 2." in content
    assert b"1 too few" in content


@pytest.mark.parametrize(
    ("night", "arguments", "message"),
    [
        (relay_night, ["a.pdf"], "the ending names no format"),
        (relay_night, ["a.gpx", "--only-driver", "3"], "Drivers with a tour: 1, 2."),
        (relay_night, ["a.csv", "--only-driver", "1"], "Only sheets and GPX"),
        (relay_night, ["nowhere/a.csv"], "cannot be written"),
        (partial_night, ["a.geojson"], "need latitude and longitude"),
    ],
)
def test_bad_input_is_explained(relocate_export, capsys, night, arguments, message):
    assert relocate_export(night(), *arguments) == (2, None)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("kind", FORMATS)
def test_a_night_with_nothing_to_do_exports(kind):
    scenario = relay_night()[0]
    stations = [Station(each.id, start=1, target=1, lat=each.lat, lon=each.lon) for each in scenario.stations]
    content = export(checked_plan(scenario.replace(stations=stations), Plan("optimal", lower_bound=0)), kind)
    assert {"csv": b"driver,stop", "xlsx": b"xl/workbook.xml"}.get(kind, b"no driver is needed") in content


@pytest.mark.parametrize("kind", FORMATS)
def test_drivers_who_stay_at_the_depot_get_no_sheet(kind):
    scenario, plan = relay_night(drivers=4)
    idle = (tour(3), tour(4, ("depot", "depot", 0, 5, 0)))
    checked = checked_plan(scenario, plan.replace(tours=(*plan.tours, *idle)))
    assert export(checked, kind)
    assert [sheet.driver for sheet in driver_sheets(checked)] == [1, 2]


def test_a_download_gets_a_harmless_name():
    assert file_name(checked_plan(*relay_night(name='../Nuit "d\'été"')), "gpx", driver=2) == "nuit-d-été-driver-2.gpx"
