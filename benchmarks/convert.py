"""Turn other people's instances into scenario files.

    python -m benchmarks.convert bike-sharing FILE... --out FOLDER     Dell'Amico and others' text files
    python -m benchmarks.convert split-delivery FILE... --out FOLDER   the DIMACS challenge's
    python -m benchmarks.convert cvrplib FILE... --out FOLDER          CVRPLIB's, with EUC_2D distances

Every solution of the original is a valid plan of the scenario, at the same length.
"""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import relocation_core as core
from relocation_core.model.travel import Floats

_SPARE_DRIVERS = 3


def from_bike_sharing(text: str) -> core.Scenario:
    """The number of places, each one's surplus, the truck's size and the matrix. Trucks may set out loaded."""
    numbers = np.array(text.split(), dtype=float)
    size = int(numbers[0])
    surplus, convoy = numbers[2 : size + 1].astype(int).tolist(), int(numbers[size + 1])
    distances = numbers[size + 2 :].reshape(size, size) * (1 - np.eye(size))
    stock = sum(map(abs, surplus)) + convoy
    stations = [core.Station("depot", None, stock, stock + sum(surplus))]
    stations += (core.Station(f"s{i}", abs(n), max(n, 0), max(-n, 0)) for i, n in enumerate(surplus, 1))
    return core.Scenario(tuple(stations), "depot", 1, convoy, travel=core.Matrices(distances))


def from_split_delivery(text: str) -> core.Scenario:
    """The number of customers, the vehicle's size, each one's demand, and the positions with the depot's first."""
    numbers = np.array(text.split(), dtype=float)
    count = int(numbers[0])
    return _garage_night(
        numbers[count + 2 :].reshape(-1, 2), numbers[2 : count + 2].astype(int).tolist(), int(numbers[1])
    )


def from_cvrplib(text: str) -> core.Scenario:
    """The depot is the first node."""
    head, positions, demands, _ = re.split(r"(?:NODE_COORD|DEMAND|DEPOT)_SECTION", text)
    terms = dict(re.findall(r"(\w+)\s*:\s*(\S+)", head))
    if terms.get("EDGE_WEIGHT_TYPE") != "EUC_2D":
        raise ValueError("only EUC_2D distances are read")
    points = np.array(positions.split(), dtype=float).reshape(-1, 3)[:, 1:]
    return _garage_night(points, list(map(int, demands.split()[3::2])), int(terms["CAPACITY"]))


def _garage_night(points: Floats, demands: Sequence[int], convoy: int) -> core.Scenario:
    """The depot holds all cars, a customer lacks its demand, and distances are rounded to whole numbers."""
    (depot, *places), fleet = points.tolist(), sum(demands)
    stations = [core.Station("depot", fleet, fleet, 0, x=depot[0], y=depot[1])]
    stations += (
        core.Station(f"s{i}", cars, 0, cars, x=x, y=y)
        for i, (cars, (x, y)) in enumerate(zip(demands, places, strict=True), 1)
    )
    distances = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5)
    drivers = math.ceil(fleet / convoy) + _SPARE_DRIVERS
    return core.Scenario(tuple(stations), "depot", drivers, convoy, travel=core.Matrices(distances))


READERS = {"bike-sharing": from_bike_sharing, "split-delivery": from_split_delivery, "cvrplib": from_cvrplib}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=READERS)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for path in args.files:
        try:
            scenario = READERS[args.kind](path.read_text(encoding="utf-8-sig"))
        except (OSError, ValueError, LookupError, core.InputError) as error:
            parser.error(f"{path} is no {args.kind} file: {error}")
        core.save_scenario(scenario.replace(name=path.stem), args.out / f"{path.stem}.json")


if __name__ == "__main__":
    main()
