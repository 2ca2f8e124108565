"""Whole seasons on Bike town's invented trips, judged by a replay that shares no code with them."""

import csv
import io
import json
import math
from collections import defaultdict
from dataclasses import replace

import pytest

from relocation_core import Breaks, load_sample
from relocation_core.cli import main
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.trips.history import trips_in
from relocation_core.importing.trips.sample import sample_trips
from relocation_core.seasons.answer import Advice
from relocation_core.seasons.playing import play_season
from relocation_core.seasons.preparing import first_evening, prepare
from relocation_core.seasons.request import SeasonRequest
from tests.second_opinion.plain_replay import play
from tests.sweeps.test_cluster import nodes  # noqa: F401

TOWN = load_sample("bike-town")


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))


def plain_day(date, morning):
    """The customers turned away, and the evening's stock."""
    trips = [list(row.values())[-4:] for row in csv.DictReader(io.StringIO(sample_trips().data.decode()))]
    events = [
        event
        for number, (began, ended, origin, destination) in enumerate(trips)
        if began.startswith(date)
        for event in ((began, 0, number, origin), (ended, 1, number, destination))
    ]
    stock, riding, lost = dict(morning), set(), 0
    for _, is_return, number, name in sorted(events):
        if not is_return and stock[name]:
            stock[name] -= 1
            riding.add(number)
        elif not is_return:
            lost += 1
        elif number in riding:
            here, free = TOWN.station(name), [s for s in TOWN.stations if stock[s.id] < s.capacity]
            squeeze = math.cos(math.radians(here.lat))
            there = min(free, key=lambda s: math.hypot(s.lat - here.lat, (s.lon - here.lon) * squeeze))
            stock[there.id] += 1
            lost += there is not here
    return lost, stock


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("season")
    arguments = ["--trips", "bike-town", "--drivers", "0-1", "--from", "2025-05-29", "--per-customer", "4", "--plans"]
    assert main(["season", "bike-town", *arguments, "--out", str(out)]) == 0
    return out


def test_a_plain_replay_of_the_mornings_gives_the_customers_and_the_next_evening(folder):
    mornings, nights = defaultdict(dict), rows_of(folder / "nights.csv")
    for row in rows_of(folder / "mornings.csv"):
        mornings[row["date"], row["drivers"]][row["station_id"]] = int(row["stock"])
    assert list(nights[0]) == ["date", "drivers", "drivers_used", "cost", "moved", "turned_away"]
    assert [(row["date"], row["drivers"]) for row in nights] == list(mornings)
    assert len(nights) == 2 * 4
    evenings = {crew: {s.id: s.start for s in TOWN.stations} for crew in "01"}
    for row in nights:
        morning, evening = mornings[row["date"], row["drivers"]], evenings[row["drivers"]]
        assert sum(abs(morning[name] - evening[name]) for name in morning) == 2 * int(row["moved"])
        lost, evenings[row["drivers"]] = plain_day(row["date"], morning)
        assert lost == int(row["turned_away"])
    lost = {crew: sum(int(row["turned_away"]) for row in nights if row["drivers"] == crew) for crew in "01"}
    assert lost["1"] < lost["0"]


def test_every_night_s_plan_keeps_the_rules_at_the_cost_that_is_stated(folder):
    for row in rows_of(folder / "nights.csv")[4:]:
        night, plan = (
            json.loads((folder / "plans" / f"{row['date']}-k1-{kind}.json").read_bytes())
            for kind in ("scenario", "plan")
        )
        found = play(night, plan)
        assert not found.broken
        assert (found.cost, len(plan["tours"])) == (
            pytest.approx(float(row["cost"]), abs=0.01),
            int(row["drivers_used"]),
        )


def test_the_page_says_what_it_is_in_no_solver_s_terms(folder):
    page = (folder / "report.html").read_text(encoding="utf-8").split("<body>")[1].split('<div class="on-screen">')[0]
    assert all(words in page for words in ("too short to tell", "This is a simulation", "The trips are invented"))
    assert not any(term in page.lower() for term in ("gap", "bound", "horizon", "feasible", "(k)"))


def set_up(*drivers, **asked):
    trips = trips_in([sample_trips()], TOWN, {}, ImportReport())
    return prepare(TOWN, trips, SeasonRequest(drivers, **asked))


def test_each_night_keeps_its_breaks_and_the_closed_hours_of_its_own_clock():
    stations = [replace(s, closed=((270, 480),)) if i % 5 == 1 else s for i, s in enumerate(TOWN.stations)]
    town = TOWN.replace(stations=stations, breaks=Breaks(120, 10), time_zone="Europe/Oslo", shift_start="22:00")
    setup = prepare(town, trips_in([sample_trips()], town, {}, ImportReport()), SeasonRequest((2,), "2025-06-01"))
    season = play_season(setup)
    night, plan = season.open(setup.system, season.chains[1].nights[0].key)
    assert (night.date, night.breaks, night.stations[1].closed) == ("2025-05-31", town.breaks, ((270, 480),))
    assert plan.fingerprint == night.fingerprint
    assert "with a paid break of 10 min after at most 2 h" in " ".join(Advice(setup.system, season).assumptions())
    assert first_evening(setup.system, "2025-03-30").applied_to(setup.system).stations[1].closed == ((240, 420),)


def test_stop_keeps_the_days_that_every_crew_has_played():
    days = []
    season = play_season(
        set_up(1, 2), on_progress=lambda so_far, _: days.append(so_far.days), should_stop=lambda: any(days)
    )
    assert 0 < len(season.days) < season.days_in_all
    assert {len(chain.nights) for chain in season.chains} == {len(season.days)}


def test_a_limit_that_runs_out_is_told_of():
    season = play_season(set_up(1, time_limit=0.01))
    assert not season.days and season.notes[-1].startswith("The time limit ran out")


def test_a_season_runs_on_a_cluster(nodes):  # noqa: F811
    season = play_season(set_up(1, 2, first_day="2025-05-31"), scheduler=nodes[0])
    assert season.days == ("2025-05-31", "2025-06-01")
    assert all(chain.nights[0].moved for chain in season.chains[1:])
