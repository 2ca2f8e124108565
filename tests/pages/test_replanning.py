"""Re-planning on the screens."""

import pytest

from relocation_core import CrewMember, Rates, Station, add_system, plan_night, replan
from relocation_core.service.systems import routine_of
from relocation_core.storage.lists import entries
from tests.feeds import town
from tests.nights import timed
from tests.pages.screens import app_on, labelled, opened, said
from tests.revised import revised_errands, three_errands
from tests.scenarios import line


def form(time):
    app, desk = opened("pages/4_Plan.py", *three_errands(horizon=60))
    app.button(key="replan").click().run()
    app.text_input(key="replan_time").set_value(time)
    return app, desk


def test_a_dropout_and_a_joiner_reach_the_solve_and_there_is_a_way_back(started):
    app, desk = form("22:05")
    app.multiselect(key="replan_lost").select(1)
    app.toggle(key="replan_joins").set_value(True).run()
    labelled(app.text_input, "Name").set_value("Per")
    labelled(app.text_input, "Joins at").set_value("22:20")
    labelled(app.text_input, "Works until").set_value("22:50")
    app.button(key="replan_go").click().run()
    [job] = started
    assert job.options.steady and job.order.revision.happened[:2] == ("Ola drops out.", "Per joins at 22:20.")
    assert (desk.night.scenario.now, desk.night.scenario.driver(4).until) == (5, 50)
    assert "Revision 1, from 22:05" in said(app.markdown)
    app.session_state["plan_view"] = "Gantt chart"
    assert "now 22:05" in app.run().get("plotly_chart")[0].proto.spec
    labelled(app.button, "Earlier plan").click().run()
    assert desk.run.plan.revision.number == 1
    labelled(app.button, "Go back to this plan").click().run()
    assert (desk.night.draft.now, desk.run.plan.revision, len(entries(desk.workspace, "nights"))) == (0, None, 1)


def test_a_replan_with_no_mishap_changes_no_sheet_just_as_in_a_program(started):
    stations = [Station("depot", 1), Station("A", 2, 2, 0), Station("B", 2, 0, 2)]
    night = line(stations=stations, crew=[CrewMember(underway=True)] * 2, rates=Rates(per_driver=100))
    old = timed(night, [[("A", 0), ("B", 1), ("depot", 0)]] * 2, objective="cost", total_cost=200)
    app, desk = opened("pages/4_Plan.py", night, old)
    app.button(key="replan").click().run()
    app.text_input(key="replan_time").set_value("22:00")
    app.button(key="replan_go").click().run()
    assert "No sheet changes." in said(app.markdown) and desk.run.plan.tours == replan(night, old, 0)[1].tours


@pytest.mark.parametrize(("time", "refusal"), [("soon", "no time of day"), ("23:30", "after the night's end")])
def test_a_bad_time_is_explained_and_nothing_is_saved(started, time, refusal):
    app, desk = form(time)
    app.button(key="replan_go").click().run()
    assert refusal in said(app.warning)
    assert (started, desk.night.is_under_way) == ([], False)


def test_fresh_counts_go_into_the_rest_and_the_next_night_s_into_the_whole(started):
    app, desk = form("22:05")
    app.toggle(key="replan_counted").set_value(True).run()
    assert app.button(key="replan_go").disabled
    app.file_uploader(key="replan_upload").set_value([("now.csv", b"id,cars\nA,1\n", "text/csv")]).run()
    app.button(key="replan_go").click().run()
    assert (desk.night.draft.station("A").start, desk.night.own.station("A").start) == (1, 2)

    app.switch_page("pages/1_Import.py").run()
    app.radio(key="import_purpose").set_value("counts")
    app.file_uploader[0].set_value([("next.csv", b"id,cars\nA,3\nC,1\n", "text/csv")]).run()
    labelled(app.button, "Update the counts").click().run()
    following = desk.workspace.store.nights.load(desk.workspace.last_opened()).draft
    assert (following.station("A").start, following.crew) == (3, three_errands()[0].crew)
    assert desk.night.draft.station("A").start == 1


def test_the_delay_test_leads_to_the_form_filled_in():
    app, _ = opened("pages/7_Present.py", *three_errands())
    app.session_state["present_view"] = "What if a driver is late?"
    app.run()
    labelled(app.selectbox, "Who is late").select(2)
    app.number_input(key="late_minutes").set_value(25)
    app.session_state["present_view"] = "What if a driver is late?"
    app.run()
    labelled(app.selectbox, "Held up at").select(1)
    app.session_state["present_view"] = "What if a driver is late?"
    labelled(app.button, "Re-plan with this delay").click().run()
    assert (app.text_input(key="replan_time").value, app.multiselect(key="replan_late").value) == ("22:29", [2])
    assert app.number_input(key="replan_late_2").value == 25


@pytest.mark.parametrize("page", ["1_Import", "2_Stations", "3_Solve", "5_What_if", "6_Compare", "7_Present"])
def test_the_other_screens_open_on_the_rest_of_a_night(page):
    app, _ = opened(f"pages/{page}.py", *revised_errands())
    assert app.title and not app.exception and not app.warning


def test_a_replan_after_the_last_return_leaves_the_way_back(started):
    app, _ = form("22:30")
    app.button(key="replan_go").click().run()
    assert "no driver is needed" in said(app.subheader) and labelled(app.button, "Earlier plan")


def test_a_true_load_and_a_typed_count_are_taken_and_the_fleet_s_change_comes_first(started):
    app, desk = form("22:05")
    app.multiselect(key="replan_lost").select(1)
    app.multiselect(key="replan_late").select(3)
    app.multiselect(key="replan_told").select(2)
    app.toggle(key="replan_counted").set_value(True).run()
    app.selectbox(key="replan_done_2").select(1)
    app.number_input(key="replan_aboard_2").set_value(1)
    app.multiselect(key="replan_typed").select("F").run()
    app.number_input(key="replan_count_F").set_value(2).run()
    fleet = "The fleet is now 7 cars, 1 more than the plan has."
    assert said(app.warning).lstrip("- ").startswith(fleet)
    app.button(key="replan_go").click().run()
    assert (desk.night.draft.driver(2).load, desk.night.draft.station("F").start) == (1, 2)
    line = next(each for each in map(said, zip(app.markdown)) if "Revision 1" in each)
    assert all(words in line for words in (fleet, "Ola drops out.", "Driver 3 is 15 min"))


def test_a_loaded_driver_cannot_be_taken_off_duty_by_lowering_k():
    app, desk = opened("pages/3_Solve.py", *revised_errands())
    labelled(app.number_input, "Drivers (k)").set_value(2).run()
    assert desk.night.draft.drivers == 3
    assert "Driver 3 is still out, with 2 aboard, and cannot be taken off duty." in said([*app.toast, *app.warning])


def test_the_form_fetches_the_saved_feed(feed, started):
    routine = routine_of(system := add_system(town(), feed=feed.address))
    scenario, _ = plan_night(system, time_limit=1)
    app = app_on("pages/4_Plan.py", w=routine.workspace.id, n=routine.desk_on(routine.tonight()).id)
    app.button(key="replan").click().run()
    app.toggle(key="replan_counted").set_value(True).run()
    labelled(app.button, "Fetch your feed").click().run()
    assert f"Counts for {scenario.station_count} of {scenario.station_count} stations." in said(app.caption)
