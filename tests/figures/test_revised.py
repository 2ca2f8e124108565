import json

from relocation_core.figures import palette
from relocation_core.figures.gantt import gantt
from relocation_core.figures.playback import night_data
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.timeline import timeline
from relocation_core.model.replay import replay
from tests.revised import revised_errands


def test_the_gantt_chart_has_what_is_done_in_grey_and_a_line_for_now():
    scenario, plan = revised_errands()
    figure = gantt(scenario, plan.tours, replay(scenario, plan), revision=plan.revision)
    assert figure.layout.yaxis.ticktext[::2] == ("Ola (out)", "Driver 3")
    grey = [trace for trace in figure.data if trace.type == "scatter" and trace.fillcolor == palette.DONE]
    assert [max(trace.x)[11:16] for trace in grey] == ["22:08", "22:06", "22:08"]  # the late driver is still driving
    assert [shape.x0[11:16] for shape in figure.layout.shapes if shape.name == "now 22:05"] == ["22:05"]


def test_stocks_are_shown_only_from_the_replan_on():
    scenario, plan = revised_errands()
    played = replay(scenario, plan)
    assert timeline(scenario, played).layout.xaxis.range[0][11:16] == "22:05"
    assert night_data(scenario, plan.tours, played)["start"] == 5


def test_the_map_has_the_chosen_driver_s_past_under_their_tour():
    scenario, plan = revised_errands()
    scene = plan_scene(scenario, plan.tours, replay(scenario, plan), drivers={3}, revision=plan.revision)
    drawn = [(tour["colour"], [leg["to"] for leg in tour["legs"]]) for tour in json.loads(scene.json)["tours"]]
    assert drawn == [(palette.DONE, ["E", "F"]), (palette.driver_colour(3), ["depot"])]
