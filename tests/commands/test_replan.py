import errno
from pathlib import Path

import pytest

from relocation_core import CrewMember, load_plan, load_scenario, save_plan, save_scenario
from relocation_core.cli import main
from tests.nights import partial_night, timed
from tests.scenarios import line


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Two drivers move a car each, from 23:58 to 00:08."""
    monkeypatch.chdir(tmp_path)
    night = line(convoy_capacity=1, horizon=13, shift_start="23:58", crew=[CrewMember(name="Big Van")])
    save_scenario(night, "night.json")
    save_plan(timed(night, [[("A", 0), ("B", 1), ("depot", 0)]] * 2), "plan.json")
    return ["replan", "night.json", "plan.json", "--time-limit", "0.3", "--out", "new"]


def test_the_result_can_be_checked_and_replanned(command, capsys):
    assert main([*command, "--at", "23:59", "--lose", "big van", "--join", "Reserve=00:00"]) == 0
    out = capsys.readouterr().out
    assert "Big Van drops out.\nReserve joins at 00:00." in out
    assert "- Driver 2: no change.\n- Reserve: a new tour of 3 stops, done at 00:10." in out
    files = ["new/scenario.json", "new/plan.json"]
    assert main(["check", *files]) == 0
    assert main(["replan", *files, "--at", "00:01", "--late", "2=1", "--time-limit", "0.3", "--out", "new"]) == 0
    assert (load_plan(files[1]).revision.number, load_scenario(files[0]).now) == (2, 3)


def test_a_rest_that_does_not_fit_gives_a_partial_plan_and_fixes(command, capsys):
    assert main([*command, "--at", "23:59", "--lose", "1"]) == 1
    assert load_plan("new/plan.json").cars_left == 1
    out = capsys.readouterr().out
    assert "- Up to 3 min of overtime" in out and "- 1 more driver from 23:59" in out


def test_fresh_counts_are_read_by_id(command, tmp_path):
    (tmp_path / "counts.csv").write_text("id,count\nA,2\nB,1\n")
    assert main([*command, "--at", "23:59", "--counts", "counts.csv"]) == 0
    assert [station.start for station in load_scenario("new/scenario.json").stations] == [0, 2, 1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--at", "soon"], "no time of day"),
        (["--at", "03:00"], "after the night's end"),
        (["--lose", "Nobody"], "or a name: Big Van, Driver 2"),
        (["--late", "2"], "such as 2=15"),
        (["--late", "2=nan"], "nan minutes late"),
        (["--late", "1=2", "--late", "Big Van=3"], "names Big Van twice"),
        (["--counts", "night.json"], "no counts in these files"),
        (["--out", "plan.json"], "cannot be made"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(command, flags, words, capsys, tmp_path):
    assert main([*command, "--at", "00:00", *flags]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_a_driver_s_last_stop_and_true_load_are_taken(command, capsys):
    main([*command, "--at", "00:02", "--done", "2=1", "--aboard", "2=0"])
    assert capsys.readouterr().out.splitlines()[1] == "The fleet is now 2 cars, 1 fewer than the plan has."
    assert [driver.load for driver in load_scenario("new/scenario.json").on_duty] == [1, 0]


def test_counts_that_cannot_be_are_remarked_on(command, tmp_path, capsys):
    (tmp_path / "counts.csv").write_text("id,count\nA,55\nB,-2\ndepot,abc\n")
    main([*command, "--at", "23:59", "--counts", "counts.csv"])
    warned = "".join(capsys.readouterr())
    assert all(words in warned for words in ("55 on 4", "no count of vehicles", "'-2'", "'abc'"))


def test_a_full_plan_from_the_further_search_is_the_one_written(command, monkeypatch, capsys):
    def cut_short(order, should_stop):
        return order.marked(partial_night()[1].replace(tours=(), total_length=0, unserved={"A": 2, "B": -2}))

    monkeypatch.setattr("relocation_core.commands.replan.carry_out", cut_short)
    assert main([*command, "--at", "23:58"]) == 0
    assert load_plan("new/plan.json").is_complete and load_plan("new/plan.json").revision.number == 1
    assert main(["check", "new/scenario.json", "new/plan.json"]) == 0


def test_a_full_disk_leaves_the_earlier_pair_of_files(command, tmp_path, monkeypatch, capsys):
    assert main([*command, "--at", "23:59"]) == 0
    before, writes = {path.name: path.read_bytes() for path in (tmp_path / "new").iterdir()}, iter([None])

    def fill_up(path, mode="r", *more, real=Path.open, **named):
        if "x" in mode and next(writes, "full"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", fill_up)
    assert main([*command, "--at", "00:01"]) == 2 and "No space left" in capsys.readouterr().err
    assert {path.name: path.read_bytes() for path in (tmp_path / "new").iterdir()} == before
