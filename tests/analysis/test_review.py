from relocation_core.analysis.review import review
from relocation_core.editing.stations import change_station, remove_station
from tests.scenarios import line, plan_of, tour

SOLVED = line()
PLAN = plan_of(tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)), length=10)


def rules_broken(seen):
    return [violation.rule for violation in seen.replay.violations]


def test_new_names_and_a_new_shift_start_show_but_do_not_outdate_a_plan():
    seen = review(SOLVED, PLAN, change_station(SOLVED, "A", name="Harbour").replace(shift_start="23:00"))
    assert (seen.out_of_date, rules_broken(seen), seen.scenario.label("A")) == (False, [], "Harbour")


def test_an_edit_that_the_plan_survives_still_outdates_it():
    seen = review(SOLVED, PLAN, SOLVED.replace(drivers=5))
    assert (seen.out_of_date, rules_broken(seen)) == (True, [])


def test_the_plan_is_replayed_against_the_edit():
    assert rules_broken(review(SOLVED, PLAN, SOLVED.replace(horizon=8))) == ["horizon"]


def test_totals_that_differ_do_not_prevent_the_replay_and_targets_are_the_planner_s_own():
    seen = review(SOLVED, PLAN, change_station(SOLVED, "A", start=1))
    assert (seen.out_of_date, seen.as_solved, rules_broken(seen)) == (True, False, ["shortage", "target"])
    assert seen.replay.violations[1].message == "A ends with -1 cars, not 1."


def test_a_draft_too_broken_to_play_in_shows_the_plan_as_solved():
    seen = review(SOLVED, PLAN, remove_station(SOLVED, "depot"))
    assert (seen.out_of_date, seen.as_solved, seen.scenario, rules_broken(seen)) == (True, True, SOLVED, [])


def test_the_unrepaired_schedule_shows_what_was_wrong():
    slow = tour(
        1, ("depot", "depot", 0, 15, 0), ("depot", "A", 15, 17, 0), ("A", "B", 17, 20, 2), ("B", "depot", 20, 25, 0)
    )
    seen = review(SOLVED, PLAN.replace(unrepaired=(slow,)), SOLVED, unrepaired=True)
    assert (seen.out_of_date, rules_broken(seen)) == (False, ["horizon"])
