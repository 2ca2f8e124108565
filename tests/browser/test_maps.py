"""The map with and without street tiles."""

from playwright.sync_api import expect

from relocation_core.figures.maps import Tiles, html_from_scene
from relocation_core.figures.scenes import station_scene
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station

TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
PAINTED = "convoyView.painting.stations.map(({ at }) => [at.x, at.y])"


def show(page, server, stations, tiles=None):
    html = html_from_scene(station_scene(Draft(stations)), tiles=tiles)
    page.route(f"{server.url}/map", lambda route: route.fulfill(content_type="text/html", body=html))
    page.goto(f"{server.url}/map")


def test_the_own_background_gives_way_only_to_tiles_that_load(server, page):
    stations = (Station("a", lat=45, lon=3), Station("b", lat=45.01, lon=3.01))
    page.route("**/absent/**", lambda route: route.abort())
    page.route("**/present/**", lambda route: route.fulfill(content_type="image/svg+xml", body=TILE))
    for folder, has_tiles in (("absent", False), ("present", True)):
        show(page, server, stations, Tiles(f"{server.url}/{folder}/{{z}}/{{x}}/{{y}}", "Invented"))
        expect(page.get_by_text("Invented")).to_be_visible()
        page.wait_for_function("wanted => Boolean(convoyView.painting.view.hasTiles) === wanted", arg=has_tiles)
        assert len(page.evaluate(PAINTED)) == 2


def test_a_plane_of_any_scale_fills_the_map_with_y_upwards(server, page):
    for scale in (1e-3, 1e8):
        show(page, server, (Station("a", x=0, y=0), Station("b", x=scale, y=scale)))
        (left, low), (right, high) = page.evaluate(PAINTED)
        assert right - left > 500 and low - high > 500


def test_stations_on_both_sides_of_the_date_line_are_neighbours(server, page):
    show(page, server, (Station("a", lat=-16.8, lon=179.99), Station("b", lat=-16.8, lon=-179.99)))
    (west, _), (east, _) = page.evaluate(PAINTED)
    assert west < east and page.evaluate("convoyView.map.getZoom()") > 12
