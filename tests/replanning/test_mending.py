"""A plan is mended after a change at one station, before the night or in mid-shift."""

import pytest

from relocation_core.editing.tonight import change_count, exceptions, leave_out, undo_exception
from relocation_core.importing.counts import import_counts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.plan import Revision
from relocation_core.model.replay import replay
from relocation_core.nights.night import night_from_scenario
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.orders import KeptInTheWay, order_for, with_exception
from relocation_core.replanning.remainder import rest_of_night, with_mishaps
from tests.editing.test_tonight import crossed_plan, street
from tests.nights import timed


def planned(**changes):
    return night_from_scenario(street(), crossed_plan().replace(**changes))


def test_a_change_that_changes_nothing_needs_no_mend():
    assert with_exception(night := planned(), change_count, "A", 5) is night


def test_a_kept_tour_s_station_cannot_be_left_out():
    with pytest.raises(KeptInTheWay, match="it has work at A"):
        order_for(with_exception(planned(kept=(1,)), leave_out, "A"))


def test_a_mend_of_a_re_planned_night_remembers_what_is_done():
    rest = rest_of_night(street(), crossed_plan(), 1)
    night = night_from_scenario(rest.scenario, rest.start.replace(revision=rest.revision))
    mended = with_exception(night, leave_out, "E")
    said = ("E is left out, with its 1 car.",)
    assert rest.done and order_for(mended).revision == Revision(1, rest.done, rest.start.tours, 2, said)
    assert with_exception(mended, undo_exception, "E").scenario == rest.scenario


def test_a_station_stays_out_through_a_re_plan_and_comes_back_with_its_fresh_count():
    scenario = with_exception(planned(), leave_out, "A").scenario
    night = night_from_scenario(scenario, timed(scenario, [[("D", 0), ("C", 2), ("depot", 0)]]))
    order = order_for(rest := with_mishaps(night, 1, Mishaps(counts={"A": 4})))
    assert order.scenario.station("A").is_left_out and replay(order.scenario, order.options.start).is_valid
    assert with_exception(rest, undo_exception, "A").draft.station("A").start == 4


def test_the_next_counts_end_the_exceptions():
    night = with_exception(with_exception(planned(), leave_out, "A"), change_count, "B", 4)
    updated = import_counts(night, [Reading("counts.csv", (street().station("B"),), "", True, False, ImportReport())])
    assert not exceptions(updated.draft) and updated.night.scenario == street()


@pytest.mark.parametrize(("revision", "number"), [(None, None), (Revision(None), 2), (Revision(5, number=3), 4)])
@pytest.mark.parametrize("afresh", [False, True])
def test_once_a_plan_is_a_revision_so_is_every_later_one(revision, number, afresh):
    revised = order_for(planned(revision=revision), afresh=afresh).revision
    assert (revised and revised.number) == number
