"""Play a season on a station list and its trips, and then half of it, to see how time and memory grow.

python -m benchmarks.season stations.csv trips.csv --from 2013-09-12 --per-customer 5
"""

import argparse
import contextlib
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from relocation_core.solvers.runtime.warmup import await_compiler

_RELOCATE = (sys.executable, "-m", "relocation_core")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stations")
    parser.add_argument("trips")
    parser.add_argument("--from", dest="first_day", required=True)
    parser.add_argument("--per-customer", required=True)
    parser.add_argument("--out", type=Path, help="a folder to keep the whole season in")
    args = parser.parse_args()
    await_compiler()
    with tempfile.TemporaryDirectory() as name:
        system, whole = f"{name}/system.json", args.out or Path(name) / "whole"
        terms = ["--vehicles", "bikes", "--horizon", "360", "--out", system]
        subprocess.run([*_RELOCATE, "import", args.stations, *terms], check=True, stdout=subprocess.DEVNULL)
        season = ["season", system, "--trips", args.trips, "--drivers", "0-3", "--per-customer", args.per_customer]
        days = _play([*season, "--from", args.first_day, "--plans"], whole)
        _play([*season, "--from", days[len(days) // 2], "--plans"], Path(name) / "half")


def _play(command: list[str], out: Path) -> list[str]:
    """Returns the days that were played."""
    began, peak = time.perf_counter(), 0
    with psutil.Popen([*_RELOCATE, *command, "--out", str(out)], stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.25)
        answer = process.stdout.readline().strip()
    took, rows = time.perf_counter() - began, list(csv.DictReader((out / "nights.csv").read_text().splitlines()))
    days = sorted({row["date"] for row in rows})
    print(f"{len(days)} days: {took:.0f} s, {peak / 2**20:.0f} MB. {answer}")
    for crew in sorted({row["drivers"] for row in rows}):
        lost, cost = (sum(float(row[key]) for row in rows if row["drivers"] == crew) for key in ("turned_away", "cost"))
        print(f"  {crew} at hand: {lost / len(days):.1f} turned away a day, cost {cost / len(days):.0f}", flush=True)
    return days


if __name__ == "__main__":
    main()
