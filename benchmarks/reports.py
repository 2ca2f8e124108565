"""Let a large crew report all at once, again and again, while a solve takes both cores.

    python -m benchmarks.reports [--drivers 50] [--rounds 20]

Each phone posts a report and then fetches its tour, as the driver's page does. For scale, the same phones also ask
for the server's health, which does no work. Phones and server share the machine.
"""

import argparse
import http.client
import json
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import relocation_core as core
from benchmarks.cities import city
from relocation_core.jobs.queue import JobQueue
from relocation_core.service.desk import Desk
from relocation_core.service.dispatch import Dispatch
from tests.browser.driving import Server


def drive(port: int, rounds: int, together: threading.Barrier, path: str) -> list[tuple[float, float, float]]:
    """For each round, the seconds until the report was answered, the tour, and the question of health."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)

    def ask(route: str, report: Any = None) -> tuple[float, bytes]:
        began = time.perf_counter()
        connection.request("POST" if report else "GET", route, report and json.dumps(report))
        answer = connection.getresponse()
        body = answer.read()
        if answer.status != 200:
            raise RuntimeError(f"{route} gave {answer.status}: {body!r}")
        return time.perf_counter() - began, body

    stops, times = json.loads(ask(f"{path}/tour")[1])["stops"], []
    for number in range(rounds):
        stop = stops[number % len(stops)]
        together.wait()
        posted = ask(f"{path}/reports", {"id": str(number), "stop": stop["id"], "took": stop["take"]})[0]
        fetched = ask(f"{path}/tour")[0]
        together.wait()
        times.append((posted, fetched, ask("/_stcore/health")[0]))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--drivers", type=int, default=50)
    parser.add_argument("--rounds", type=int, default=20)
    args = parser.parse_args()
    night = city(20 * args.drivers).replace(drivers=2 * args.drivers, horizon=120)  # short, so that enough drive
    plan = core.solve(night, core.SolveOptions(time_limit=10))
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server:
        desk, other = server.desk_of(night, plan), server.desk_of(night)
        paths = list(Dispatch(desk).hand_out().links("").values())[: args.drivers]
        solve = Desk(other.workspace, other.id, JobQueue(2)).plan(time_limit=600)
        while solve.is_active and not solve.best:
            time.sleep(0.2)
        with ThreadPoolExecutor(len(paths)) as phones:
            each = phones.map(partial(drive, server.port, args.rounds, threading.Barrier(len(paths))), paths)
            times = 1000 * np.concatenate(list(each))
        print(
            f"{len(paths)} drivers, {night.station_count:,} stations, {len(Dispatch(desk).logbook().reports):,} saved"
        )
        print(f"The solve ran throughout: {solve.is_active}")
        solve.stop()
        solve.wait()
    median, slow = np.percentile(times, (50, 95), axis=0)
    print("| Request | Median, ms | 95th percentile, ms | ÷ health |\n|---|--:|--:|--:|")
    for column, name in enumerate(("Report", "Tour", "Health")):
        print(f"| {name} | {median[column]:.0f} | {slow[column]:.0f} | {slow[column] / slow[2]:.1f} |")


if __name__ == "__main__":
    main()
