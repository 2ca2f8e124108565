import pytest

from relocation_core.importing.counts import import_counts
from relocation_core.model.errors import InputError
from relocation_core.storage.remainders import open_remainder, origin, whole_night
from tests.revised import replanned_workspace, revised_errands, three_errands


def names(workspace, kind):
    return sorted(entry.name for entry in workspace.entries(kind))


def test_the_whole_night_stays_as_it_was_through_two_replans(store):
    workspace = replanned_workspace(store)
    night, first = whole_night(workspace), workspace.current_run()
    open_remainder(workspace, first.scenario.replace(now=7), first)
    assert origin(workspace) == (night, first.id)
    assert workspace.draft(night).as_scenario() == three_errands()[0]
    assert names(workspace, "scenarios") == ["Errands", "Errands, from 22:05", "Errands, from 22:07"]
    assert names(workspace, "runs") == [
        "Errands, from 22:05: revision 1, k 3, L 2, no horizon, until the re-plan at 22:07",
        "Errands: k 3, L 2, no horizon, until the re-plan at 22:05",
    ]


def test_the_earlier_plan_opens_with_the_whole_night(store):
    workspace = replanned_workspace(store)
    night, earlier = origin(workspace)
    workspace.open_run(earlier)
    assert (workspace.scenario_id(), origin(workspace)) == (night, None)
    assert workspace.current_run().plan.tours == three_errands()[1].tours


def test_copies_of_a_remainder_lead_back_too(store):
    workspace = replanned_workspace(store)
    found, rest, run = origin(workspace), workspace.scenario_id(), workspace.current_run()
    workspace.set_draft(workspace.draft().replace(stop_time=3))
    workspace.open_run(run.id)
    assert workspace.scenario_id() != rest and origin(workspace) == found
    workspace.open_scenario(workspace.duplicate("scenarios", rest))
    assert origin(workspace) == found


def test_any_plan_for_a_remainder_knows_what_is_done(store):
    workspace = replanned_workspace(store)
    rest, plan = revised_errands()
    assert workspace.run(workspace.save_run(rest, plan.replace(revision=None))).plan.revision == plan.revision


def test_without_its_whole_night_a_remainder_takes_no_counts(store):
    workspace = replanned_workspace(store)
    workspace.delete("scenarios", whole_night(workspace))
    with pytest.raises(InputError, match="only the rest of a night"):
        import_counts(workspace.draft(whole_night(workspace)), [])
