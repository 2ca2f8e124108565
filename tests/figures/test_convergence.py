from relocation_core.figures.convergence import convergence
from relocation_core.solvers.options import Progress


def test_each_line_begins_when_it_has_a_value_and_runs_to_the_present():
    steps = [(0, None, None), (1, None, 5), (2, 9, 5), (3, 9, 5), (4, 8, 5), (5, 8, 5)]
    best, bound = convergence(
        [Progress(at, "", *rest) for at, *rest in steps], objective="length", unit="km", until=10
    ).data
    assert (best.x, best.y) == ((2, 4, 5), (9, 8, 8))
    assert (bound.x, bound.y) == ((1, 5), (5, 5))


def test_a_poor_first_plan_does_not_flatten_the_gap():
    history = [Progress(0, "", 1000, 95), Progress(1, "", 100, 95)]
    low, high = convergence(history, objective="length", unit="km", until=1).layout.yaxis.range
    assert 90 < low < 95 and 100 < high < 120


def test_the_axis_is_named_for_the_aim():
    charts = [convergence([], objective=aim, unit="km", until=1) for aim in ("length", "makespan", "cost")]
    assert [chart.layout.yaxis.title.text for chart in charts] == ["length (km)", "minutes to finish", "cost"]
