import dataclasses

import pytest

from benchmarks.cities import city
from benchmarks.rules import with_rules
from relocation_core import CrewMember, Rates, SolveOptions, load_plan, load_sample, replay, solve
from relocation_core.cli import main
from relocation_core.model.wording import even_sentence, headline
from relocation_core.solvers.keeping.held import sheet_of
from tests.scenarios import on_edges

TOWN = load_sample("bike-town")


def both(night, **choices):
    options = SolveOptions(**{"objective": night.usual_objective, "steps": 4000, "time_limit": 60} | choices)
    plain, even = solve(night, options), solve(night, dataclasses.replace(options, even=True))
    assert replay(night, even).violations == ()
    return plain, even


def star(stub):
    """Four errands of 100 from the depot, and a way of `stub` between two, so that three fit one tour of 300."""
    stations = {"depot": (None, 4, 0)} | dict.fromkeys("abcd", (1, 0, 1))
    edges = [*(("depot", name, 50) for name in "abcd"), ("a", "b", stub), ("b", "c", stub)]
    return on_edges(stations, edges, drivers=3, convoy=3, horizon=300)


@pytest.mark.parametrize(("stub", "length", "longest"), [(98, 398, 200), (90, 380, 280)])
def test_the_longest_tour_is_as_short_as_one_percent_allows(stub, length, longest):
    plan = solve(star(stub), SolveOptions(even=True, workers=1))
    assert (plan.total_length, plan.longest, plan.drivers_used) == (length, longest, 2)
    assert plan.lower_bound == 200 + 2 * stub
    assert (plan.status == "optimal") == (plan.uneven.longest == longest) == (length == plan.lower_bound)


def test_the_planner_is_told_what_it_cost_and_the_gap_is_the_even_plans():
    plan = solve(night := star(98), SolveOptions(even=True, workers=1))
    assert headline(night, plan).endswith("length 398, at most 0.6% above the shortest possible.")
    assert even_sentence(night, plan) == "Sharing the work cut the longest tour by 1 h 36, for 0.6% more length (2)."


def test_tours_that_stay_uneven_are_not_called_even():
    assert even_sentence(star(90), solve(star(90), SolveOptions(even=True, workers=1))) == (
        "Tours take 1 h 40 to 4 h 40: nothing more even was found within 1% of the length. "
        "A shorter horizon limits them all."
    )


@pytest.mark.parametrize("rules", ["", "breaks+closed"])
def test_the_same_drivers_share_the_night_for_at_most_one_percent(rules):
    night = with_rules(city(120).replace(horizon=300, drivers=8, rates=Rates(30, 20, 0.3)), rules, 0)
    plain, even = both(night, steps=8000)
    assert (even.uneven.value, even.uneven.longest) == (plain.value, plain.longest)
    assert even.value <= 1.01 * plain.value
    assert even.longest < plain.longest
    assert [tour.driver for tour in even.tours] == [tour.driver for tour in plain.tours]
    assert min(tour.minutes for tour in even.tours) >= 0.85 * even.longest


def test_a_short_shift_stays_short():
    plain, even = both(TOWN.replace(drivers=3, horizon=260, crew=[CrewMember(begins=30, until=130)]))
    assert even.is_complete
    assert even.longest <= plain.longest


def test_for_the_best_value_the_allowance_is_one_percent_of_the_cost():
    plain, even = both(TOWN.replace(rates=Rates(30, 20, 0.3, 30)), steps=8000)
    assert plain.drivers_used > 1
    assert even.longest < plain.longest
    assert even.net_cost <= plain.net_cost + 0.01 * plain.total_cost


def test_solving_again_does_not_spend_the_allowance_twice():
    plain, even = both(TOWN)
    again = even
    for seed in range(1, 4):
        again = solve(TOWN, SolveOptions(objective="cost", steps=40, seed=seed, even=True, start=again))
        assert again.value <= 1.01 * plain.value
        assert again.longest <= even.longest
        assert again.uneven


def test_a_kept_tour_stays_as_it_is():
    night = TOWN.replace(drivers=5, horizon=170)
    start = solve(night, SolveOptions(objective="cost", steps=4000))
    kept = min(start.tours, key=lambda tour: tour.minutes)
    plain, even = both(night, start=start, keep=(kept.driver,))
    assert even.kept == (kept.driver,)
    assert sheet_of(next(tour for tour in even.tours if tour.driver == kept.driver)) == sheet_of(kept)
    assert even.longest < plain.longest


def test_the_command_evens_out_and_the_file_keeps_what_that_cost(tmp_path, capsys):
    out = tmp_path / "plan.json"
    assert main(["solve", "bike-town", "--even", "--steps", "4000", "--quiet", "--out", str(out)]) == 0
    plan = load_plan(out)
    assert plan.uneven.longest > plan.longest
    assert even_sentence(TOWN, plan) in capsys.readouterr().out
