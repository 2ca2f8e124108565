"""Operations on one saved night. Every solve is a real one."""

import threading

import pytest

from relocation_core import CrewMember, InputError, Mishaps, replay
from relocation_core.diagnosis.finding import find_fixes
from relocation_core.editing.targets import Rule, trip_targets
from relocation_core.editing.tonight import change_count, leave_out, undo_exception
from relocation_core.nights import edits
from relocation_core.nights.counting import with_counts
from relocation_core.nights.events import Counted
from relocation_core.nights.wording import side_effects
from relocation_core.service.desk import Desk
from relocation_core.solvers.options import Progress
from relocation_core.storage.store import Store
from tests import commuters
from tests.desks import desk_of
from tests.editing.test_tonight import crossed_plan, street
from tests.revised import three_errands


def stops(plan, driver):
    return [
        (m.destination, m.load) for tour in plan.tours if tour.driver == driver for m in tour.moves if not m.is_wait
    ]


def solved(desk, **choices):
    desk.plan(**{"time_limit": 1} | choices).run_here()
    return desk.run.plan


def mended(desk, *edit):
    desk.mend(*edit).run_here()
    return desk.run.plan


def restarted(desk):
    return Desk(Store(desk.workspace.store.folder).find(desk.workspace.id), desk.id)


def test_edits_made_at_once_all_hold(store):
    desk = desk_of(street(), store=store)
    tabs = [
        threading.Thread(target=restarted(desk).change, args=(edits.with_cells, {key: {"name": key * 2}}))
        for key in "ABCDE"
    ]
    for action in (threading.Thread.start, threading.Thread.join):
        for tab in tabs:
            action(tab)
    assert [s.name for s in desk.night.draft.stations[1:]] == ["AA", "BB", "CC", "DD", "EE"]


def test_a_rename_after_another_tab_s_replan_leaves_its_plan_valid():
    desk = desk_of(*three_errands(horizon=60))
    desk.replan(5, Mishaps(lost=(1,)), time_limit=1).run_here()
    night = restarted(desk).change(edits.with_cells, {"A": {"name": "Abbey"}})
    assert replay(night.scenario, night.plan).is_valid and night.plan.fingerprint == night.scenario.fingerprint
    assert (night.draft.now, night.system.draft.label("A"), night.system.draft.now) == (5, "Abbey", 0)
    desk.undo()
    assert (desk.night.draft.label("A"), desk.can_undo) == ("A", False)


def test_a_replan_of_a_plan_that_was_replaced_meanwhile_is_refused():
    desk = desk_of(*three_errands(horizon=60))
    seen = desk.run.id
    desk.replan(5, after=seen, time_limit=1).run_here()
    with pytest.raises(InputError, match="another plan meanwhile"):
        desk.replan(6, after=seen)


def test_an_edited_night_is_replanned_as_it_is_now_unless_its_plan_cannot_have_been_driven():
    desk = desk_of(*three_errands(horizon=60))
    desk.change(edits.with_cells, {"A": {"target": 1}, "B": {"target": 1}})
    desk.change(edits.with_settings, stop_time=1)
    with pytest.raises(InputError, match="cannot have been driven"):
        desk.replan(2)
    desk.undo()
    assert stops(desk.replan(2, time_limit=1).run_here(), 1)[0] == ("B", 1)


def test_a_solve_after_mends_is_a_revision_and_one_before_them_is_not():
    desk = desk_of(street(), crossed_plan())
    assert solved(desk).revision is None
    numbers = [mended(desk, change_count, "B", count).revision.number for count in (4, 2)]
    assert [*numbers, solved(desk, afresh=True).revision.number] == [1, 2, 3]


def test_a_replan_whose_job_was_killed_is_finished_by_the_next_solve():
    desk = desk_of(*three_errands(horizon=60))
    desk.replan(5, Mishaps(lost=(1,)))
    revision = solved(restarted(desk), afresh=True).revision
    assert (revision.number, revision.at, revision.happened[0], len(revision.done)) == (1, 5, "Ola drops out.", 3)


def test_a_replan_s_first_save_is_the_night_s_plan_after_the_server_is_killed():
    desk = desk_of(*three_errands(horizon=60))
    job = desk.replan(5, Mishaps(late={2: 3}))
    job.hear(Progress(0.1, "Searching", plan=job.options.start))
    run = restarted(desk).run
    assert (run.id, run.plan.revision.number, replay(run.scenario, run.plan).is_valid) == (job.id, 1, True)


def test_going_back_takes_back_a_replan_but_no_edit_and_no_number_comes_twice():
    desk = desk_of(*three_errands(horizon=60))
    first = desk.run
    desk.replan(5, Mishaps(lost=(1,)), time_limit=1).run_here()
    second = desk.run
    desk.change(edits.with_cells, {"A": {"name": "Abbey"}})
    desk.go_back(first)
    assert (desk.run.id, desk.night.scenario.fingerprint) == (first.id, first.scenario.fingerprint)
    assert desk.night.draft.label("A") == "Abbey"
    assert desk.replan(6, time_limit=1).run_here().revision.number == 2
    desk.go_back(second)
    assert restarted(desk).night.scenario.fingerprint == second.scenario.fingerprint


def test_undoing_an_exception_s_step_brings_back_the_plan_before_it():
    desk = desk_of(street(), crossed_plan())
    mended(desk, leave_out, "A")
    desk.undo()
    assert (desk.night.scenario, desk.run.plan) == (street(), crossed_plan())


def test_a_corrected_count_is_back_once_its_station_is():
    desk = desk_of(street())
    for edit in ((change_count, "C", 5), (leave_out, "C"), (undo_exception, "C")):
        desk.mend(*edit)
    assert restarted(desk).night.draft.station("C").start == 5


@pytest.mark.parametrize("method", ["auto", "reopt", "liftflow", "ten"])
def test_a_kept_tour_stays_under_every_method(method):
    desk = desk_of(street(), crossed_plan())
    desk.change(edits.with_kept, [1])
    assert stops(solved(desk, method=method, afresh=True), 1) == stops(crossed_plan(), 1)


def test_a_kept_tour_stays_when_a_fix_is_used():
    scenario, plan = three_errands(horizon=20)
    desk = desk_of(scenario, plan)
    desk.change(edits.with_kept, [2])
    short = desk.change(edits.with_settings, drivers=2).scenario
    fix = next(fix for fix in find_fixes(short, None, 3) if fix.change == "drivers")
    plan_after = desk.use_fix(short, fix).run_here()
    assert (plan_after.is_complete, plan_after.kept, stops(plan_after, 2)) == (True, (2,), stops(plan, 2))


def test_the_driver_who_was_chosen_last_is_the_one_kept():
    desk = desk_of(street(), crossed_plan())
    desk.change(edits.with_kept, [2])
    solved(desk)
    for drivers in ([], [1]):
        desk.change(edits.with_kept, drivers)
    assert solved(restarted(desk)).kept == (1,)


@pytest.mark.parametrize("crew", [(), [CrewMember(name=name) for name in ("Ola", "Kari", "Per")]])
def test_a_kept_tour_follows_its_driver_when_a_row_above_is_deleted(crew):
    scenario, plan = three_errands(horizon=60)
    desk = desk_of(scenario.replace(crew=crew), plan)
    desk.change(edits.with_kept, [2])
    desk.change(edits.with_crew_cells, {}, [{"name": "New"}], {1})
    after = solved(restarted(desk))
    assert (after.kept, stops(after, 1)) == ((1,), stops(plan, 2))
    desk.undo()
    assert (desk.night.kept, stops(desk.night.plan, 2)) == ((2,), stops(plan, 2))


def test_the_crew_of_the_rest_of_a_night_is_tonight_s_and_no_station_goes():
    desk = desk_of(*three_errands(horizon=60))
    desk.replan(5, time_limit=1).run_here()
    night = desk.change(edits.with_settings, drivers=4, horizon=90, name="Errands")
    assert (night.draft.drivers, night.system.draft.drivers, night.system.draft.horizon) == (4, 3, 60)
    for change in ((edits.with_cells, {}, (), {"A"}), (edits.with_crew_cells, {}, (), {1})):
        with pytest.raises(InputError, match="under way"):
            desk.change(*change)


def test_a_target_typed_under_trips_is_pinned_and_outlasts_new_counts():
    desk = desk_of(trip_targets(commuters.town()))
    before, after = desk.night, desk.change(edits.with_cells, {"park": {"target": 3}})
    assert list(side_effects(before, after)) == ["Pinned: Park. The rule “From trips” leaves what is pinned as it is."]
    assert desk.change(with_counts, Counted(), {"home": 9, "work": 3}, {}).scenario.station("park").target == 3


def test_a_target_typed_under_another_rule_ends_it_with_the_targets_as_they_read():
    desk = desk_of(street())
    desk.change(edits.with_targets, Rule())
    before = desk.change(with_counts, Counted(), dict.fromkeys("ABCDE", 1), {})
    after = desk.change(edits.with_cells, {"A": {"target": 2}})
    assert "no longer sets them" in next(side_effects(before, after))
    assert [s.target for s in after.system.draft.stations[1:]] == [2, 1, 1, 1, 1]
