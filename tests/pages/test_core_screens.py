"""What Start, Stations, Solve and Plan say in each state, without a browser."""

from types import SimpleNamespace

import pytest

from relocation_core.editing.stations import change_station
from relocation_core.model.cost import Rates
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.solvers.options import SolveOptions
from tests.nights import relay_night, timed
from tests.pages.screens import labelled, opened, said

PAGES = ["app.py", "pages/2_Stations.py", "pages/3_Solve.py", "pages/4_Plan.py"]


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_scenario_has_an_answer_on_every_screen(page):
    app, _ = opened(page, Draft())
    assert app.subheader and not app.exception and "fault of ours" not in said(app.warning)


@pytest.mark.parametrize("page", PAGES[:3])
def test_a_scenario_with_text_for_a_count_is_explained(page):
    app, _ = opened(page, change_station(relay_night()[0], "A", start="many"))
    assert "Row 2 (Abbey): start is 'many'" in said(app.warning)


@pytest.mark.parametrize(("error", "shown"), [(KeyError("secret"), "fault of ours"), (InputError("Row 1."), "Row 1.")])
def test_an_error_shows_as_words_and_never_as_a_traceback(monkeypatch, error, shown):
    def fail(_):
        raise error

    monkeypatch.setattr("pages.widgets.start.screen.task_sentence", fail)
    app, _ = opened("app.py", relay_night()[0])
    assert shown in said(app.warning) and "secret" not in said(app.warning) and not app.exception


def test_settings_are_saved_and_the_solve_gets_the_aim_and_the_last_plan(started):
    scenario, plan = relay_night()
    app, desk = opened(PAGES[2], scenario, plan)
    labelled(app.number_input, "Drivers").set_value(3).run()
    labelled(app.number_input, "Horizon").set_value(None).run()
    app.segmented_control[0].set_value("makespan").run()
    labelled(app.button, "Solve").click().run()
    [(solved, options)] = [(job.scenario, job.options) for job in started]
    assert (solved.drivers, solved.horizon, desk.night.draft.drivers) == (3, None, 3)
    assert (options.method, options.objective, options.start.tours) == ("auto", "makespan", plan.tours)


def test_the_unrepaired_schedule_is_one_switch_away_and_its_violation_is_named():
    scenario, plan = relay_night()
    alone = timed(scenario, [[("A", 0), ("depot", 1), ("A", 1), ("B", 1), ("depot", 0)]])
    app, _ = opened(PAGES[3], scenario, plan.replace(method="liftflow", unrepaired=alone.tours))
    assert not app.error
    app.toggle[0].set_value(True).run()
    assert "before its repair: it has 1 violation" in said(app.error)
    assert f"schedule takes 1 driver {alone.finish:g} min" in said(app.subheader)
    assert labelled(app.metric, "Length").value == f"{alone.total_length:g}" != f"{plan.total_length:g}"


def test_the_plan_s_figures_measure_the_gap_as_its_sentence_does():
    scenario, plan = relay_night()
    app, _ = opened(PAGES[3], scenario, plan.replace(lower_bound=13))
    figures = {metric.label: metric.value for metric in app.metric}
    assert figures == {"Length": "14", "Gap": "≤ 7.7%", "Drivers used": "2 of 2", "Finish": "22:12"}
    assert "at most 7.7% above" in said(app.subheader)


def test_one_click_on_start_solves_by_auto_and_leads_to_the_plan(started):
    app, _ = opened("app.py", relay_night()[0])
    labelled(app.button, "Plan this night").click().run()
    assert ([job.options.method for job in started], said(app.title)) == (["auto"], "Plan")


def test_a_waiting_solve_shows_its_place_in_the_queue(monkeypatch):
    scenario, _ = relay_night()
    job = SimpleNamespace(is_active=True, state="queued", place=3, history=(), stopped=False, stop=print)
    job.scenario, job.options = scenario, SolveOptions()
    monkeypatch.setattr("relocation_core.service.desk.Desk.active_solve", job)
    app, _ = opened(PAGES[2], scenario)
    assert "number 3 in the queue" in said(app.subheader) and labelled(app.button, "Solve").disabled


@pytest.mark.parametrize(("page", "button"), [("app.py", "Plan this night"), (PAGES[2], "Solve")])
def test_a_night_with_rates_aims_for_the_lowest_cost(started, page, button):
    app, desk = opened(page, relay_night()[0].replace(rates=Rates(per_hour=20)))
    desk.workspace.prefer(solve_aim="makespan")
    labelled(app.button, button).click().run()
    assert [job.options.objective for job in started] == ["cost"]


def test_the_lowest_cost_without_rates_offers_usual_ones():
    app, desk = opened(PAGES[2], relay_night()[0])
    app.segmented_control[0].set_value("cost").run()
    assert labelled(app.button, "Solve").disabled and desk.night.draft.rates is None
    labelled(app.button, "Use these rates").click().run()
    labelled(app.number_input, "Cost per hour").set_value(25).run()
    assert desk.night.draft.rates == Rates(30, 25, 0.3)
    assert app.segmented_control[0].value == "cost" and not labelled(app.button, "Solve").disabled
