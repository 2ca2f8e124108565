"""An invented town of a few streets, and loopback stand-ins for a web server and for OSRM.

4 ——— 3        1 → 2 is one-way. The block is 1 km by 1 km, and its streets are driven at 40 km/h.
|     |        A footpath joins 1 and 3. The street 5 – 6 to the north joins nothing.
1 ——> 2
"""

import json
import math
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import EARTH_RADIUS_KM, great_circle_km

_DEGREES_PER_KM = 180 / math.pi / EARTH_RADIUS_KM
STREET = {"highway": "residential", "maxspeed": "50"}
NODES = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0, 3), 6: (1, 3)}
WAYS = [
    ([1, 2], STREET | {"oneway": "yes"}),
    ([2, 3, 4, 1], STREET),
    ([1, 3], {"highway": "footway"}),
    ([5, 6], STREET),
]


def at(east, north):
    """The position so many km from the town's corner."""
    return {"lat": 45 + north * _DEGREES_PER_KM, "lon": 3 + east * _DEGREES_PER_KM / math.cos(math.radians(45))}


def osm(ways=WAYS, nodes=NODES):
    points = "".join('<node id="{}" lat="{lat:.7f}" lon="{lon:.7f}"/>'.format(n, **at(*xy)) for n, xy in nodes.items())
    lines = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (refs, tags) in enumerate(ways, 1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{points}{lines}</osm>'.encode()


def pbf(folder):
    import osmium

    with osmium.SimpleWriter(folder / "town.osm.pbf") as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(osm(), "osm")), writer)
    return folder / "town.osm.pbf"


def draft():
    """The depot, A and B stand at corners 1, 2 and 3; Far is on the street that joins nothing."""
    places = {"depot": (0, 0, 0, 0, 0), "A": (4, 3, 1, 1, 0), "B": (4, 0, 2, 1, 1), "Far": (4, 1, 1, 0, 3)}
    return Draft([Station(key, *row[:3], **at(*row[3:])) for key, row in places.items()], "depot")


@contextmanager
def serving(answer):
    """A server on loopback. `answer(request)` gives (status, headers, body), or None if it has written its own."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            if result := answer(self):
                status, headers, body = result
                self.send_response(status)
                for key, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(key, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


def osrm(max_cells=10_000):
    """Roads are 1.5 times the straight line northwards and twice otherwise, at 36 km/h.

    The map ends 2.5 km north of the corner, and points west of it are an island with no route.
    """

    def metres(a, b):
        if (a[0] < 2.999) != (b[0] < 2.999):
            return None
        return float(great_circle_km(a[1], a[0], b[1], b[0])) * (1500 if b[1] > a[1] else 2000)

    def answer(request):
        url = urlsplit(request.path)
        points = [[float(part) for part in point.split(",")] for point in url.path.rpartition("/")[2].split(";")]
        if url.path.startswith("/route/v1/driving/"):
            line = [points[0], [points[1][0], points[0][1]], points[1]]
            return 200, {}, json.dumps({"code": "Ok", "routes": [{"geometry": {"coordinates": line}}]}).encode()
        query = parse_qs(url.query)
        ends = {key: [points[int(i)] for i in query[key][0].split(";")] for key in ("sources", "destinations")}
        if len(ends["sources"]) * len(ends["destinations"]) > max_cells:
            return 400, {}, b'{"code": "TooBig"}'
        distances = [[metres(a, b) for b in ends["destinations"]] for a in ends["sources"]]
        snaps = {key: [{"distance": 900 if p[1] > at(0, 2.5)["lat"] else 4} for p in ends[key]] for key in ends}
        durations = [[cell and cell / 10 for cell in row] for row in distances]
        return 200, {}, json.dumps({"code": "Ok", "distances": distances, "durations": durations} | snaps).encode()

    return answer
