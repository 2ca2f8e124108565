import json
from xml.etree import ElementTree

import pytest

from relocation_core.exports import tracks
from relocation_core.exports.checked import checked_plan
from relocation_core.model.errors import InputError
from tests.nights import TRICKY_NAMES, partial_night, relay_night

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def features(night, kind):
    document = json.loads(tracks.geojson_from_plan(checked_plan(*night), "colour {}".format))
    return [feature for feature in document["features"] if feature["properties"]["kind"] == kind]


def gpx(night, **options):
    return ElementTree.fromstring(tracks.gpx_from_plan(checked_plan(*night), **options))


def test_geojson_has_each_drive_with_longitude_first():
    drives = features(relay_night(), "drive")
    assert sum(drive["properties"]["distance"] for drive in drives) == 14
    assert drives[4]["geometry"] == {"type": "LineString", "coordinates": [[3.0, 45.01], [3.02, 45.01]]}
    assert drives[4]["properties"].items() >= {"driver": 2, "depart": "22:06", "load": 1, "stroke": "colour 2"}.items()


def test_geojson_marks_the_handover():
    stations = features(relay_night(TRICKY_NAMES), "station")
    assert [each["properties"]["name"] for each in stations if each["properties"]["handover"]] == [TRICKY_NAMES[2]]


def test_gpx_has_one_route_point_per_stop_in_the_schemas_order():
    root = gpx(relay_night())
    assert [each.tag.split("}")[1] for each in root] == ["metadata", *["wpt"] * 4, "rte", "rte", "trk", "trk"]
    points = root.findall("rte", GPX)[1].findall("rtept", GPX)
    names = [point.findtext("name", "", GPX) for point in points]
    assert names == ["22:00 Garage", "22:01 Harbour", "22:09 Bridge", "22:12 Garage"]
    assert "wait for driver 1" in points[1].findtext("desc", "", GPX)


def test_gpx_for_one_driver_keeps_names_as_text():
    root = gpx(relay_night((*TRICKY_NAMES[:2], "bell\x07", "Bridge")), driver=1)
    assert [each.text for each in root.findall("wpt/name", GPX)] == [*TRICKY_NAMES[:2], "bell "]
    assert [each.text for each in root.findall("trk/name", GPX)] == ["Driver 1"]


def test_both_follow_the_streets_where_they_are_known(monkeypatch):
    street = [(45.0, 3.0), (45.5, 3.5), (45.01, 2.98)]
    monkeypatch.setattr(tracks, "leg_paths", lambda scenario, pairs: {("depot", "A"): street})
    assert features(relay_night(), "drive")[0]["geometry"]["coordinates"][1] == [3.5, 45.5]
    assert [float(each.get("lat")) for each in gpx(relay_night(), driver=1).iterfind(".//trkpt", GPX)] == [
        *(45, 45.5, 45.01, 45.01, 45)
    ]


def test_gpx_instructions_are_comments_too():
    for point in gpx(relay_night()).iterfind("rte/rtept", GPX):
        assert [each.tag.split("}")[1] for each in point] == ["name", "cmt", "desc"]
        assert point[1].text == point[2].text


@pytest.mark.parametrize("streets", [{}, {("depot", "A"): [(45.0, 3.0), (45.01, 2.98)]}])
def test_openstreetmap_is_credited_where_its_streets_are_carried(monkeypatch, streets):
    monkeypatch.setattr(tracks, "leg_paths", lambda scenario, pairs: streets)
    checked = checked_plan(*relay_night())
    for data in (tracks.geojson_from_plan(checked, str), tracks.gpx_from_plan(checked)):
        assert (b"OpenStreetMap contributors" in data) == bool(streets)


def test_stations_without_coordinates_get_a_message():
    with pytest.raises(InputError, match="need latitude and longitude, and depot and 2 other stations have none"):
        gpx(partial_night())
