import json
from pathlib import Path

import numpy as np
import pytest

from relocation_core.cli import main
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading.matrices import travel_from_matrices
from relocation_core.model.station import Station
from relocation_core.roads.estimates import crow_flies
from tests import town
from tests.planner_files import text_of, uploads_of

FILES = Path(__file__).parents[2] / "awkward" / "matrix"
GOOD = np.loadtxt(FILES / "good-km.csv", delimiter=",", skiprows=1)[:, 1:]
RANDOM = np.random.default_rng(1)
STATIONS = [Station(str(i), **town.at(*xy)) for i, xy in enumerate(RANDOM.uniform(0, 6, (12, 2)).tolist(), 1)]
KM = (crow_flies(STATIONS, np.arange(12)) * RANDOM.uniform(1.1, 1.6, (12, 12))).round(2)
MIXED = RANDOM.permutation(12)


def grid(values, labels=range(1, 13)):
    return uploads_of(text_of([["", *labels], *([a, *row] for a, row in zip(labels, values.tolist(), strict=True))]))[0]


@pytest.mark.parametrize(
    ("flag", "name", "cause", "answer"),
    [
        ("--distances", "good-km.csv", "", ""),
        ("--distances", "pairs.csv", "", ""),
        ("--durations", "osrm-table.json", "", ""),
        ("--distances", "osrm-table.json", "", ""),
        ("--distances", "metres.csv", "Which unit", "--distance-unit m"),
        ("--distances", "numbered-from-0.csv", "shifted", "--labels order"),
        ("--distances", "upper-half-zeros-below.csv", "Half of the matrix is missing", "--half mirror"),
        ("--distances", "zero-for-no-route.csv", "no route", "--matrix-zeros estimate"),
    ],
)
def test_awkward_matrices(tmp_path, capsys, flag, name, cause, answer):
    command = ["import", str(FILES / "stations.csv"), flag, str(FILES / name), "--out", str(tmp_path / "night.json")]
    if cause:
        assert main(command) == 2
        said = capsys.readouterr().err
        assert cause in said
        assert answer in said
    assert main([*command, *answer.split()]) == 0
    assert load_scenario(tmp_path / "night.json").travel.distances[1:, 1:] == pytest.approx(GOOD, abs=0.02)


@pytest.mark.parametrize(
    ("distances", "times", "key", "option"),
    [
        (grid((KM / 1.609).round(2)), None, "distance-unit", "miles"),
        (None, grid((KM * 140).round()), "time-unit", "s"),
        (None, grid((KM / 25).round(4)), "time-unit", "h"),
        (grid(np.tril(KM)), None, "half", "mirror"),
        (grid(KM * (np.arange(12) != 3)), None, "matrix-zeros", "no-route"),
        (grid(KM, range(12)), None, "labels", "order"),
        (grid(KM, MIXED + 1), None, "labels", "order"),
        (grid(KM[MIXED][:, MIXED]), None, "mismatch", "keep"),
        (None, grid(3 * KM[MIXED][:, MIXED]), "mismatch", "keep"),
    ],
)
def test_each_cause_has_its_question_and_its_answer(distances, times, key, option):
    with pytest.raises(Unclear) as asked:
        travel_from_matrices(STATIONS, distances, times)
    assert asked.value.question.key == key
    assert option in asked.value.question.options
    assert travel_from_matrices(STATIONS, distances, times, {key: option}).distances.shape == (12, 12)


def test_a_wrong_unit_that_was_given_is_doubted_too():
    with pytest.raises(Unclear, match="would fit in kilometres"):
        travel_from_matrices(STATIONS, grid(KM), None, {"distance-unit": "m"})


@pytest.mark.parametrize("values", [KM, KM.round()], ids=["exact", "whole km"])
def test_a_sound_matrix_raises_no_question_though_stations_came_and_went(values):
    stations = [*STATIONS[1:], Station("13", **town.at(3, 3))]
    assert (travel_from_matrices(stations, grid(values), None).distances[:11, :11] == values[1:, 1:]).all()


def test_osrm_points_are_matched_by_position_and_bring_both_matrices():
    points = [{"location": [STATIONS[i].lon + 3e-4, STATIONS[i].lat]} for i in MIXED]
    metres = KM[MIXED][:, MIXED] * 1000
    answer = {
        "distances": metres.tolist(),
        "durations": (metres / 10).tolist(),
        "sources": points,
        "destinations": points,
    }
    travel = travel_from_matrices(STATIONS, *uploads_of(json.dumps(answer)), None)
    assert travel.distances == pytest.approx(KM)
    assert travel.durations == pytest.approx(KM * 100 / 60, abs=1e-5)
