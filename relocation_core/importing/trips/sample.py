"""Invented commuter trips for the bike sample. They are made from a seed, and say nothing about any real town."""

import functools
import io

import numpy as np
import pandas as pd

from relocation_core.formats.samples import load_sample
from relocation_core.importing.reading.sources import Upload
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import great_circle_km

SAMPLE = "bike-town"
SAMPLE_FILE = f"{SAMPLE}-invented-trips.csv"
_FIRST_DAY, _DAYS = "2025-05-05", 28
_KMH = 12
# From and to (the last word of a district), trips a day, and the hour at which they peak with its spread.
_WEEKDAY = (
    ("homes", "Centre", 150, 8.2, 0.7),
    ("homes", "Campus", 75, 8.5, 0.8),
    ("homes", "Railway", 45, 7.2, 0.6),
    ("Railway", "Centre", 45, 8.4, 0.6),
    ("Railway", "Campus", 35, 8.5, 0.6),
    ("Centre", "homes", 120, 17.7, 1.3),
    ("Campus", "homes", 55, 17.0, 1.4),
    ("Railway", "homes", 40, 18.6, 0.9),
    ("Centre", "Railway", 30, 17.2, 0.8),
    ("Campus", "Railway", 20, 16.8, 0.9),
    ("Centre", "Centre", 70, 13.0, 2.5),
    ("homes", "homes", 50, 15.0, 3.5),
)
_WEEKEND = (
    ("homes", "Centre", 110, 12.0, 2.0),
    ("Centre", "homes", 100, 16.5, 2.5),
    ("Railway", "Centre", 25, 11.5, 1.5),
    ("Centre", "Railway", 25, 17.0, 1.5),
    ("homes", "Campus", 20, 11.0, 2.0),
    ("Campus", "homes", 20, 15.0, 2.0),
    ("homes", "homes", 70, 14.5, 3.0),
)


def has_sample_trips(draft: Draft) -> bool:
    """Whether the draft is the bike sample, edited or not: most of the sample's stations are in it."""
    given, sample = {(s.id, s.name) for s in draft.stations}, _stations()
    return 2 * len(given & sample) > len(sample)


@functools.cache
def _stations() -> set[tuple[str, str]]:
    return {(s.id, s.name) for s in load_sample(SAMPLE).stations}


@functools.cache
def sample_trips() -> Upload:
    """Four weeks as a CSV file, always the same. People ride to work in the morning, and fewer ride back."""
    stations, dice = load_sample(SAMPLE).stations, np.random.RandomState(0)  # whose numbers never change
    ids, kinds = np.array([s.id for s in stations]), np.array([s.district.rpartition(" ")[2] for s in stations])
    lat, lon, places = np.array([(s.lat, s.lon, s.capacity) for s in stations], dtype=float).T
    appeal = places * dice.uniform(0.4, 1.6, len(stations))

    def drawn(kind: str, count: int) -> np.ndarray:
        weights = appeal * (kinds == kind)
        return dice.choice(len(stations), count, p=weights / weights.sum())

    flows = []
    for day in np.datetime64(_FIRST_DAY) + np.arange(_DAYS):
        for source, goal, daily, peak, spread in _WEEKDAY if np.is_busday(day) else _WEEKEND:
            count = dice.poisson(daily)
            origin, destination = drawn(source, count), drawn(goal, count)
            began = day + (dice.normal(peak, spread, count) % 24 * 3600).astype("timedelta64[s]")
            km = 1.3 * great_circle_km(lat[origin], lon[origin], lat[destination], lon[destination])
            ended = began + (3600 * km / _KMH + dice.uniform(60, 300, count)).astype("timedelta64[s]")
            flows.append((began, ended, ids[origin], ids[destination]))
    names = ("started_at", "ended_at", "start_station_id", "end_station_id")
    table = pd.DataFrame(dict(zip(names, map(np.concatenate, zip(*flows, strict=True)), strict=True)))
    text = io.StringIO()
    table.sort_values("started_at", kind="stable").to_csv(text, index=False, lineterminator="\n")
    return Upload(SAMPLE_FILE, text.getvalue().encode())
