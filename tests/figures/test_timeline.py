from relocation_core.editing.stations import change_station
from relocation_core.figures.timeline import notable_stations, stock_chart, timeline
from relocation_core.model.replay import replay_tours
from tests.nights import bike_night
from tests.scenarios import line, tour

TOURS = [tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0))]
OVERFILLING = [
    tour(
        1,
        ("depot", "A", 0, 2, 0),
        ("A", "B", 2, 5, 3),
        ("B", "B", 5, 7, 1),
        ("B", "A", 7, 10, 1),
        ("A", "depot", 10, 12, 0),
    )
]


def test_every_station_has_a_row_that_ends_on_its_target():
    [heatmap] = timeline(line(), replay_tours(line(), TOURS)).data
    assert heatmap.y == ("A", "B", "depot")
    assert (heatmap.z[:, 0].tolist(), heatmap.z[:, -1].tolist()) == ([2, -2, 0], [0, 0, 0])


def test_fill_is_a_share_of_capacity():
    [heatmap] = timeline(line(), replay_tours(line(), TOURS), measure="fill").data
    assert heatmap.z[:, -1].tolist() == [25, 100, 0]


def test_stations_with_one_name_keep_their_own_rows():
    scenario = change_station(line(), "B", name="A").as_scenario()
    assert timeline(scenario, replay_tours(scenario, TOURS)).data[0].y == ("A", "A (2)", "depot")


def test_a_violation_is_marked_where_and_while_it_lasts_in_both_charts():
    judged = replay_tours(line(), OVERFILLING)
    assert notable_stations(line(), judged, 1) == ["B"]
    overall, close = timeline(line(), judged).data[-1], stock_chart(line(), judged, ["B"]).data
    assert ([x[11:16] for x in overall.x[:2]], overall.y[0]) == (["22:05", "22:07"], "B")
    assert {trace.name: trace.y[0] for trace in close} == {
        "capacity": 2,
        "target": 2,
        "cars": 0,
        "wait": 3,
        "violation": 3,
    }


def test_anywhere_within_its_range_a_station_is_calm_and_its_chart_has_the_band():
    scenario, plan = bike_night()
    judged = replay_tours(scenario, plan.tours)
    [heatmap] = timeline(scenario, judged).data
    assert set(zip(heatmap.customdata[0].tolist(), heatmap.z[0].tolist(), strict=True)) == {(3, 1), (1, 0), (2, 0)}
    traces = {trace.name: trace for trace in stock_chart(scenario, judged, ["A"]).data}
    assert (set(traces["range"].y), traces["bikes"].y[0]) == ({1, 2}, 3)
