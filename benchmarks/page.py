"""Measure all that docs/benchmarks.md states, one benchmark after the other.

    python -m benchmarks.page FOLDER [--only NAME...] > figures.md

FOLDER has a folder for each set that is not included, and `bay-area` with `stations.csv` and `trips.csv`.
A benchmark whose data is missing is left out. The plans are kept in build/plans.
"""

import argparse
import subprocess
import sys
from pathlib import Path

_OURS = "benchmarks/scenarios"
_CLERMONT, _METROPOLIS = "sample_data/clermont-ferrand.json", "sample_data/metropolis.json"
_OSLO, _OSLO_RANGES = "{sets}/city-scale/oslo-260.json", "{sets}/operator-nights/oslo-ranges.json"
_TRIPS = "{sets}/bay-area/stations.csv {sets}/bay-area/trips.csv"

# Each is a module of this folder with its arguments.
BENCHMARKS = {
    "small": f"solvers {_OURS}/small --methods auto:10",
    "operator-small": f"solvers {_OURS}/operator-small --methods auto:10",
    "samples": f"solvers {_CLERMONT} {_METROPOLIS} --methods auto:10 liftflow:10 ten:10",
    "paper-like": f"solvers {_OURS}/paper-like --methods auto:10 auto:1 or-tools:5",
    "paper-methods": f"solvers {_OURS}/paper-like/*-a.json --methods liftflow:10 ten:10",
    "short-shifts": "solvers {sets}/short-shifts --methods auto:10",
    "real-cities": "solvers {sets}/real-cities --methods auto:5",
    "split-deliveries": "solvers {sets}/garage-nights/[!X]*.json --methods auto:10",
    "pyvrp": "solvers {sets}/garage-nights/X*.json --methods auto:20 pyvrp:20",
    "operator-nights": "solvers {sets}/operator-nights --methods auto:30",
    "rules": "rules {sets}/operator-nights",
    "value-nights": "solvers {sets}/value-nights --methods auto:10 liftflow:10 ten:10",
    "city-scale": "solvers {sets}/city-scale --methods auto:60",
    "liftflow-in-oslo": f"solvers {_OSLO} {{sets}}/operator-nights/oslo-*.json --methods liftflow:15",
    "cities": "cities build/cities 600 3000 5990",
    "growth": "solvers build/cities --methods auto:30",
    "first-use": "busy --loops 0 --runs 1 --cold",
    "busy": "busy",
    "techniques": "techniques {sets}",
    "replanning": f"replanning {_OSLO_RANGES} --solve-seconds 20",
    "sweeps": f"sweeps {_CLERMONT} {_OURS}/paper-like/n100-p30-L05-a.json --time-limit 20 --solve-seconds 5",
    "targets": f"targets {_TRIPS} --before 2013-09-21 --fleet 610 --nights 3",
    "season": f"season {_TRIPS} --from 2013-09-12 --per-customer 5",
    "screens": f"screens {_METROPOLIS} {{sets}}/city-scale/chicago-1800.json",
    "nights": f"nights {_OSLO_RANGES}",
    "reports": "reports",
    "playback": f"playback {_OSLO}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, metavar="FOLDER")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS, metavar="NAME")
    args = parser.parse_args()
    for name in args.only:
        words = [_filled(word, args.sets) for word in BENCHMARKS[name].split()]
        print(f"\n## {name}\n", flush=True)
        if not all(words):
            print("Its data is missing.")
            continue
        module, *arguments = (each for word in words for each in word)
        keep = ["--out", f"build/plans/{name}"] * (module == "solvers")
        subprocess.run([sys.executable, "-m", f"benchmarks.{module}", *arguments, *keep], check=False)


def _filled(word: str, sets: Path) -> list[str]:
    """A word as it is, or the files that it stands for."""
    if word == "{sets}":
        return [str(sets)]
    if word.startswith("{sets}"):
        return sorted(map(str, sets.glob(word.removeprefix("{sets}/"))))
    return sorted(map(str, Path().glob(word))) if "*" in word else [word]


if __name__ == "__main__":
    main()
