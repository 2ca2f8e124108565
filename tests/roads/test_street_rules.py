from pathlib import Path

import pytest

from relocation_core.model.station import Station
from relocation_core.roads import street_rules
from relocation_core.roads.building import travel_from_extract
from tests import town

FILES = Path(__file__).parents[1] / "awkward" / "streets"
STATIONS = [Station("a", lat=48.0, lon=1.998), Station("b", lat=48.0, lon=2.0047)]


def tags(text):
    return dict(each.split("=") for each in text.split("|")).get


def there_and_back(data):
    return travel_from_extract(STATIONS, data, "streets").distances[[0, 1], [1, 0]].round(1).tolist()


@pytest.mark.parametrize(
    ("name", "km"),
    [
        *((name, [0.5, 0.5]) for name in ("open", "ways-first", "negative-ids")),
        *((name, [2.5, 2.5]) for name in ("bollard", "farm-traffic-only", "too-low")),
        ("one-way-for-cars", [0.5, 2.5]),
    ],
)
def test_awkward_streets(name, km):
    assert there_and_back((FILES / f"{name}.osm").read_bytes()) == km


def test_a_barrier_between_two_ways_parts_them_whatever_its_id():
    data = (FILES / "bollard.osm").read_bytes().replace(b'node id="2"', b'node id="-2"')
    second = b'<tag k="highway" v="residential"/></way><way id="9"><nd ref="-2"/>'
    assert there_and_back(data.replace(b'<nd ref="2"/>', b'<nd ref="-2"/>' + second)) == [2.5, 2.5]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("access=agricultural; delivery", (True, True)),
        ("access=no|vehicle=yes|motorcar=private;forestry", (False, False)),
        ("motor_vehicle:backward=no", (True, False)),
        ("vehicle:forward=no", (False, True)),
        ("vehicle:forward=no|motorcar=yes", (True, True)),
        ("oneway=yes|oneway:motorcar=no", (True, True)),
        ("oneway:vehicle=-1", (False, True)),
        ("oneway:bicycle=yes", (True, True)),
        ("oneway=yes|motorcar:forward=no", (False, False)),
        ("maxheight=6'2\"", (False, False)),
        ("maxheight=6'8\"", (True, True)),
        ("maxheight=1,8 m", (False, False)),
        ("maxheight=default", (True, True)),
        ("maxwidth=1.5", (False, False)),
        ("maxweight=1500 kg", (False, False)),
        ("maxweight=3.5", (True, True)),
        ("smoothness=impassable", (False, False)),
        ("impassable=yes", (False, False)),
        ("construction=minor", (True, True)),
    ],
)
def test_ways(text, expected):
    assert street_rules.directions(tags(f"highway=residential|{text}")) == expected


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("barrier=block", True),
        ("barrier=bollard|motorcar=yes", False),
        ("barrier=bollard|bollard=rising", False),
        ("barrier=gate", False),
        ("barrier=gate|access=private", False),
        ("barrier=gate|access=no", True),
        ("barrier=kerb|kerb=lowered", False),
        ("barrier=height_restrictor|maxheight=1.9", True),
        ("barrier=height_restrictor|maxheight=2.2", False),
    ],
)
def test_nodes(text, blocks):
    assert street_rules.blocks_cars(tags(text)) == blocks


def test_a_network_cached_under_other_rules_is_built_again(monkeypatch):
    def distance():
        return travel_from_extract(town.draft().stations, town.osm(), "town").distances[1, 0]

    with monkeypatch.context() as earlier:
        earlier.setattr(street_rules, "VERSION", b"streets 1")
        earlier.setattr(street_rules, "directions", lambda tag: (True, True))
        assert distance() == pytest.approx(1, abs=0.03)
    assert distance() == pytest.approx(3, abs=0.03)
