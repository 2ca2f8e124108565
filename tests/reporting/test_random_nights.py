"""Drivers who lose their signal and leave vehicles behind, against a planner who re-plans from the reports.

The truth is kept here, by counting, and shares nothing with the logbook.
"""

import os
import random

import pytest

import relocation_core as core
from relocation_core.formats.samples import dashboard_folder
from relocation_core.service.dispatch import Dispatch
from tests.desks import desk_of
from tests.reporting.outings import DATE, replan, report

NIGHTS = ["relay", "village", "handling-2", "everything-1", "crew-3", "underway-1", "ranges-2"]


class Phone:
    def __init__(self, desk, driver):
        self.desk, self.driver, self.outbox, self.load = desk, driver, [], desk.night.draft.driver(driver).load
        self.sync()

    def sync(self):
        for stop, took in self.outbox:
            report(self.desk, self.driver, stop, took)
        self.outbox, self.tour = [], Dispatch(self.desk).tour(self.driver)
        answered = max((row for row, stop in enumerate(self.tour["stops"], 1) if "took" in stop), default=0)
        self.ahead = self.tour["stops"][answered:]
        return self.tour["aboard"] + sum(stop.get("took", stop["take"]) for stop in self.tour["stops"][:answered])


def load(name):
    path = dashboard_folder() / f"benchmarks/scenarios/operator-small/{name}.json"
    night = core.load_scenario(path) if path.exists() else core.load_sample(name)
    return night.replace(date=DATE, time_zone="UTC", shift_start="22:00")


@pytest.mark.parametrize("seed", range(int(os.environ.get("REPORTING_SEEDS", "14"))))
def test_every_load_and_every_stock_is_true_once_the_reports_are_in(seed, store, clock):
    dice, night = random.Random(seed), load(NIGHTS[seed % len(NIGHTS)])
    options = core.SolveOptions(time_limit=60, steps=300, objective=night.usual_objective)
    desk = desk_of(night, plan := core.solve(night, options), store)
    Dispatch(desk).hand_out()
    phones = [Phone(desk, driver.number) for driver in night.on_duty]
    stock, made, now = {station.id: station.start for station in night.stations}, 0, 0.0
    cuts = sorted(dice.uniform(0, plan.finish) for _ in range(2))
    while busy := [phone for phone in phones if phone.ahead]:
        phone = min(busy, key=lambda each: (each.ahead[0]["time"] < "12", each.ahead[0]["time"], each.ahead[0]["take"]))
        hours, minutes = map(int, phone.ahead[0]["time"][:5].split(":"))
        if (now := max(now, (60 * hours + minutes - 22 * 60) % 1440)) > min(cuts, default=1e9):
            clock(cuts.pop(0))
            rest, revised = replan(desk)
            assert core.replay(rest, revised).is_valid
            if not any(each.outbox for each in phones):
                assert sum(rest.evening_stock.values()) == sum(stock.values()) + sum(each.load for each in phones)
            for each in (each for each in phones if dice.random() < 0.6):
                assert each.sync() == each.load
            continue
        clock(now)
        stop = phone.ahead.pop(0)
        took = min(max(stop["take"], -phone.load), stock[stop["station"]], phone.tour["capacity"] - phone.load)
        took -= (took > 0) * (dice.random() < 0.25)
        phone.outbox.append((stop, took))
        phone.load, stock[stop["station"]], made = phone.load + took, stock[stop["station"]] - took, made + 1
        if dice.random() < 0.6 or not phone.ahead:
            assert phone.sync() == phone.load
    for phone in phones:
        assert phone.sync() == phone.load
    morning = Dispatch(desk).morning()
    assert morning.figures["stops_reported"] == made
    assert {key: count for key, count in morning.stock.items() if count is not None}.items() <= stock.items()
    assert len(morning.unknown) <= morning.figures["stops_unknown"]
