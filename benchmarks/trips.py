"""The time and memory that `relocate import` takes for a large file of invented trips.

    python -m benchmarks.trips [--trips 5000000] [--dates iso|us|utc]

The file has the 13 columns that Citi Bike and Divvy publish, for 2,000 stations and 30 days, and is zipped.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

_STATIONS, _DAYS, _AT_ONCE = 2_000, 30, 250_000
_DATES = {"iso": ("%Y-%m-%d ", ".250"), "us": ("%m/%d/%Y ", ""), "utc": ("%Y-%m-%d ", ".250000+00:00")}


def write_files(folder: Path, count: int, dates: str) -> int:
    """Returns the size of the trips in bytes, unpacked."""
    dice = np.random.default_rng(0)
    stations = pa.table(
        {
            "station_id": [f"{5000 + n}.{n % 90 + 10}" for n in range(_STATIONS)],
            "station_name": [f"West {n // 40} Street & {n % 40} Avenue" for n in range(_STATIONS)],
            "lat": dice.uniform(40.65, 40.85, _STATIONS).round(8).astype(str),
            "lng": dice.uniform(-74.05, -73.85, _STATIONS).round(8).astype(str),
        }
    )
    counts = stations.append_column("capacity", [[30] * _STATIONS]).append_column("bikes", [[15] * _STATIONS])
    csv.write_csv(counts, folder / "stations.csv")
    day_form, ending = _DATES[dates]
    days = pa.array([day.strftime(day_form) for day in (np.datetime64("2024-05-01") + np.arange(_DAYS + 1)).tolist()])
    clocks = pa.array([f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}{ending}" for s in range(86_400)])
    with zipfile.ZipFile(folder / "trips.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("trips.csv", "w", force_zip64=True) as file:
            for first in range(0, count, _AT_ONCE):
                size = min(_AT_ONCE, count - first)
                began = 86_400 * dice.integers(_DAYS, size=size) + dice.integers(6 * 3600, 86_400, size)
                columns = {"ride_id": dice.integers(10**15, 10**16, size), "rideable_type": ["classic_bike"] * size}
                for name, times in (("started_at", began), ("ended_at", began + dice.integers(120, 2400, size))):
                    columns[name] = pc.binary_join_element_wise(
                        days.take(times // 86_400), clocks.take(times % 86_400), ""
                    )
                for side in ("start", "end"):
                    ends = stations.take(dice.integers(_STATIONS, size=size))
                    columns |= {f"{side}_{name}": ends[name] for name in ends.column_names}
                text = pa.BufferOutputStream()
                table = pa.table(columns | {"member_casual": ["member"] * size})
                csv.write_csv(table, text, csv.WriteOptions(include_header=not first))
                file.write(text.getvalue())
        return archive.getinfo("trips.csv").file_size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", type=int, default=5_000_000)
    parser.add_argument("--dates", choices=_DATES, default="iso")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        size = write_files(folder, args.trips, args.dates)
        words = [folder / "stations.csv", "--trips", folder / "trips.zip", "--out", folder / "night.json"]
        began, peak, cpu = time.perf_counter(), 0, 0.0
        command = psutil.Popen(
            [sys.executable, "-m", "relocation_core", "import", *words, "--time-zone", "America/New_York"],
            stdout=subprocess.DEVNULL,
        )
        while command.poll() is None:
            peak, cpu = max(peak, command.memory_info().rss), sum(command.cpu_times()[:2])
            time.sleep(0.02)
        seconds = time.perf_counter() - began
    if command.returncode:
        sys.exit(command.returncode)
    print(
        f"{args.trips:,} trips, {size / 1e6:,.0f} MB: {seconds:.0f} s ({cpu:.0f} s of CPU), peak {peak / 1e6:,.0f} MB"
    )


if __name__ == "__main__":
    main()
