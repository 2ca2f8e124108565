"""What the Plan screen adds for an operator's night, and for no other."""

from tests.nights import bike_night, partial_night, relay_night
from tests.pages.screens import labelled, opened, said


def test_a_priced_night_says_where_time_and_money_go_and_has_its_bound():
    scenario, plan = bike_night()
    app, _ = opened("pages/4_Plan.py", scenario, plan.replace(objective="cost", total_cost=37, cost_bound=35))
    assert "Time and money" in [tab.label for tab in app.tabs]
    assert labelled(app.metric, "Cost").value == "37"
    assert "Of 13 min on duty, 62% goes to driving" in said(app.markdown)
    assert "Lower bound on the cost: 35." in said(app.markdown)


def test_a_partial_plan_has_its_bound_in_the_details(monkeypatch):
    monkeypatch.setattr("pages.widgets.solve.diagnosis.show_diagnosis", lambda *_: None)
    scenario, plan = partial_night()
    app, _ = opened("pages/4_Plan.py", scenario, plan.replace(cars_left_bound=1))
    assert "At least 1 car must stay. No plan with 2 drivers moves more." in said(app.markdown)


def test_the_paper_s_night_stays_quiet():
    app, _ = opened("pages/4_Plan.py", *relay_night())
    assert [tab.label for tab in app.tabs] == ["Map", "Gantt chart", "Timeline", "Live", "Downloads"]
    assert "on duty" not in said(app.markdown)
