"""A plan is mended after a change at one station, before the night or in mid-shift."""

import pytest

from relocation_core.editing.tonight import change_count, exceptions, leave_out, undo_exception
from relocation_core.importing.counts import import_counts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.plan import Revision
from relocation_core.model.replay import replay
from relocation_core.replanning.mending import KeptInTheWay, mend, revision_on_solving_again
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.remainder import rest_of_night
from relocation_core.solvers.options import SolveOptions
from tests.editing.test_tonight import crossed_plan, street
from tests.nights import timed


def without_a():
    night = leave_out(street(), "A", crossed_plan().tours)
    return night, timed(night, [[("D", 0), ("C", 2), ("depot", 0)]])


def test_a_change_that_changes_nothing_needs_no_mend():
    assert mend(street(), crossed_plan(), change_count, "A", 5) is None


def test_a_kept_tour_s_station_cannot_be_left_out():
    with pytest.raises(KeptInTheWay, match="it has work at A"):
        mend(street(), crossed_plan(), leave_out, "A", keep=[1])


def test_a_mend_of_a_re_planned_night_remembers_what_is_done():
    rest = rest_of_night(street(), crossed_plan(), 1)
    mending = mend(rest.scenario, rest.start.replace(revision=rest.revision), leave_out, "E")
    assert rest.done and mending.revision == Revision(
        1, rest.done, rest.start.tours, 2, ("E is left out, with its 1 car.",)
    )
    assert mending.options.steady and undo_exception(mending.scenario, "E") == rest.scenario


def test_a_station_stays_out_through_a_re_plan_and_comes_back_with_its_fresh_count():
    night, plan = without_a()
    rest = rest_of_night(night, plan, 1, Mishaps(counts={"A": 4}))
    assert rest.scenario.station("A").is_left_out and replay(rest.scenario, rest.start).is_valid
    assert undo_exception(rest.scenario, "A").station("A").start == 4


def test_the_next_counts_end_the_exceptions():
    night = change_count(without_a()[0], "B", 4)
    updated = import_counts(
        night, [Reading("counts.csv", (street().station("B"),), "", True, False, ImportReport())]
    ).draft
    assert not exceptions(updated) and updated.as_scenario() == street()


@pytest.mark.parametrize(("at", "keep", "number"), [(None, (), None), (None, (1,), 2), (5, (), 2)])
def test_solving_again_is_a_revision_unless_the_whole_night_starts_afresh(at, keep, number):
    plan = crossed_plan().replace(revision=Revision(at))
    revision = revision_on_solving_again(plan, SolveOptions(start=plan, keep=keep))
    assert (revision and revision.number) == number
