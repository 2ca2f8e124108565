"""Learn targets from the earlier trips of a file, and count whom they turn away on its later weekdays.

python -m benchmarks.targets stations.csv trips.csv --before 2013-09-21 --fleet 610 --nights 3

The count is a plain replay of the trips at each station, and uses nothing of the forecast.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from relocation_core import SolveOptions, save_plan, save_scenario, solve
from relocation_core.demand.forecast import morning_stock, turned_away
from relocation_core.demand.learning import Trips, learn
from relocation_core.editing.from_trips import short_history
from relocation_core.editing.targets import proportional_targets, trip_targets
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_sources, open_files
from relocation_core.importing.reading.sources import Upload
from relocation_core.model.scenario import Draft

Stock = dict[str, int]


def equally_full(path: Path, fleet: int, capacity_column: str | None) -> Draft:
    answers = {"capacity": capacity_column} if capacity_column else {}
    sources = open_files([Upload(path.name, path.read_bytes())], {})
    draft = import_sources(sources, ImportOptions(answers=answers, vehicles="bikes", may_be_unfinished=True)).draft
    even = proportional_targets(with_stock(draft, {draft.depot: fleet}))
    return with_stock(even, targets_of(even))


def with_stock(draft: Draft, stock: Stock) -> Draft:
    return draft.as_draft().replace(stations=[replace(s, start=stock.get(s.id, 0)) for s in draft.stations])


def targets_of(draft: Draft) -> Stock:
    return {s.id: s.target for s in draft.stations}


def read_trips(path: Path, columns: list[str], draft: Draft) -> pd.DataFrame:
    trips = pd.read_csv(path, dtype=str)[columns].set_axis(list(Trips._fields), axis=1)
    for place, time in (("origin", "began"), ("destination", "ended")):
        trips[place] = trips[place].map(draft.index).fillna(-1).astype(int)
        trips[time] = pd.to_datetime(trips[time], format="mixed")
    return trips


def events_by_weekday(trips: pd.DataFrame) -> list[list[tuple[int, int, int]]]:
    """Each day's (change of stock, station, trip) in order of time, rentals first."""
    ends = [(-1, trips.origin, trips.began), (1, trips.destination, trips.ended)]
    events = pd.concat(pd.DataFrame({"time": time, "change": change, "row": row}) for change, row, time in ends)
    events = events[(events.row >= 0) & (events.time.dt.day_of_week < 5)].sort_values(["time", "change"])
    events = events[events.time.dt.normalize().isin(trips.began.dt.normalize())]
    return [list(zip(day.change, day.row, day.index, strict=True)) for _, day in events.groupby(events.time.dt.date)]


def lost_a_day(draft: Draft, days: list[list[tuple[int, int, int]]], morning: Stock) -> float:
    lost = 0
    for day in days:
        stock = [morning[s.id] for s in draft.stations]
        for change, row, _ in day:
            if 0 <= stock[row] + change <= draft.stations[row].limit:
                stock[row] += change
            else:
                lost += 1
    return lost / len(days)


def evening_after(draft: Draft, day: list[tuple[int, int, int]]) -> Stock:
    """The fleet is kept: a trip needs a vehicle, and one that finds no place ends at the nearest station with one."""
    stock, lengths = [s.start for s in draft.stations], draft.as_scenario().matrices[0]
    ending, out = {trip for change, _, trip in day if change > 0}, set()
    for change, row, trip in day:
        if change < 0 and stock[row] and trip in ending:
            stock[row] -= 1
            out.add(trip)
        elif change > 0 and trip in out:
            stock[next(i for i in np.argsort(lengths[row]) if stock[i] < draft.stations[i].limit)] += 1
    return dict(zip(draft.index, stock, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stations", type=Path)
    parser.add_argument("trips", type=Path)
    parser.add_argument("--before", type=pd.Timestamp, required=True, help="the first day that is not learnt from")
    parser.add_argument("--fleet", type=int, required=True)
    parser.add_argument("--capacity-column")
    usual = ["Start Terminal", "Start Date", "End Terminal", "End Date"]
    parser.add_argument("--columns", nargs=4, default=usual, metavar=Trips._fields)
    parser.add_argument("--nights", type=int, default=0, help="plan the nights after this many last weekdays learnt")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--out", type=Path, help="a folder for the nights' scenarios and plans")
    args = parser.parse_args()

    even = equally_full(args.stations, args.fleet, args.capacity_column)
    trips = read_trips(args.trips, args.columns, even)
    earlier, later = trips[trips.began < args.before], events_by_weekday(trips[trips.began >= args.before])
    even = even.replace(demand=learn(Trips(*(earlier[key].to_numpy() for key in Trips._fields)), even.stations))
    print(f"{len(later)} later weekdays; {len(short_history(even))} stations have too little history")
    for name, draft in (("proportional", even), ("from trips", trip_targets(even))):
        stock = targets_of(draft)
        print(f"{name}: {lost_a_day(even, later, stock):.1f} a day, forecast {turned_away(even, stock):.1f}")

    for night, day in enumerate(events_by_weekday(earlier)[::-1][: args.nights], 1):
        ranged = trip_targets(with_stock(even, evening_after(even, day)))
        print(f"night {night}, nobody drives: {lost_a_day(even, later, ranged.evening_stock):.1f} a day")
        exact = ranged.replace(stations=[replace(s, target_min=None, target_max=None) for s in ranged.stations])
        exact = with_workable_crew(exact)
        for name, draft in (("exact", exact), ("ranges", exact.replace(stations=ranged.stations))):
            scenario = draft.as_scenario()
            plan = solve(scenario, SolveOptions(time_limit=args.time_limit, objective="cost"))
            lost = lost_a_day(even, later, morning_stock(scenario, plan))
            effort = f"{plan.drivers_used} drivers, {plan.total_length:.0f} km, cost {plan.total_cost or 0:.0f}"
            print(f"night {night}, {name}: {lost:.1f} a day; {plan.status}, {effort}", flush=True)
            if args.out:
                args.out.mkdir(parents=True, exist_ok=True)
                save_scenario(scenario, args.out / f"{name}-{night}.json")
                save_plan(plan, args.out / f"{name}-{night}.plan.json")


if __name__ == "__main__":
    main()
