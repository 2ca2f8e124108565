"""Dated nights on the screens: the routine, Saved, and looking at a plan that is not the night's."""

import relocation_core as core
from pages.widgets.common.state import queue
from relocation_core.cli import main
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.home import data_folder
from relocation_core.nights.edits import with_settings
from relocation_core.service.systems import routine_of
from relocation_core.storage.lists import entries
from tests.editing.test_tonight import crossed_plan, street
from tests.feeds import site, town
from tests.pages.screens import app_on, labelled, opened, said
from tests.revised import three_errands


def test_screen_command_and_api_make_the_same_plan(feed, tmp_path):
    systems = [core.add_system(town(), feed=feed.address, time_zone="Europe/Oslo") for _ in range(3)]
    routine = routine_of(systems[0])
    app = app_on("app.py", w=routine.workspace.id)
    labelled(app.button, "Plan tonight").click().run()
    [job] = [job for job in queue().jobs(routine.workspace) if isinstance(job, SolveJob)]
    assert job.wait(120) and main(["night", "plan", systems[1], "--out", str(tmp_path)]) == 0
    run = routine.desk_on(routine.tonight()).run
    written = core.load_scenario(tmp_path / "scenario.json"), core.load_plan(tmp_path / "plan.json")
    results = [(run.scenario, run.plan), written, core.plan_night(systems[2])]
    assert (
        len({(scenario, plan.tours, plan.status) for scenario, plan in results}) == 1 and run.plan.status == "optimal"
    )
    assert "1 driver moves 4 cars" in said(app_on("pages/4_Plan.py", w=routine_of(systems[1]).workspace.id).subheader)
    assert routine.workspace.store.folder == data_folder()


def test_doubted_counts_wait_for_the_planner_and_then_lead_the_plan_s_warnings(feed, started):
    feed.age, feed.sites = 5 * 3600, [*feed.sites, site(4, 1)]
    system = core.add_system(town(), feed=feed.address)
    app = app_on("app.py", w=routine_of(system).workspace.id)
    labelled(app.button, "Plan tonight").click().run()
    assert "hours old" in said(app.warning) and core.list_nights(system) == {}
    labelled(app.button, "Plan on these counts anyway").click().run()
    assert said(app.title) == "Plan" and "hours old" in said(app.warning[:1]) and len(core.list_nights(system)) == 1


def test_a_fetched_feed_is_remembered_and_its_new_station_is_offered(feed, started):
    app, desk = opened("pages/1_Import.py", street())
    labelled(app.text_input, "Or the address").set_value(feed.address)
    labelled(app.button, "Fetch").click().run()
    labelled(app.button, "Use these stations").click().run()
    feed.sites.append(site(4, 7))
    app.switch_page("app.py").run()
    labelled(app.button, "Plan tonight").click().run()
    assert "1 new station in the counts. Mill (id 4)" in said(app.markdown)
    app.switch_page("pages/4_Plan.py").button(key="add_newcomers").click().run()
    night = desk.workspace.store.nights.load(desk.workspace.last_opened())
    assert (night.draft.station("4").start, night.draft.time_zone, "new station" in said(app.markdown)) == (
        7,
        "Europe/Oslo",
        False,
    )
    assert (len(entries(desk.workspace, "nights")), desk.night.scenario) == (2, street())


def test_counts_open_tonight_with_a_note_on_their_targets_and_undo_closes_it():
    app, desk = opened("pages/1_Import.py", street())
    app.radio(key="import_purpose").set_value("counts")
    app.file_uploader[0].set_value([("next.csv", b"id,cars,target\nA,1,5\nC,5,1\n", "text/csv")]).run()
    assert "not its targets" in said(app.warning)
    labelled(app.toggle, "Use its targets too").set_value(True).run()
    labelled(app.button, "Update the counts").click().run()
    night = desk.workspace.store.nights.load(desk.workspace.last_opened())
    assert night.date and [(night.draft.station(k).start, night.draft.station(k).own.target) for k in "AC"] == [
        (1, 5),
        (5, 1),
    ]
    assert any("Import report" in each.label for each in app.expander)
    labelled(app.button, "Undo").click().run()
    assert (app.query_params["n"], len(entries(desk.workspace, "nights"))) in ((desk.id, 1), ([desk.id], 1))
    assert not any("Import report" in each.label for each in app.expander)


def test_saved_lists_nights_by_date_with_their_revisions(feed):
    system = core.add_system(town(), feed=feed.address)
    for date in ("2027-01-09", "2027-01-08", "2027-01-09"):
        core.plan_night(system, date)
    app = app_on("pages/8_Saved.py", w=routine_of(system).workspace.id)
    names = [each.value.split("**")[1].replace("\\", "") for each in app.main.markdown]
    assert names == ["Sat 9 Jan 2027: Fjordby", "Fri 8 Jan 2027: Fjordby", "No date: Fjordby"]
    labelled(app.button, "First plan").click().run()
    assert "another revision of the night" in said(app.markdown)


def test_an_earlier_night_says_that_its_edits_go_no_further(feed):
    routine = routine_of(system := core.add_system(town(), feed=feed.address))
    first = routine.workspace.last_opened()
    core.plan_night(system, "2027-01-08")
    app = app_on("pages/2_Stations.py", w=routine.workspace.id, n=first)
    assert "do not reach later nights" in said(app.markdown)
    labelled(app.button, "Open Fri 8 Jan").click().run()
    assert "do not reach" not in said(app.markdown) and "Night of Fri 8 Jan 2027" in said(app.sidebar.caption)


def test_a_simple_night_hears_of_no_system_night_or_date():
    _, desk = opened("app.py", street(), crossed_plan())
    for page in ("app.py", "pages/2_Stations.py", "pages/3_Solve.py", "pages/4_Plan.py", "pages/8_Saved.py"):
        app = app_on(page, w=desk.workspace.id)
        words = said([*app.markdown, *app.caption, *app.subheader]).lower()
        assert not [word for word in ("system", "night of", "tonight", "revision", "feed") if word in words]


def test_another_run_is_only_looked_at_until_its_settings_are_adopted():
    _, desk = opened("app.py", *three_errands())
    single = desk.night.scenario.replace(convoy_capacity=1)
    run = desk.workspace.save_run(desk.id, single, core.solve(single, core.SolveOptions(method="reopt", time_limit=1)))
    app = app_on("pages/4_Plan.py", w=desk.workspace.id, run=run)
    assert "The plan has convoys of 1 for your 2." in said(app.markdown) and desk.night.draft.convoy_capacity == 2
    assert not [button for button in app.button if "Re-plan" in button.label]
    labelled(app.button, "Adopt its settings").click().run()
    assert (desk.night.draft.convoy_capacity, desk.run.id, "only a look" in said(app.markdown)) == (1, run, False)


def test_a_tab_edits_the_night_in_its_address_whatever_another_has_opened():
    app, desk = opened("pages/3_Solve.py", street())
    other = app_on("app.py", w=desk.workspace.id)
    labelled(other.button, "Village").click().run()
    labelled(app.number_input, "Drivers").set_value(7).run()
    village = desk.workspace.store.nights.load(desk.workspace.last_opened())
    assert (desk.night.draft.drivers, village.scenario) == (7, core.load_sample("village"))
    desk.change(with_settings, convoy_capacity=2)
    desk.workspace.delete("nights", desk.id)
    labelled(app.number_input, "Drivers").set_value(8).run()
    assert desk.workspace.store.nights.load(desk.workspace.last_opened()).scenario == core.load_sample("village")


def test_a_replan_that_was_cut_off_can_be_finished(started):
    _, desk = opened("app.py", *three_errands(horizon=60))
    desk.replan(5, core.Mishaps(lost=(1,)))
    app = app_on("pages/4_Plan.py", w=desk.workspace.id)
    labelled(app.button, "Finish the re-plan").click().run()
    assert "Revision 1, from 22:05" in said(app.markdown)
