import io
import json

import pytest

from relocation_core import Edges, Scenario, Station, load_plan, save_scenario
from relocation_core.cli import main
from relocation_core.commands.app import streamlit_command
from tests.scenarios import line


@pytest.fixture
def files(tmp_path):
    save_scenario(line(), tmp_path / "night.json")
    return str(tmp_path / "night.json"), str(tmp_path / "plan.json")


def test_solve_writes_a_plan_that_check_accepts(files, capsys):
    assert main(["solve", files[0], "--out", files[1]]) == 0
    assert main(["check", *files]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "1 driver moves 2 cars in 10 min, length 10, proved the shortest possible.",
        "The plan keeps every rule. Its length is 10.",
    ]


def test_solve_exits_with_1_and_still_writes_the_partial_plan(files, capsys):
    assert main(["solve", files[0], "--drivers", "1", "--convoy", "1", "--horizon", "10", "--out", files[1]]) == 1
    plan = load_plan(files[1])
    assert (plan.status, plan.unserved) == ("infeasible", {"A": 1, "B": -1})
    assert "1 car left over" in capsys.readouterr().out


def test_check_exits_with_1_and_names_each_fault(files, capsys):
    main(["solve", files[0], "--out", files[1]])
    assert main(["check", *files, "--horizon", "8"]) == 1
    assert "Driver 1 is back at 22:10, 2 min after the horizon." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (["--drivers", "0"], "Drivers (k) is 0"),
        (["--time-limit", "nan"], "The time limit is"),
        (["--out", "no/such/folder/plan.json"], "cannot be written"),
        (["--start", "missing.json"], "missing.json"),
    ],
)
def test_bad_input_exits_with_2(files, flags, part, capsys):
    assert main(["solve", files[0], *flags]) == 2
    assert part in capsys.readouterr().err


def test_a_malformed_plan_is_bad_input_and_its_place_is_named(files, tmp_path, capsys):
    move = {"from": "depot", "to": "A", "depart": 0, "arrive": "soon", "load": 0}
    plan = {"format": "relocation-plan/1", "status": "feasible", "tours": [{"driver": 1, "moves": [move]}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert main(["check", *files]) == 2
    assert "Tour 1, move 1" in capsys.readouterr().err


def test_the_dashboard_binds_loopback_and_reports_to_nobody():
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} <= set(streamlit_command())


def test_a_name_that_the_output_cannot_spell_is_escaped(files, monkeypatch):
    stations = (Station("Łódź", start=1), Station("b", target=1))
    night = Scenario(stations, "b", travel=Edges((("Łódź", "b", 5),)), horizon=20)
    save_scenario(night, files[0])
    assert main(["solve", files[0], "--method", "reopt", "--out", files[1]]) == 0
    save_scenario(night.replace(stations=(Station("Łódź", start=2), Station("b", target=2))), files[0])
    for command in (["solve", files[0], "--method", "reopt", "--horizon", "1"], ["check", *files]):
        monkeypatch.setattr("sys.stdout", output := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
        assert main(command) == 1
        assert "\\u0141ód\\u017a" in output.buffer.getvalue().decode("cp1252")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_an_overwritten_file_keeps_its_mode(tmp_path, mode):
    (path := tmp_path / "night.json").touch()
    path.chmod(mode)
    before = path.stat().st_mode
    save_scenario(line(), path)
    assert (path.stat().st_mode, list(tmp_path.iterdir())) == (before, [path])
