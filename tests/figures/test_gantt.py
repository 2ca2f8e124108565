import dataclasses

from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import wait_sentence
from relocation_core.figures.palette import VIOLATION, driver_colour
from relocation_core.model.driver import CrewMember
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Leg, tours_from_routes
from tests.figures.test_scenes import RELAY, TOURS
from tests.nights import bike_night
from tests.scenarios import line


def drawn(scenario, tours=TOURS, **options):
    figure = gantt(scenario, tours, replay_tours(scenario, tours), **options)
    return figure, {trace.name: trace for trace in figure.data}


def test_loaded_moves_empty_runs_and_waits_are_told_apart_in_clock_time():
    _, traces = drawn(RELAY)
    assert traces["with cars"].text == ("1", "1")
    assert [start[11:16] for start in traces["with cars"].base] == ["22:03", "22:06"]
    assert len(traces["empty run"].base) == 4
    assert ([start[11:16] for start in traces["wait"].base], traces["wait"].y) == (["22:01"], (1,))


def test_an_arrow_leads_from_the_cause_to_the_driver_who_waits():
    arrow = drawn(RELAY)[1]["cause of a wait"]
    assert (arrow.x[0][11:16], arrow.y[0], round(arrow.y[1])) == ("22:06", 0, 1)
    [wait] = replay_tours(RELAY, TOURS).waits
    assert wait_sentence(RELAY, wait) == "22:01 Driver 2 waits 5 min at H for driver 1 to bring 1 car."


def test_the_horizon_is_a_line_that_turns_red_only_when_overrun():
    kept, overrun = (drawn(RELAY.replace(horizon=horizon))[0].layout.shapes[0] for horizon in (12, 10))
    assert (kept.x0[11:16], overrun.x0[11:16]) == ("22:12", "22:10")
    assert kept.line.color != VIOLATION == overrun.line.color


def test_the_driver_filter_leaves_one_row_and_no_arrow_from_nowhere():
    figure, traces = drawn(RELAY, drivers={2})
    assert figure.layout.yaxis.ticktext == ("Driver 2",)
    assert "cause of a wait" not in traces


def test_a_long_night_is_one_shape_per_driver_with_a_tooltip_for_every_move():
    scenario = line(horizon=None)
    tours = tours_from_routes(scenario, dict.fromkeys((1, 2), [Leg(1, 0), Leg(0, 0)] * 200))
    figure, _ = drawn(scenario, tours)
    assert [trace.fillcolor for trace in figure.data if trace.fill] == [driver_colour(1), driver_colour(2)]
    assert len(figure.data[-1].hovertext) == 800


def test_handling_is_drawn_apart_from_the_drive_that_pays_for_it():
    scenario, plan = bike_night()
    figure, traces = drawn(scenario, plan.tours)
    assert figure.layout.yaxis.ticktext == ("Van", "Driver 2")
    assert traces["with bikes"].hovertext[0] == "<b>Van, 2 bikes</b><br>A → B<br>22:06 to 22:09"
    assert list(traces[None].hovertext) == [
        "<b>Van loads 2 bikes</b><br>A<br>22:04 to 22:06",
        "<b>Van unloads 2 bikes</b><br>B<br>22:09 to 22:11",
        "<b>Driver 2 unloads 1 bike</b><br>A<br>22:04 to 22:05",
    ]


def test_each_shift_is_a_band_and_only_its_own_overtime_is_red():
    scenario, plan = bike_night()
    van, other = scenario.crew
    figure, _ = drawn(scenario.replace(crew=[dataclasses.replace(van, until=10), other]), plan.tours)
    horizon, *bands = figure.layout.shapes
    spans = [(band.name, band.x0[14:16], band.x1[14:16]) for band in bands]
    assert spans == [("shift", "04", "10"), ("overtime", "10", "11"), ("shift", "01", "20")]
    assert horizon.line.color != VIOLATION
    assert len(drawn(RELAY)[0].layout.shapes) == 1


def test_drivers_of_one_name_are_told_apart():
    figure, _ = drawn(RELAY.replace(crew=[CrewMember(name="Van")] * 2))
    assert figure.layout.yaxis.ticktext == ("Van (1)", "Van (2)")
