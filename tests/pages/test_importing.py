"""Import and Stations, off the usual order of work."""

import pytest

from relocation_core.formats.samples import load_sample
from relocation_core.importing.counts import with_invented_counts
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.fleet import with_spread_fleet
from relocation_core.nights.edits import with_cells, with_settings
from relocation_core.service.desk import Desk
from tests.pages.screens import app_on, labelled, opened, said
from tests.scenarios import line

LIST = b"id,name,lat,lon,capacity\nh,Hill,45.78,3.08,10\nv,Valley,45.77,3.09,10\nq,Quiet,45.77,3.08,10"
COUNTS = b"id,bikes\nh,0\nv,10\nq,5"
TRIPS = "started_at,ended_at,start_station_id,end_station_id\n" + "".join(
    f"2025-03-{day:02} 08:{minute},2025-03-{day:02} 08:{minute + 9},h,v\n"
    for day in range(3, 24)
    for minute in range(10, 16)
)


def upload(app, *files):
    return app.file_uploader[0].set_value([(name, data, "text/csv") for name, data in files]).run()


def imported(*files):
    app, desk = opened("pages/1_Import.py", line())
    labelled(upload(app, *files).button, "Use these stations").click().run()
    return app, Desk(desk.workspace, desk.workspace.last_opened())


def count(desk):
    app = app_on("pages/1_Import.py", w=desk.workspace.id, n=desk.id)
    app.radio(key="import_purpose").set_value("counts")
    labelled(upload(app, ("counts.csv", COUNTS)).button, "Update the counts").click().run()
    return app, Desk(desk.workspace, desk.workspace.last_opened())


def on_targets(app):
    app.session_state["import_step"] = app.tabs[1].label
    return app.run()


def test_trips_are_dropped_with_a_list_and_give_the_targets_once_there_are_counts():
    app, desk = imported(("list.csv", LIST), ("trips.csv", TRIPS.encode()))
    assert desk.night.draft.demand and not any(station.start for station in desk.night.draft.stations)
    assert "next to nothing" not in said(on_targets(app).markdown)
    app, desk = count(desk)
    assert desk.night.draft.station("h").least > desk.night.draft.station("v").most
    assert on_targets(app).button(key="targets_trips").label == "In use"


def test_trips_alone_give_the_stations_that_they_place():
    header, *rows = TRIPS.splitlines()
    placed = [f"{header},start_lat,start_lon,end_lat,end_lon", *(f"{row},45.78,3.08,45.77,3.09" for row in rows)]
    draft = imported(("trips.csv", "\n".join(placed).encode()))[1].night.draft
    assert draft.station("v").lon == 3.09 and set(draft.demand.stations) == {"h", "v"}


@pytest.mark.parametrize("assume", [lambda night: with_spread_fleet(night, 15), with_invented_counts])
def test_real_counts_get_a_crew_of_their_own(assume):
    _, desk = imported(("list.csv", LIST))
    desk.change(with_settings, convoy_capacity=1, handling_time=60)
    desk.change(assume)
    before, after = desk.night.draft, count(desk)[1].night.draft
    assert before.drivers < after.drivers == with_workable_crew(after).drivers


def test_a_rule_is_chosen_before_the_counts_and_is_still_in_use_after_them():
    app, desk = imported(("list.csv", LIST))
    on_targets(app).button(key="targets_band").click()
    on_targets(app)
    app, desk = count(desk)
    assert [on_targets(app).button(key=f"targets_{key}").label for key in ("band", "proportional")] == ["In use", "Use"]


def test_real_counts_end_the_name_of_invented_ones_and_undo_takes_the_report_away():
    app, desk = imported(("list.csv", LIST))
    labelled(app.button, "Try it with invented counts").click().run()
    assert desk.night.draft.name == "list (invented counts)"
    app, desk = count(desk)
    assert desk.night.draft.name == "list" and "Import report" in str(on_targets(app))
    labelled(app.button, "Undo").click()
    assert "Import report" not in str(on_targets(app))


def test_undo_leaves_a_name_that_was_given_under_saved():
    app, desk = opened("pages/2_Stations.py", load_sample("village"))
    own = desk.night.draft.stations[1]
    desk.change(with_cells, {own.id: {"name": "Mill"}})
    desk.workspace.rename("systems", desk.system_id, "My town")
    labelled(app.run().button, "Undo").click().run()
    assert (desk.night.draft.name, desk.night.draft.stations[1].name) == ("My town", own.name)


def test_a_search_with_no_match_says_so():
    app, desk = opened("pages/8_Saved.py", line())
    for _ in range(12):
        desk.workspace.duplicate("systems", desk.system_id)
    app.run().text_input[0].set_value("zebra").run()
    assert "zebra" in said([*app.markdown, *app.caption, *app.info])
