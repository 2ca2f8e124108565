import csv

import pytest

from relocation_core.cli import main
from relocation_core.commands import sweep as sweep_command
from relocation_core.formats.plan_json import load_plan
from relocation_core.formats.samples import load_sample
from relocation_core.formats.scenario_json import save_scenario
from relocation_core.model.replay import replay
from relocation_core.model.wording import cars_moved
from relocation_core.sweeps.ledger import Ledger
from tests.scenarios import line


@pytest.fixture
def command(tmp_path):
    save_scenario(line(), tmp_path / "line.json")
    return ["sweep", str(tmp_path / "line.json"), "--workers", "1", "--out", str(tmp_path / "out")]


def test_a_sweep_writes_a_plan_for_each_point_and_a_summary(command, tmp_path, capsys):
    assert main([*command, "--drivers", "1-2", "--convoy", "1,2", "--horizon", "10", "--time-limit", "30"]) == 0
    assert capsys.readouterr().out.startswith("With convoys of 2 and a horizon of 10 min, you need 1 driver.")
    rows = list(csv.DictReader((tmp_path / "out" / "summary.csv").read_text().splitlines()))
    assert [(row["file"], row["status"], float(row["total_length"]), float(row["share_moved"])) for row in rows] == [
        ("k1-L1-T10.json", "infeasible", 10, 0.5),
        ("k2-L1-T10.json", "optimal", 20, 1),
        ("k1-L2-T10.json", "optimal", 10, 1),
        ("k2-L2-T10.json", "optimal", 10, 1),
    ]
    for row in rows:
        scenario = line(drivers=int(row["drivers"]), convoy_capacity=int(row["convoy_capacity"]), horizon=10)
        assert replay(scenario, load_plan(tmp_path / "out" / row["file"])).is_valid
        assert load_plan(tmp_path / "out" / row["earliest_file"]).finish == float(row["earliest_finish"])


def test_the_status_is_1_if_no_setting_works(command, tmp_path, monkeypatch):
    monkeypatch.setattr(sweep_command, "sweep", lambda scenario, request, *_, **__: Ledger(scenario, request).sweep())
    assert main([*command, "--drivers", "2"]) == 1
    assert load_plan(tmp_path / "out" / "k2-L3-T20.json").unserved == {"A": 2, "B": -2}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--drivers", "5-1"], "--drivers: '5-1' is not"),
        (["--drivers", "0-3"], "Drivers (k): 0 cannot be used"),
        (["--drivers", "1-100", "--convoy", "1-100"], "more than the limit of 400"),
        (["--horizon", "soon"], "--horizon: 'soon' is not"),
        (["--time-limit", "nan"], "The time limit is nan"),
        (["--workers", "0"], "The number of workers is 0"),
    ],
)
def test_bad_flags_give_status_2(command, capsys, flags, message):
    assert main([*command, *flags]) == 2
    assert message in capsys.readouterr().err


def test_a_file_in_the_folders_place_is_found_before_any_solving(command, tmp_path, capsys):
    (tmp_path / "out").write_text("")
    assert main(command) == 2
    assert "Name a folder to write to" in capsys.readouterr().err


def test_a_sample_is_swept_by_its_name_and_the_table_counts_cars_as_its_plans_do(tmp_path, capsys):
    flags = ["--drivers", "2", "--tolerance", "15", "--time-limit", "3", "--workers", "1", "--out", str(tmp_path)]
    assert main(["sweep", "village", *flags]) == 0
    [row] = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    assert int(row["cars_moved"]) == cars_moved(load_sample("village"), load_plan(tmp_path / row["file"]))
