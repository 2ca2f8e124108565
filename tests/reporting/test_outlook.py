"""What reports mean for the rest of the night, for a re-plan, and in the morning."""

import math

import pytest

import relocation_core as core
from relocation_core.model.errors import InputError
from relocation_core.reporting.figures import live_scene, reports_gantt
from relocation_core.reporting.files import morning_file
from relocation_core.reporting.outlook import Outlook
from relocation_core.service.dispatch import Dispatch
from tests.desks import desk_of
from tests.nights import TRICKY_NAMES, relay_night
from tests.reporting.outings import replan, report, stops_of


def outlook(desk):
    return Outlook(Dispatch(desk).logbook())


def test_a_driver_is_told_their_own_work_and_what_should_stand_there_afterwards(relay):
    told = [(stop["station"], stop["take"], stop["standing"], stop["time"]) for stop in stops_of(relay, 2)]
    assert told == [
        ("old-town", 2, 1, "22:15"),
        ("market", -2, 2, "22:20"),
        ("bridge", 1, 0, "22:45"),
        ("airfield", -1, 1, "23:05"),
    ]
    assert stops_of(relay, 2)[2]["before"] == ["Bridge: wait for another driver, who brings 1 car at 22:45."]


def test_a_night_that_goes_to_plan_has_no_trouble(relay, clock):
    for call in sorted((e.call for e in Dispatch(relay).logbook().entries), key=lambda call: call.order):
        clock(call.ends)
        report(relay, call.driver, call.station)
        assert (outlook(relay).troubles, outlook(relay).statuses[call.driver].timing) == ([], "on time")
    morning = Dispatch(relay).morning()
    assert morning.headline == "Drivers reported 10 of 10 stops, and moved 6 of 6 cars."
    assert morning.remarks == ["By the reports, no station is off target."]


def test_a_late_driver_breaks_a_handover_and_thereby_the_other_s_shift(relay, clock):
    clock(22)
    report(relay, 1, "orchard")
    assert outlook(relay).statuses[1].timing == "12 min behind"
    assert outlook(relay).troubles[-2:] == [
        "Driver 2 will have to wait about 12 min longer at Bridge (stop 3) for driver 1, who is late for the handover.",
        "Driver 2 will be back at about 23:47, 12 min after the end of the shift.",
    ]


def test_a_short_pickup_breaks_the_drop_and_the_other_driver_s_pickup(relay, clock):
    clock(15)
    report(relay, 2, "old-town", 1)
    assert outlook(relay).troubles == [
        "Driver 2 will have only 1 of the 2 cars to drop at Market (stop 2).",
        "Driver 1 will find only 1 of the 2 cars to take at Market (stop 2).",
    ]
    report(relay, 2, "old-town", undo=True)
    assert (outlook(relay).troubles, "took" in stops_of(relay, 2)[0]) == ([], False)


@pytest.mark.parametrize(("told", "left"), [({}, 2), ({"standing": 1}, 1)])
def test_a_re_plan_starts_from_the_true_load_and_from_what_was_left_standing(relay, clock, told, left):
    clock(16)
    report(relay, 2, "old-town", 1, **told)
    rest, plan = replan(relay)
    assert (rest.now, rest.driver(2).load, rest.station("old-town").start) == (16, 1, left)
    assert core.replay(rest, plan).is_valid and outlook(relay).troubles == []
    assert (Dispatch(relay).tour(2)["revision"], Dispatch(relay).tour(2)["aboard"]) == (1, 1)


def test_a_report_against_the_older_revision_still_counts(relay, clock):
    orchard = stops_of(relay, 1)[0]
    clock(16)
    report(relay, 2, "old-town")
    replan(relay)
    assert Dispatch(relay).tour(1)["aboard"] == 1
    report(relay, 1, orchard, 0, age=360)
    assert Dispatch(relay).tour(1)["aboard"] == 0
    assert Dispatch(relay).logbook().differences == [
        "Driver 1 skipped Orchard (stop 1 of the first plan), where 1 was planned."
    ]
    assert (Dispatch(relay).morning().off_target, Dispatch(relay).logbook().reports[-1].minute) == ({"orchard": 1}, 10)


def test_a_load_that_was_phoned_in_is_not_corrected_again_by_its_late_report(relay, clock):
    old_town = stops_of(relay, 2)[0]
    relay.replan(17, core.Mishaps(aboard={2: 1}), steps=200).run_here()
    report(relay, 2, old_town, 1)
    assert (Dispatch(relay).tour(2)["aboard"], outlook(relay).statuses[2].aboard) == (1, 1)


def test_a_report_outlasts_the_planner_s_going_back_on_its_plan(relay, clock):
    first = relay.run
    clock(12)
    replan(relay)
    revised = stops_of(relay, 2)[0]
    relay.go_back(first)
    report(relay, 2, revised, 1)
    assert [stop.get("took") for stop in stops_of(relay, 2)] == [1, None, None, None]


def test_the_morning_has_the_whole_night_and_never_takes_an_unreported_stop_for_done(relay, clock):
    clock(10)
    report(relay, 1, "orchard")
    clock(30)
    report(relay, 1, "university")
    replan(relay)
    morning = Dispatch(relay).morning()
    assert (morning.figures["moved_planned"], morning.figures["moved_reported"]) == (6, 1)
    assert (morning.figures["stops_reported"], morning.stock["orchard"], morning.stock["old-town"]) == (2, 1, None)
    assert [row["Done"] for row in morning.stop_rows()][:3] == ["22:10 took 1", "unknown", "22:30 dropped 3"]
    relay.workspace.store.outings.set_counts(relay.id, {"old-town": 3, "orchard": 1})
    assert Dispatch(relay).morning().off_target == {"old-town": 2}


def test_a_trial_by_day_has_no_times_and_a_silent_driver_is_not_called_late(relay, clock):
    clock(-400)
    report(relay, 1, "orchard")
    status = outlook(relay).statuses[1]
    assert (status.delay, status.is_silent(30), status.is_silent(40), outlook(relay).troubles) == (
        None,
        False,
        True,
        [],
    )


def test_a_note_stays_text_in_the_report_and_on_the_charts(relay):
    report(relay, 1, "orchard", note=TRICKY_NAMES[1])
    logbook = Dispatch(relay).logbook()
    assert TRICKY_NAMES[1] in logbook.differences[0]
    drawn = live_scene(Outlook(logbook)).json + str(reports_gantt(logbook).data)
    assert "<img src=x" not in drawn + morning_file(Dispatch(relay).morning(), "html").decode()


def test_only_a_sample_is_driven_by_a_simulated_crew_and_its_reports_say_so(relay, store):
    Dispatch(relay).simulate(20)
    assert 0 < len(Dispatch(relay).logbook().reports) < 10
    Dispatch(relay).simulate(math.inf)
    morning = Dispatch(relay).morning()
    assert (morning.figures["stops_unknown"], morning.as_dict()["simulated"]) == (0, True)
    assert morning.logbook.differences and "simulated" in morning.remarks[0]
    with pytest.raises(InputError, match="Only a sample"):
        Dispatch(desk_of(*relay_night(), store)).simulate(20)
