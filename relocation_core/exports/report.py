"""The whole plan as one HTML file that needs no internet. Leaflet and Plotly are copied in from their packages."""

from collections.abc import Sequence

from plotly.offline import get_plotlyjs

from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.analysis.effort import break_minutes, time_items
from relocation_core.demand.forecast import forecast_sentence
from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.crew import accounts
from relocation_core.exports.instructions import driver_sheets, timing_note
from relocation_core.exports.revisions import crew_news
from relocation_core.figures.charts import json_from_chart
from relocation_core.figures.gantt import gantt
from relocation_core.figures.maps import html_from_scene
from relocation_core.figures.playback import playback_html
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.templating import render
from relocation_core.figures.timeline import timeline
from relocation_core.model.wording import distance, money, span, wide_gap_sentence
from relocation_core.roads.geometry import describe_travel


def report_html(checked: CheckedPlan, facts: Sequence[tuple[str, str]], remarks: Sequence[str] = ()) -> str:
    """`facts` (label, value) and `remarks` are plain text for the summary."""
    scenario, plan, played = checked.scenario, checked.plan, checked.replay
    charts = {}
    if plan.tours:
        charts["gantt"] = gantt(scenario, plan.tours, played, revision=plan.revision)
        charts["timeline"] = timeline(scenario, played)
    left_over = [
        (scenario.station(name), cars) for name, cars in plan.unserved.items() if cars and name in scenario.index
    ]
    return render(
        "relocation_core.exports",
        "report.html",
        checked=checked,
        facts=facts,
        forecast=forecast_sentence(scenario, plan),
        back_test=back_test_sentence(scenario),
        remarks=[*remarks, describe_travel(scenario), *filter(None, [wide_gap_sentence(plan)]), *plan.notes],
        left_over=sorted(left_over, key=lambda each: -each[0].priority),
        accounts=_account_rows(checked) if checked.has_details and plan.tours else [],
        map=html_from_scene(plan_scene(scenario, plan.tours, played, unserved=plan.unserved, revision=plan.revision)),
        playback=playback_html(scenario, plan.tours, played) if plan.tours else "",
        charts={name: json_from_chart(chart) for name, chart in charts.items()},
        plotly_js=get_plotlyjs() if charts else "",
        sheets=driver_sheets(checked),
        news=crew_news(checked),
        timing=timing_note(checked),
    )


def _account_rows(checked: CheckedPlan) -> list[list[str]]:
    """A header, a row for each driver, and their sum."""
    scenario, played = checked.scenario, checked.replay
    efforts = [*((a.name, a.effort, a.driver.number) for a in accounts(checked)), ("All", played.effort, None)]
    header = ["Driver", "Distance", "Driving", "Stopping", "Handling", "Waiting", *["Breaks"] * bool(scenario.breaks)]
    rows = [[*header, "Time in all", *["Cost"] * bool(scenario.rates)]]
    for name, effort, driver in efforts:
        times = (*time_items(effort, break_minutes(scenario, played, driver)).values(), effort.minutes)
        cost = [money(scenario, scenario.rates.cost_of(effort).total)] if scenario.rates else []
        rows.append([name, distance(scenario, effort.length), *map(span, times), *cost])
    return rows
