"""Write invented cities of growing size, to see how the solvers scale.

python -m benchmarks.cities build/cities 200 500 1000 2000
python -m benchmarks.solvers build/cities --methods auto:20
"""

import argparse
from pathlib import Path

import numpy as np

from relocation_core import Scenario, Station, StraightLine, save_scenario


def city(size: int) -> Scenario:
    """Stations of 12 places at one density, with cars that have drifted towards the centre."""
    random = np.random.default_rng(size)
    km = random.normal(0, 0.15 * size**0.5, (size, 2))
    pull = np.exp(-np.hypot(*km.T) / km.std() / 2).repeat(12)
    starts = np.bincount(random.choice(12 * size, 5 * size, replace=False, p=pull / pull.sum()) // 12, minlength=size)
    stations = [Station("depot", 0, lat=45.0, lon=5.0)] + [
        Station(f"s{i}", 12, int(start), 5, lat=45 + north / 111, lon=5 + east / 79)
        for i, (start, (north, east)) in enumerate(zip(starts, km.tolist(), strict=True))
    ]
    return Scenario(tuple(stations), "depot", 2 + size // 30, 10, 480, StraightLine(), 3, f"Invented city of {size}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sizes", nargs="+", type=int)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for size in args.sizes:
        save_scenario(city(size), args.folder / f"city-{size:04}.json")


if __name__ == "__main__":
    main()
