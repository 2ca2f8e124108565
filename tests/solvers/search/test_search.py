"""The search alone, with no other method to cover for it."""

import numpy as np
import pytest

from benchmarks.cities import city
from relocation_core import CrewMember, Rates, load_sample, load_scenario
from relocation_core.editing.ranges import with_tolerance
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import tours_from_routes
from relocation_core.solvers.network import BY_LENGTH, Network
from relocation_core.solvers.search.districts import Districts
from relocation_core.solvers.search.searcher import Searcher, Shifts
from relocation_core.solvers.search.tuning import Tuning
from tests.scenarios import SMALL_CASES, random_scenario, small_case

ONLY = {"string_share": 0, "station_share": 0, "swap_share": 0}
KINDS = {
    "strings": Tuning(**ONLY | {"string_share": 1}),
    "stations": Tuning(**ONLY | {"station_share": 1}),
    "swaps at equal load": Tuning(**ONLY | {"swap_share": 1}),
    "moved strings": Tuning(**ONLY, move_share=1),
    "reversals and tails": Tuning(**ONLY, move_share=0),
    "swapped drivers": Tuning(driver_swap_share=1),
    "exchanges": Tuning(exchanges_from=-1, all_exchanges_from=0),
    "lenders": Tuning(lender_share=1),
    "handovers": Tuning(waiting_share=1, waiting_transfer_share=1),
}
NIGHTS = [load_sample("clermont-ferrand"), *(random_scenario(seed, size=9) for seed in range(4))]
OPERATOR = SMALL_CASES.with_name("operator-small")
NIGHTS += [
    load_scenario(path) for kind in ("everything", "underway") for path in sorted(OPERATOR.glob(f"{kind}-*.json"))
]
BASE = NIGHTS[0].stations[5].id
CREW = [CrewMember(convoy_capacity=2, start_at=BASE, begins=20), CrewMember(start_at=BASE, end_at=BASE, until=150)]
MIXED = with_tolerance(NIGHTS[0], 15).replace(handling_time=1, rates=Rates(30, 20, 0.3), crew=CREW)


def started(scenario, tuning, shifts=Shifts.LENIENT):
    searcher = Searcher(Network(scenario, scenario.rates or BY_LENGTH), seed=0, tuning=tuning)
    searcher.build({})
    searcher.set_prices(shifts)
    return searcher


def tours_of(searcher):
    search = searcher.search
    return [
        row[["station", "taken"]][:size].tolist() for row, size in zip(search.stops, search.tours["size"], strict=True)
    ]


def assert_sound(searcher):
    """Every account that the search keeps is what the bare stops give."""
    search, network = searcher.search, searcher.network
    picked, dropped, calls = np.zeros((3, network.size), dtype=int)
    for row, tour, driver in zip(search.stops, search.tours, search.drivers, strict=True):
        stops = row[: tour["size"]]
        path, loads = stops["station"], driver["load"] + stops["taken"].cumsum()
        assert (path[0], path[-1], loads[-1]) == (driver["start"], driver["end"], 0)
        assert (stops["load"][:-1] == loads[:-1]).all()
        assert 0 <= loads.min() <= loads.max() <= driver["convoy"]
        drives = len(path) > 2 or loads[0] > 0 or driver["must_drive"]
        length, driving = (m[path[:-1], path[1:]].sum() for m in (network.ways.lengths, network.ways.durations))
        minutes = driving + network.handling * np.abs(stops["taken"]).sum()
        assert (tour["is_idle"], tour["is_active"]) == (not drives, False)
        assert tour["cost"] == pytest.approx(drives * network.rates.cost(1, minutes, length).total)
        assert tour["time"] == pytest.approx(drives * (driver["begins"] + minutes))
        np.add.at(picked, path, stops["taken"].clip(min=0))
        np.add.at(dropped, path, (-stops["taken"]).clip(min=0))
        np.add.at(calls, path, 1)
    stations, ends = search.stations, network.start - picked + dropped
    need = [station.need(end) for station, end in zip(network.scenario.stations, ends, strict=True)]
    assert stations["need"].tolist() == need
    assert (stations["calls"] == calls).all()
    assert (stations["cars"] == network.start - picked).all()
    assert (stations["places"] == network.limit - network.start - dropped).all()
    assert not stations["is_open"].any()
    assert searcher.now["shortfall"] == search.sites["weight"] @ np.abs(need)
    assert searcher.now["handovers"] == ((stations["cars"] < 0) | (stations["places"] < 0)).sum()
    assert searcher.now["handovers"] or searcher.now["cost"] == pytest.approx(search.tours["cost"].sum())


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_step_keeps_the_accounts(kind):
    changes = 0
    for scenario in [*NIGHTS, MIXED]:
        searcher = started(scenario, KINDS[kind])
        for _ in range(40):
            before = tours_of(searcher)
            searcher.anneal(1, heat=50)
            assert_sound(searcher)
            changes += tours_of(searcher) != before
    assert changes >= 10


@pytest.mark.parametrize("kind", KINDS)
def test_a_step_that_is_turned_down_leaves_no_trace(kind):
    """Below zero degrees every step is turned down, and with endless slack none is given up before it is complete."""
    patient = Tuning(**vars(KINDS[kind]) | {"rewiring_slack": 1e11, "recreate_slack": 1e11})
    for scenario in [*NIGHTS, MIXED]:
        searcher = started(scenario, patient)
        before = tours_of(searcher), searcher.now.item()
        searcher.anneal(100, heat=-1e9)
        assert_sound(searcher)
        assert (tours_of(searcher), searcher.now.item()) == before


@pytest.mark.parametrize("scenario", [city(60), city(60).replace(convoy_capacity=3, drivers=12)])
def test_exchanges_alone_shorten_the_tours_and_leave_no_car_behind(scenario):
    """With `most_open` below 0 every step is given up. A car costs nothing, so a slip in the loads would be kept."""
    searcher = started(scenario, Tuning(**vars(KINDS["exchanges"]) | {"most_open": -1}))
    before, shortfall = float(searcher.now["cost"]), int(searcher.now["shortfall"])
    searcher.prices["car"] = 0
    for heat in np.geomspace(2, 0.01, 20):
        searcher.anneal(50, heat=heat)
        assert_sound(searcher)
        assert searcher.now["shortfall"] == shortfall
    assert searcher.now["cost"] < before


def test_the_compiled_timing_agrees_with_the_python_one():
    with_waits = 0
    for scenario in [*(small_case(f"handover-needed-{n}") for n in range(1, 5)), load_sample("village"), *NIGHTS[1:]]:
        searcher = started(scenario, KINDS["handovers"])
        for _ in range(120):
            searcher.anneal(50, heat=1)
            tours = tours_from_routes(scenario, searcher.routes())
            played = replay_tours(scenario, tours)
            assert {violation.rule for violation in played.violations} <= {"horizon", "target"}
            finish = max((tour.finish for tour in tours), default=0)
            assert finish <= searcher.now["finish"] + 1e-9
            assert searcher.now["handovers"] or finish == pytest.approx(searcher.now["finish"])
            with_waits += bool(played.waits) and finish == pytest.approx(searcher.now["finish"])
    assert with_waits >= 10


@pytest.mark.parametrize("tolerance", [0, 10])
def test_districts_alone_shorten_the_whole(tolerance):
    searcher = started(with_tolerance(city(600), tolerance).replace(horizon=300, drivers=40), Tuning(waiting_share=0))
    before, districts = float(searcher.now["cost"]), Districts(searcher)
    steps = 0
    while steps < 10_000:
        taken = districts.anneal(2, heat=0.01)
        assert taken
        steps += taken
    assert_sound(searcher)
    assert searcher.now["shortfall"] == 0
    assert searcher.now["cost"] <= 0.9 * before


def test_a_driver_is_spared_only_if_the_others_have_the_time_and_is_back_for_the_next_round():
    town = load_sample("bike-town").replace(drivers=4, horizon=200)
    tight = started(town, Tuning())
    tight.anneal(3000, heat=0.1)
    assert (len(tight.best_routes()), tight.spare_tour(1.0)) == (3, None)

    searcher = started(town.replace(horizon=300), Tuning())
    searcher.build(tight.best_routes(), Shifts.LENIENT)
    searcher.do_without(searcher.spare_tour(1.0))
    searcher.forget_best()
    searcher.anneal(3000, heat=0.1)
    assert_sound(searcher)
    assert (searcher.has_complete_plan(), len(searcher.best_routes())) == (True, 2)
    searcher.build(tight.best_routes())
    assert len(searcher.routes()) == 3
