from relocation_core import Breaks
from relocation_core.nights.counting import next_night, with_counts
from relocation_core.nights.edits import with_cells, with_settings
from relocation_core.nights.events import Counted
from tests.desks import desk_of
from tests.nights import closing_night
from tests.pages.screens import app_on, labelled, opened, said
from tests.scenarios import line


def test_closed_hours_are_typed_into_the_panel_or_refused():
    app, desk = opened("pages/2_Stations.py", line())
    app.selectbox(key="station_finder").select("A").run()
    labelled(app.text_input, "Closed").input("11:30pm to 6am").run()
    assert labelled(app.text_input, "Closed").value == "23:30–06:00"
    labelled(app.text_input, "Closed").input("late").run()
    assert said(app.toast).startswith("Closed hours of A: 'late' cannot be read as hours. Write them as")
    assert desk.night.draft.station("A").closed == ((90, 480),)
    labelled(app.text_input, "Closed").input("").run()
    assert desk.night.draft == line().as_draft()


def test_hours_and_notes_outlast_counts_and_nights_and_keep_their_clock_times():
    desk = desk_of(line())
    desk.change(with_counts, Counted(), {"A": 2, "B": 1}, {})
    desk.change(with_cells, {"A": {"closed_hours": "from 23.30", "note": "Gate 12"}})
    desk.change(with_counts, Counted(), {"A": 1, "B": 2}, {})
    desk.change(with_settings, shift_start="23:00")
    station = next_night(desk.night, "2031-05-06").draft.station("A")
    assert (station.closed_hours, station.closed, station.note) == ("from 23:30", ((30, None),), "Gate 12")
    desk.undo()
    assert desk.night.draft.station("A").closed == ((90, None),)


def test_breaks_are_set_in_the_crew_s_fold_and_the_plan_says_what_has_changed():
    app, desk = opened("pages/3_Solve.py", *closing_night())
    app.session_state["crew_fold"] = True
    app.run().session_state["crew_fold"] = True
    labelled(app.number_input, "After at most").set_value(90).run()
    assert desk.night.system.draft.breaks == Breaks(90, 30)
    desk.change(with_cells, {"mall": {"closed_hours": None, "name": "Arcade"}})
    assert said(app_on("pages/4_Plan.py", w=desk.workspace.id).error) == (
        "**Out of date.** Changed: Breaks (30 min after at most 2 h 00 of work → 30 min after at most 1 h 30 of work) "
        "and Station Mall: closed hours (23:30–06:00 → none). "
        "Replayed against the edited scenario, it has 1 violation, listed on the timeline."
    )
