"""Scenes as folium maps that need nothing from outside but, where there is internet, street tiles."""

import os
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import folium
from branca.element import MacroElement
from jinja2 import Template
from xstatic.pkg import leaflet

from relocation_core.figures.escaping import html_text
from relocation_core.figures.scenes import Scene
from relocation_core.model.positions import PositionKind

LEAFLET_FOLDER = Path(leaflet.BASE_DIR)
_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


class Tiles(NamedTuple):
    """A URL template, and its credit as HTML."""

    url: str
    attribution: str


def tile_source() -> Tiles | None:
    """CONVOY_PLANNER_TILES is a URL template or "off", and CONVOY_PLANNER_TILES_CREDIT its credit."""
    url = os.environ.get("CONVOY_PLANNER_TILES") or _OPEN_STREET_MAP
    credit = html_text(os.environ.get("CONVOY_PLANNER_TILES_CREDIT", ""))
    usual = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors'
    return None if url.lower() == "off" else Tiles(url, credit or usual)


def base_map(kind: PositionKind, *, tiles: Tiles | None = None, leaflet_url: str | None = None) -> folium.Map:
    """An empty map that can show scenes. Leaflet is loaded from the folder at `leaflet_url`, or else is inlined."""
    geographic = kind == "geographic"
    chart = folium.Map(
        location=(0, 0),
        tiles=None,
        crs="EPSG3857" if geographic else "Simple",
        zoom_snap=0.1,
        world_copy_jump=False,
    )
    chart.options.update(minZoom=1 if geographic else -24, maxZoom=19 if geographic else 24)
    chart.default_js = [("leaflet", f"{leaflet_url}/leaflet.js")] if leaflet_url else []
    chart.default_css = []  # inlined instead: a linked sheet may come after the map has measured itself
    head = f"<style>{(LEAFLET_FOLDER / 'leaflet.css').read_text('utf-8')}{_own_file('map.css')}</style>"
    if not leaflet_url:
        head += f"<script>{(LEAFLET_FOLDER / 'leaflet.js').read_text('utf-8')}</script>"
    chart.get_root().header.add_child(_Verbatim(head))  # type: ignore[attr-defined]
    if geographic and tiles:
        folium.TileLayer(tiles.url, attr=tiles.attribution, max_zoom=19, min_zoom=1).add_to(chart)
    code = _own_file("map_drawing.js") + _own_file("map_view.js")
    return chart.add_child(_Script(f"{code}\nwindow.convoyView = new ConvoyView({chart.get_name()});"))  # type: ignore[return-value]


def scene_layer(scene: Scene) -> folium.FeatureGroup:
    """What changes on a `base_map`. A new layer replaces the last one's scene, and the view stays where it is."""
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Script(f"window.convoyView.show({scene.json});"))
    return layer


def html_from_scene(scene: Scene, *, tiles: Tiles | None = None) -> str:
    """A whole page that shows the scene with no internet."""
    return base_map(scene.kind, tiles=tiles).add_child(scene_layer(scene)).get_root().render()


def _own_file(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text("utf-8")


class _Verbatim(folium.Element):
    """Text that folium passes on without reading it as a template, which would be slow and unsafe."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: object) -> str:
        return self.text


class _Script(MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.code }}{% endmacro %}")

    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code

    def render(self, **kwargs: object) -> None:  # type: ignore[override]
        self.get_root().script.add_child(_Verbatim(self.code), name=self.get_name())  # type: ignore[attr-defined]
