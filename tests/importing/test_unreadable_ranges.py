import pytest

from relocation_core import load_scenario
from relocation_core.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{key},45.0{row},3,10,5\n" for row, key in enumerate("ABC"))
    (tmp_path / "stations.csv").write_text(f"id,lat,lon,capacity,cars\n{rows}")
    return ["import", "stations.csv", "--snapshot", "ranges.csv", "--out", "night.json"]


@pytest.mark.parametrize("header", ["id,min,max", "id,target_min,target_max"])
def test_an_end_that_cannot_be_read_is_not_taken_for_0(command, tmp_path, header, capsys):
    (tmp_path / "ranges.csv").write_text(f"{header}\nA,30%,7\nB,3 bikes,8\nC,2,6\n")
    assert main(command) == 0
    said = capsys.readouterr().out
    assert "! Range left out" in said and "Row 2 (A): '30% to 7'" in said and "Read the ranges of 1 station." in said
    assert [(s.least, s.most) for s in load_scenario("night.json").stations[1:]] == [(5, 5), (5, 5), (2, 6)]


def test_a_file_with_no_range_that_can_be_read_is_refused_with_its_rows(command, tmp_path, capsys):
    (tmp_path / "ranges.csv").write_text("id,min,max\nA,30%,70%\nB,3 bikes,8 bikes\n")
    assert main(command) == 2 and "Row 3 (B): '3 bikes to 8 bikes'" in capsys.readouterr().err


def test_a_target_that_cannot_be_read_beside_a_range_is_not_taken_for_0(command, tmp_path, capsys):
    (tmp_path / "ranges.csv").write_text("id,target,min,max\nA,n/a,3,7\nB,6,4,8\nC,4,2,6\n")
    assert main(command) == 0 and "No usable target, so it keeps its vehicles (1): Row 2" in capsys.readouterr().out
    assert [station.target for station in load_scenario("night.json").stations[1:]] == [5, 6, 4]
