"""Requests, the sharing between settings, and the answer, on plans written out here."""

from dataclasses import replace

import pytest

from relocation_core.model.cost import Rates
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.sweeps.agenda import Agenda, Goal, starting_plan
from relocation_core.sweeps.answer import answer, main_line, percent, remarks
from relocation_core.sweeps.costs import cheapest, cost_sentence, costs
from relocation_core.sweeps.figures import SweepFigures
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import MAX_POINTS, Setting, SweepRequest, counts_from_text, horizons_from_text
from tests.scenarios import on_edges, plan_of, relay, tour

# Two arms of length 5 from the depot. On each, two cars go one step inwards.
FORK = on_edges(
    {"A": (2, 2, 0), "a": (2, 0, 2), "B": (2, 2, 0), "b": (2, 0, 2)},
    [("depot", "a", 4), ("a", "A", 1), ("depot", "b", 4), ("b", "B", 1)],
    drivers=3,
    convoy=2,
    horizon=12,
)


def arm(far, start=0):
    near = far.lower()
    return (
        ("depot", far, start, start + 5, 0),
        (far, near, start + 5, start + 6, 2),
        (near, "depot", start + 6, start + 10, 0),
    )


BOTH = plan_of(tour(1, *arm("A")), tour(3, *arm("B")), length=20)
ALONE = plan_of(tour(1, *arm("A"), *arm("B", 10)), length=20, objective="makespan")
HALF = plan_of(tour(1, *arm("A")), length=10, status="unknown", unserved={"B": 2, "b": -2})


def ledger_of(*results, drivers=(1, 2, 3), convoys=(2,), horizons=(12,)):
    ledger = Ledger(FORK, SweepRequest(drivers, convoys, horizons))
    for setting, plan in results:
        ledger.add(Setting(*setting), plan)
    return ledger


def verdicts(ledger):
    return [point.verdict for point in ledger.sweep().points]


@pytest.mark.parametrize(("text", "values"), [("1-3", (1, 2, 3)), (" 2, 4 – 5;8 ", (2, 4, 5, 8)), ("7", (7,))])
def test_counts_are_read(text, values):
    assert counts_from_text(text, "k") == values


@pytest.mark.parametrize("text", ["", "3-1", "1.5", "-2", "two", "1--3", "²", "9" * 5000, "1-999999999"])
def test_bad_counts_are_refused(text):
    with pytest.raises(InputError, match=r"^k: "):
        counts_from_text(text, "k")


def test_horizons_are_read_sorted_and_named():
    request = SweepRequest((1,), (5,), horizons_from_text("None, 240.0,90.5 240", "T"))
    assert [each.file_stem for each in request.settings] == ["k1-L5-T90.5", "k1-L5-T240", "k1-L5-Tnone"]
    with pytest.raises(InputError, match="not a number of minutes"):
        horizons_from_text("nan", "T")


def test_a_request_reports_all_its_problems():
    with pytest.raises(InputError) as error:
        SweepRequest((0,), (), (-1,), float("nan"), -1)
    assert len(error.value.problems) == 5


def test_the_size_of_a_sweep_is_limited():
    assert len(SweepRequest(tuple(range(1, 21)), tuple(range(1, 21)), (60,)).settings) == MAX_POINTS
    with pytest.raises(InputError, match="800 combinations"):
        SweepRequest(tuple(range(1, 21)), tuple(range(1, 21)), (60, 90))


def test_a_plan_serves_every_setting_that_it_fits():
    ledger = ledger_of(((3, 2, 12), BOTH), convoys=(1, 2), horizons=(9, 10))
    assert [point.setting[:3] for point in ledger.sweep().points if point.verdict == "works"] == [
        (2, 2, 10),
        (3, 2, 10),
    ]
    scenario, plan = ledger.sweep().open(FORK, ledger.sweep().points[-2])
    assert (scenario.drivers, [each.driver for each in plan.tours]) == (2, [1, 2])


def test_part_of_a_plan_serves_a_smaller_crew():
    sweep = ledger_of(((3, 2, 12), BOTH)).sweep()
    plan = sweep.open(FORK, sweep.points[0])[1]
    assert (plan.status, plan.total_length, plan.unserved) == ("unknown", 10, {"B": 2, "b": -2})


def test_tours_that_depend_on_each_other_are_not_parted():
    fetch = tour(1, ("depot", "A", 0, 3, 0), ("A", "H", 3, 6, 1), ("H", "depot", 6, 7, 0))
    bring = tour(2, ("depot", "H", 0, 1, 0), ("H", "H", 1, 6, 0), ("H", "B", 6, 9, 1), ("B", "depot", 9, 12, 0))
    ledger = Ledger(relay(), SweepRequest((1, 2), (3,), (12,)))
    ledger.add(Setting(2, 3, 12), plan_of(bring, fetch, length=14))
    assert [point.best.drivers_used for point in ledger.sweep().points] == [0, 2]


def test_a_plan_that_breaks_a_rule_is_not_taken():
    assert verdicts(ledger_of(((3, 1, 12), BOTH))) == ["untried"] * 3


def test_a_bound_holds_for_smaller_settings_only():
    sweep = ledger_of(((3, 2, 12), BOTH), ((2, 2, 12), Plan("unknown", unserved=unmoved(), lower_bound=20))).sweep()
    assert [point.lower_bound for point in sweep.points] == [20, 20, None]
    assert [sweep.open(FORK, point)[1].status for point in sweep.points] == ["unknown", "optimal", "feasible"]


def unmoved():
    return {station.id: station.surplus for station in FORK.stations if station.surplus}


def test_a_proof_holds_for_smaller_settings_only():
    ledger = ledger_of(horizons=(8, 9, 12))
    ledger.add_proof(Setting(2, 2, 9), "Too far.")
    assert verdicts(ledger) == ["impossible", "impossible", "untried"] * 2 + ["untried"] * 3
    assert ledger.sweep().points[0].reason.endswith("2 drivers, convoys of 2 and a horizon of 9 min. Too far.")


def test_a_bound_on_the_finish_rules_out_shorter_horizons_and_not_its_own():
    ledger = ledger_of(((1, 2, None), ALONE.replace(finish_bound=20)), drivers=(1,), horizons=(19, 20))
    assert verdicts(ledger) == ["impossible", "works"]


def test_a_finish_bound_proves_nothing_past_the_horizon_that_it_assumed():
    nothing = Plan("unknown", unserved=unmoved(), finish_bound=50)
    assert verdicts(ledger_of(((1, 2, 12), nothing), drivers=(1,), horizons=(11, 30))) == ["impossible", "untried"]


@pytest.mark.parametrize(
    ("results", "drivers", "sentence"),
    [
        ([], (1, 2), "There is no answer yet."),
        (
            [((3, 2, 12), BOTH), ((1, 2, 12), HALF.replace(status="infeasible"))],
            (1, 2, 3),
            "You need 2 drivers. 1 is proved too few, and would move 50% of the cars.",
        ),
        (
            [((3, 2, 12), BOTH), ((1, 2, 12), HALF)],
            (1, 2, 3),
            "2 drivers are enough. With 1 the best plan found moves 50% of the cars, but a full one is not ruled out.",
        ),
        ([((3, 2, 12), BOTH)], (3, 4), "2 drivers are enough. 1 was not tried."),
        (
            [((1, 2, 12), HALF.replace(status="infeasible"))],
            (1,),
            "It is proved impossible to move every car with up to 1 driver. The best plan found moves 50% of the cars.",
        ),
        (
            [((1, 2, 12), HALF)],
            (1,),
            "No full plan was found with up to 1 driver, but one is not ruled out. The best moves 50% of the cars.",
        ),
    ],
)
def test_the_answer_claims_only_what_is_proved(results, drivers, sentence):
    sweep = ledger_of(*results, drivers=drivers).sweep()
    assert answer(FORK, sweep, sweep.points) == sentence


def test_the_answer_names_its_horizon_and_what_another_would_give():
    sweep = ledger_of(((3, 2, 12), BOTH), ((1, 2, None), ALONE), horizons=(12, 30)).sweep()
    line = main_line(sweep, Setting.of(FORK))
    assert answer(FORK, sweep, line).startswith("With convoys of 2 and a horizon of 12 min, 2 drivers are enough.")
    assert remarks(FORK, sweep, line) == [
        "With a horizon of 20 min, 1 driver would do.",
        "It also works with 1 driver, convoys of 2 and a horizon of 30 min.",
    ]


def test_a_share_is_100_percent_only_with_every_car():
    assert [percent(share) for share in (0.999, 0.29, 1)] == ["99%", "29%", "100%"]


def test_cost_counts_the_drivers_who_drive_their_hours_and_the_distance():
    priced = costs(ledger_of(((3, 2, 12), BOTH), ((1, 2, 12), HALF)).sweep().points, Rates(100, 30, 2))
    assert [each.cost for each in priced] == [(200, 10, 40), (200, 10, 40)]
    assert (cheapest(priced).cost.total, cheapest(priced).point.setting.drivers) == (250, 2)


def test_time_goes_to_the_edge_and_none_to_a_crew_that_a_smaller_one_serves():
    sweep = ledger_of(((3, 2, 12), BOTH), drivers=(1, 2, 3, 4)).sweep()
    weights = {
        question.setting.drivers: w for question, w in Agenda(0.1, 9).weights(sweep).items() if question.aim == "best"
    }
    assert sorted(weights, key=lambda drivers: (-weights[drivers], drivers)) == [1, 2, 4]
    assert starting_plan(sweep, Goal(Setting(1, 2, 12), "best")).total_length == 20


def test_charts_tell_proved_from_not_found_and_each_mark_names_its_plan():
    ledger = ledger_of(((3, 2, 12), BOTH), ((1, 2, 12), HALF), ((1, 2, None), ALONE), convoys=(1, 2))
    ledger.add_proof(Setting(1, 1, 12), "Too slow.")
    sweep = ledger.sweep()
    figures = SweepFigures(FORK, sweep, sweep.line(2, 12))
    cells = {trace.name: (trace.text[0][0], [n for n, _ in trace.customdata]) for trace in figures.feasibility().data}
    assert cells == {
        "works": ("✓", [4, 5]),
        "impossible": ("✕", [0]),
        "not_found": ("?", [3]),
        "untried": ("…", [1, 2]),
    }
    marks = [
        mark for trace in figures.earliest().data if trace.customdata for mark in zip(trace.x, trace.y, strict=True)
    ]
    assert sorted(marks) == [(1, 20), (2, 10), (3, 10)]
    priced = costs(figures.line, Rates(30, 20, 0.3))
    assert figures.cost(priced, cheapest(priced)).layout.annotations[0].x == 2


def test_the_cost_line_counts_the_drivers_who_drive():
    night = FORK.replace(rates=Rates(per_driver=10, per_km=1))
    ledger = Ledger(night, SweepRequest((4,), (2,), (12,)))
    ledger.add(Setting(4, 2, 12), BOTH.replace(total_cost=40))
    best = cheapest(costs(ledger.sweep().points, night.rates))
    assert "with 2 drivers of the 4 on duty" in cost_sentence(night, best)[1]


def test_a_larger_convoy_never_shows_a_smaller_share_where_priorities_choose_the_plan():
    stations = [
        replace(s, priority=9, start=s.start // 2, target=s.target // 2) if s.id in "Aa" else s for s in FORK.stations
    ]
    ledger = Ledger(FORK.replace(stations=stations), SweepRequest((1,), (2, 3), (12,)))
    urgent = tour(1, *((*move[:4], move[4] // 2) for move in arm("A")))
    ledger.add(Setting(1, 2, 12), HALF.replace(tours=(tour(1, *arm("B")),), unserved={"A": 1, "a": -1}))
    ledger.add(Setting(1, 3, 12), HALF.replace(tours=(urgent,)))
    small, large = ledger.sweep().points
    assert (large.cars_moved, large.share_moved) == (
        1,
        pytest.approx(18 / 22),
    ) and large.share_moved >= small.share_moved
