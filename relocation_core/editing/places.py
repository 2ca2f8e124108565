"""Where an empty map opens. The list is short and built in, since no search service is ever asked."""

import re

from relocation_core.model.errors import InputError
from relocation_core.model.positions import MapPoint
from relocation_core.model.values import shown

# fmt: off
CITIES: dict[str, MapPoint] = {
    "Amsterdam": (52.37, 4.90), "Athens": (37.98, 23.73), "Auckland": (-36.85, 174.76), "Barcelona": (41.39, 2.17),
    "Beijing": (39.91, 116.40), "Berlin": (52.52, 13.40), "Bogotá": (4.65, -74.08), "Brussels": (50.85, 4.35),
    "Buenos Aires": (-34.60, -58.40), "Cairo": (30.04, 31.24), "Cape Town": (-33.93, 18.42),
    "Chicago": (41.88, -87.64), "Clermont-Ferrand": (45.78, 3.09), "Copenhagen": (55.68, 12.57),
    "Delhi": (28.61, 77.21), "Dubai": (25.20, 55.27), "Dublin": (53.35, -6.26), "Hamburg": (53.55, 9.99),
    "Helsinki": (60.17, 24.94), "Istanbul": (41.02, 28.97), "Jakarta": (-6.20, 106.83), "Lagos": (6.52, 3.37),
    "Lisbon": (38.72, -9.14), "London": (51.51, -0.12), "Los Angeles": (34.05, -118.25), "Lyon": (45.76, 4.84),
    "Madrid": (40.42, -3.70), "Mexico City": (19.43, -99.14), "Milan": (45.46, 9.19), "Montréal": (45.51, -73.58),
    "Munich": (48.14, 11.58), "Nairobi": (-1.29, 36.82), "New York": (40.74, -73.99), "Oslo": (59.92, 10.75),
    "Paris": (48.86, 2.35), "Prague": (50.08, 14.43), "Rome": (41.90, 12.49), "San Francisco": (37.77, -122.43),
    "Santiago": (-33.45, -70.66), "São Paulo": (-23.55, -46.64), "Seoul": (37.57, 126.98), "Singapore": (1.31, 103.84),
    "Stockholm": (59.33, 18.06), "Sydney": (-33.88, 151.20), "Tokyo": (35.68, 139.76), "Toronto": (43.66, -79.39),
    "Vancouver": (49.26, -123.12), "Vienna": (48.21, 16.37), "Warsaw": (52.23, 21.01), "Zürich": (47.38, 8.54),
}
# fmt: on

_NUMBER = r"[-+]?\d{1,3}(?:[.,]\d+)?"


def point_from_place(place: str) -> MapPoint:
    """A listed city, or latitude and longitude in degrees."""
    if place in CITIES:
        return CITIES[place]
    if match := re.fullmatch(rf"\s*({_NUMBER})\s*[,;\s]\s*({_NUMBER})\s*", place.replace("−", "-")):
        lat, lon = (float(number.replace(",", ".")) for number in match.groups())
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lat, lon
    raise InputError(f"{shown(place)} is not in the list. Give its latitude and longitude, such as 45.78, 3.09.")
