"""Keeping tours and tonight's exceptions on the Plan screen, without a browser."""

from relocation_core.editing.tonight import leave_out
from relocation_core.model.plan import Revision
from relocation_core.nights.edits import with_kept, with_settings
from tests.editing.test_tonight import crossed_plan, excepted, street
from tests.pages.screens import labelled, opened, said

PLAN = "pages/4_Plan.py"


def keep(app, desk, *drivers):
    desk.change(with_kept, drivers)
    return app.run()


def test_the_rest_is_solved_around_the_chosen_tours(started):
    app, desk = opened(PLAN, street(), crossed_plan())
    assert labelled(app.button, "Solve the rest").disabled and "exceptions" not in said(app.markdown)
    labelled(keep(app, desk, 2).button, "Solve the rest").click().run()
    [job] = started
    assert (job.options.keep, job.options.steady, job.options.start, job.order.revision) == (
        (2,),
        False,
        crossed_plan(),
        None,
    )


def test_a_plan_with_kept_tours_has_both_gaps_and_can_be_released(started):
    plan = crossed_plan()
    plan = plan.replace(kept=(1,), lower_bound=plan.total_length / 2, kept_bound=plan.total_length)
    app, _ = opened(PLAN, street(), plan)
    assert {each.label: each.value for each in app.metric if "Gap" in each.label} == {
        "Gap": "open",
        "Gap if kept": "none",
    }
    assert "With the tour of Driver 1 kept, it is proved the shortest possible." in said(app.markdown)
    assert list(app.dataframe[0].value["Driver"]) == ["1 (kept)", "2"]
    labelled(app.button, "Release all").click().run()
    labelled(app.button, "Solve all tours").click().run()
    assert started[0].options.keep == ()


def test_the_solve_screen_keeps_them_too_unless_told_otherwise(started):
    app, _ = opened("pages/3_Solve.py", street(), crossed_plan().replace(kept=(1,)))
    labelled(app.button, "Solve").click().run()
    labelled(app.button, "Release").click().run()
    labelled(app.button, "Solve").click().run()
    assert [job.options.keep for job in started] == [(1,), ()]


def test_a_tour_that_cannot_be_kept_is_explained():
    app, desk = opened(PLAN, street(), crossed_plan())
    desk.change(with_settings, convoy_capacity=1)
    keep(app, desk, 1)
    assert "The tour of Driver 1 cannot be kept" in said(app.warning)
    assert labelled(app.button, "Solve the rest").disabled


def test_a_station_is_left_out_and_put_back(started):
    app, desk = opened(PLAN, street(), crossed_plan())
    labelled(keep(app, desk, 2).selectbox, "Find a station").select("A").run()
    assert "driver 1, stop 1: takes 2 cars" in said(app.caption)
    labelled(app.button, "Leave out tonight").click().run()
    [job] = started
    assert job.scenario == desk.night.scenario and job.scenario.needs == {"C": -2, "D": 2}
    assert (job.options.keep, job.options.steady) == ((2,), True)
    assert job.order.revision == Revision(None, (), crossed_plan().tours, 1, ("A is left out, with its 5 cars.",))
    assert "Target that gave way: E −2." in said(app.markdown)
    labelled(app.button, "Undo").click().run()
    assert desk.night.scenario == street() and len(started) == 2


def test_a_count_is_changed(started):
    app, desk = opened(PLAN, street(), crossed_plan())
    labelled(app.selectbox, "Find a station").select("A").run()
    labelled(app.number_input, "Cars now").set_value(4)
    labelled(app.button, "Change count").click().run()
    assert desk.night.scenario.needs == {"A": 1, "C": -2, "D": 2, "E": -1} and len(started) == 1


def test_a_kept_tour_in_the_way_changes_nothing_until_it_is_released(started):
    app, desk = opened(PLAN, street(), crossed_plan().replace(kept=(1,)))
    labelled(app.selectbox, "Find a station").select("A").run()
    labelled(app.button, "Leave out tonight").click().run()
    assert "it has work at A" in said(app.warning) and desk.night.scenario == street() and not started
    labelled(app.button, "Release the tours").click().run()
    assert desk.night.scenario.station("A").is_left_out and started[0].options.keep == ()


def test_exceptions_are_listed_and_undone_without_a_plan(started):
    app, desk = opened(PLAN, excepted(street(), (leave_out, "A")).scenario)
    labelled(app.button, "Undo").click().run()
    assert desk.night.scenario == street() and not started


def test_a_revised_plan_says_whose_sheets_changed():
    plan = crossed_plan()
    app, _ = opened(PLAN, street(), plan.replace(revision=Revision(None, earlier=plan.tours[:1], happened=("Rain.",))))
    assert "**Revision 1.** Rain. New stops or loads for Driver 2 (1 of 2 sheets)." in said(app.markdown)
    assert "Driver 2: a new tour of 3 stops" in said(app.markdown)
