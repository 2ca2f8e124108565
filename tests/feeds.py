"""An invented GBFS feed on loopback, whose stations a test can change."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station

NAMES = ("Quay", "Market", "Abbey", "Mill", "Bridge", "School", "Park", "Tower", "Lido", "Forge")


def site(number, count, **more):
    """No two ways between these are equally long, so a small night has one best plan."""
    position = {"lat": round(59.9 + 0.004 * number, 5), "lon": round(10.7 + 0.003 * (number * number % 7), 5)}
    return {"station_id": str(number), "name": NAMES[number - 1], "capacity": 10, "count": count} | position | more


def town(size=3):
    """The system behind the feed, with 5 vehicles wanted at each station."""
    rows = [site(number, 5) for number in range(1, size + 1)]
    stations = [Station(r["station_id"], 10, 5, 5, r["name"], r["lat"], r["lon"]) for r in rows]
    depot = Station("depot", 0, lat=59.899, lon=10.69)
    return Scenario((depot, *stations), "depot", drivers=1, convoy_capacity=10, horizon=420, name="Fjordby")


class Feed:
    """Set `sites`, and `age` in seconds."""

    def __init__(self, *counts):
        self.sites, self.age = [site(number, count) for number, count in enumerate(counts, 1)], 0
        feed = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = json.dumps(feed.document(self.path.strip("/").removesuffix(".json"))).encode()
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server.server_port}/gbfs.json"

    def document(self, name):
        parts = ("station_information", "station_status", "system_information")
        places = [{key: row[key] for key in ("station_id", "name", "lat", "lon", "capacity")} for row in self.sites]
        states = [
            {"station_id": row["station_id"], "is_installed": row.get("is_installed", True)}
            | {"num_bikes_available": row["count"], "num_docks_available": max(0, row["capacity"] - row["count"])}
            for row in self.sites
        ]
        data = {
            "gbfs": {"en": {"feeds": [{"name": part, "url": f"/{part}.json"} for part in parts]}},
            "station_information": {"stations": places},
            "station_status": {"stations": states},
            "system_information": {"system_id": "fjordby", "name": "Fjordby", "timezone": "Europe/Oslo"},
        }
        return {"last_updated": int(time.time() - self.age), "ttl": 0, "data": data[name]}

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()
