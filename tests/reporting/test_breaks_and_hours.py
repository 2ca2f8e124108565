"""What reports mean on a night with breaks and closed hours."""

import pytest

from relocation_core import Breaks, replay
from relocation_core.reporting.outlook import Outlook
from relocation_core.reporting.pace import _legs
from relocation_core.service.dispatch import Dispatch
from tests.desks import desk_of
from tests.model.test_timetable import night
from tests.nights import timed
from tests.reporting.outings import DATE, replan, report


@pytest.fixture
def drive(store, clock):
    """Two cars are loaded at s1 by minute 12, and unloaded at s2 by 24, or after a break. Reports come at `minutes`."""

    def driven(minutes, closed=None, **settings):
        scenario = night(closed, drivers=1, date=DATE, time_zone="UTC", **settings)
        plan = timed(scenario, [[("s1", 0), ("s2", 2), ("s0", 0)]], fingerprint=scenario.fingerprint)
        Dispatch(desk := desk_of(scenario, plan, store)).hand_out()
        for minute, station in zip(minutes, ("s1", "s2"), strict=False):
            clock(minute)
            report(desk, 1, station)
        return desk, Outlook(Dispatch(desk).logbook())

    return driven


def test_a_break_makes_nobody_late_and_is_no_part_of_the_pace(drive):
    _, outlook = drive([12, 47], breaks=Breaks(30, 23))
    assert (outlook.statuses[1].timing, outlook.finishes, outlook.troubles) == ("on time", {1: 57}, [])
    assert list(_legs(outlook.scenario, outlook.logbook)) == []


def test_time_lost_before_a_break_is_not_work_after_it(drive):
    desk, outlook = drive([22, 57], breaks=Breaks(30, 23))
    rest, _ = replan(desk)
    assert (outlook.troubles, rest.driver(1).begins, rest.driver(1).worked) == ([], 67, pytest.approx(22))


def test_time_lost_after_a_break_may_make_the_stretch_too_long(drive):
    _, outlook = drive([12, 59], breaks=Breaks(30, 23))
    assert outlook.troubles == ["Driver 1 will have worked about 34 min with no break by 23:09. The most is 30 min."]


def test_a_break_for_which_the_reports_leave_no_time_is_still_due(drive):
    desk, outlook = drive([12, 24], breaks=Breaks(30, 23))
    assert outlook.troubles == ["Driver 1 will have worked about 34 min with no break by 22:34. The most is 30 min."]
    rest, plan = replan(desk)
    assert (rest.driver(1).begins, rest.driver(1).worked) == pytest.approx((57, 10), abs=1e-3)
    assert plan.revision.happened[-1] == "Driver 1 has worked 24 min, and takes a break now, until 22:47."


def test_a_stop_that_will_be_reached_after_closing_is_told_and_planned_away(drive):
    desk, outlook = drive([22], {2: [[30, 480]]})
    assert outlook.troubles == [
        "Driver 1 will get to s2 (stop 2) at about 22:32, too late for its work: it is closed (22:30–06:00)."
    ]
    assert [each.take for each in outlook.expected] == [0]
    rest, plan = replan(desk)
    assert all(stop.work[0] >= 480 for stop in replay(rest, plan).stops[1] if stop.station == "s2" and stop.taken)


def test_a_driver_who_is_early_waits_for_the_opening(drive):
    _, outlook = drive([7], {2: [[None, 21]]})
    assert (outlook.statuses[1].timing, outlook.finishes, outlook.troubles) == ("5 min ahead", {1: 33}, [])
