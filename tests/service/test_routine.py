"""The nightly routine, from a feed on loopback to a dated plan."""

import datetime as dt
import json
import random

import pytest

import relocation_core as core
from relocation_core.cli import main
from relocation_core.editing.targets import Rule
from relocation_core.editing.tonight import leave_out
from relocation_core.nights.edits import with_cells, with_kept, with_targets
from relocation_core.nights.newcomers import newcomers, with_newcomers
from relocation_core.service.systems import routine_of
from tests.feeds import site, town
from tests.planner_files import as_bytes
from tests.replanning.upsets import judged
from tests.reporting.outings import report, stops_of

DATE = "2027-01-08"


@pytest.fixture
def system(feed):
    return core.add_system(town(), feed=feed.address)


@pytest.fixture
def plan(system, tmp_path, capsys):
    def plan(*flags, date=DATE):
        status = main(["night", "plan", system, "--date", date, "--out", str(tmp_path / "out"), *flags])
        said = capsys.readouterr()
        return status, said.out + said.err

    return plan


def test_a_system_is_added_planned_and_listed_by_commands(feed, tmp_path, capsys):
    core.save_scenario(town(), tmp_path / "town.json")
    assert main(["system", "add", str(tmp_path / "town.json"), "--feed", feed.address]) == 0
    said = capsys.readouterr()
    [system] = said.out.split()
    assert f"?w={routine_of(system).workspace.id}" in said.err
    for date in ("2027-01-09", DATE):
        assert main(["night", "plan", system, "--date", date, "--out", str(tmp_path)]) == 0
    scenario, plan = core.load_scenario(tmp_path / "scenario.json"), core.load_plan(tmp_path / "plan.json")
    assert (scenario.date, scenario.time_zone, scenario.needs) == (DATE, "Europe/Oslo", {"1": 4, "2": -3, "3": -1})
    assert core.replay(scenario, plan).is_valid and "Fjordby, Fri 8 Jan 2027" in (tmp_path / "sheets.html").read_text()
    capsys.readouterr()
    assert main(["night", "list", system]) == 0
    assert [line[:34] for line in capsys.readouterr().out.splitlines()] == [
        f"{date}  1 driver moves 4 cars " for date in (DATE, "2027-01-09")
    ]


def test_a_night_s_links_stay_through_a_revision_and_its_report_has_what_was_sent(feed, system, plan, tmp_path, capsys):
    def morning(*more, out="morning.json"):
        return main(["night", "report", system, "--date", "2031-01-08", "--out", str(tmp_path / out), *more])

    plan(date="2031-01-08")
    links = json.loads((tmp_path / "out/links.json").read_text())
    assert list(links) == ["1"] and f'http://localhost:8501{links["1"]}"' in (tmp_path / "out/sheets.html").read_text()
    desk = routine_of(system).desk_on("2031-01-08")
    first = stops_of(desk, 1)[0]
    plan(date="2031-01-08")
    report(desk, 1, first, 3)
    assert (json.loads((tmp_path / "out/links.json").read_text()), stops_of(desk, 1)[0]["took"]) == (links, 3)
    (counts := tmp_path / "counts.csv").write_text("id,cars\n1,6\n")
    assert (morning("--counts", str(counts)), morning(out="morning.html"), morning(out="morning.pdf")) == (0, 0, 2)
    told = json.loads((tmp_path / "morning.json").read_text())
    assert [told[key] for key in ("stops_planned", "stops_reported", "moved_planned", "moved_reported")] == [3, 1, 4, 3]
    assert (told["revision"], told["off_target"], told["unknown"]) == (1, {"1": 1}, ["2", "3"])
    assert "By the morning&#39;s counts" in (tmp_path / "morning.html").read_text()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["system", "add", "village", "--workspace", "nope"], "There is no workspace 'nope'"),
        (["system", "add", "village", "--time-zone", "Oslo"], "Name one such as Europe/Oslo"),
        (["system", "add", "village", "--feed", "oslo"], "Give a web address"),
        (["night", "list", "nope"], "There is no system 'nope'"),
    ],
)
def test_bad_input_is_explained(capsys, words, said):
    assert main(words) == 2 and said in capsys.readouterr().err


def test_a_bad_date_and_a_missing_feed_are_explained(plan):
    assert "such as 2027-03-27" in plan(date="8.1.2027")[1]
    with pytest.raises(core.InputError, match="has no feed"):
        core.plan_night(core.add_system(town()))


def test_a_station_that_is_not_installed_or_has_gone_is_left_out_and_comes_back(feed, system):
    feed.sites = [site(1, 0, is_installed=False), site(2, 8), site(3, 2)]
    scenario, plan = core.plan_night(system, "2027-01-01")
    assert scenario.station("1").is_left_out and scenario.needs == {"2": 3, "3": -3}
    assert all(move.destination != "1" for move in plan.tours[0].moves)
    feed.sites = [site(1, 7), site(2, 3)]
    scenario, _ = core.plan_night(system, "2027-01-02")
    assert scenario.station("3").is_left_out and scenario.needs == {"1": 2, "2": -2}


def test_a_new_station_is_offered_with_its_id_until_it_is_added_or_declined(feed, system, plan):
    feed.sites += [site(4, 9), site(5, 1)]
    assert "2 new stations: Mill (id 4); Bridge (id 5)" in plan()[1]
    routine = routine_of(system)
    routine.pass_over(["5"])
    desk = routine.desk_on(DATE)
    added = desk.change(with_newcomers, newcomers(desk.night, desk.feed.passed_over)).scenario
    assert (added.station("4").start, added.station("4").own.target, "5" in added.index) == (9, 5, False)
    feed.sites.append(site(6, 0))
    assert "new station" not in plan("--add-new", date="2027-01-09")[1]
    assert list(routine.desk_on("2027-01-09").night.draft.index) == ["depot", *"12346"]


@pytest.mark.parametrize(
    ("sites", "age", "words"),
    [
        ([site(1, 9), site(2, 2), site(3, 4)], 3 * 3600 + 60, "The counts are 3 hours old"),
        ([site(number, 0) for number in (1, 2, 3)], 0, "Every count"),
        ([site(number, 4 + number, lat=36.1, lon=-86.7) for number in (1, 2, 3)], 0, "of another system"),
        ([site(1, 4), *(site(number, 5) for number in range(4, 10))], 0, "only 1 of your 3 stations"),
    ],
)
def test_counts_in_doubt_stop_the_run_unless_it_is_told_to_trust_them(feed, system, plan, tmp_path, sites, age, words):
    feed.sites, feed.age = sites, age
    status, said = plan()
    assert (status, core.list_nights(system), list((tmp_path / "out").iterdir())) == (2, {}, [])
    assert words in said and "--trust-counts" in said
    assert plan("--trust-counts")[0] == 0
    assert words in routine_of(system).desk_on(DATE).night.counted.doubts[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,name,cars\n1,Broadway,3\n2,Union Square,6\n3,Fifth,6", "3 of 3 names differ"),
        ("id,cars,free\n1,3,27\n2,6,19\n3,6,30", "far more places"),
    ],
)
def test_a_table_with_no_positions_is_judged_by_names_or_sizes(plan, tmp_path, text, words):
    (tmp_path / "counts.csv").write_text(text)
    status, said = plan("--counts", str(tmp_path / "counts.csv"))
    assert status == 2 and words in said


def test_an_answer_is_remembered_and_a_target_column_is_not_dropped_in_silence(plan, tmp_path):
    (counts := tmp_path / "counts.csv").write_bytes(as_bytes("id,early,late,target\n1,5,9,1\n2,5,2,7\n3,5,4,7"))
    status, said = plan("--counts", str(counts), "--start-column", "late")
    assert status == 0 and "not its targets" in said
    assert plan("--counts", str(counts), date="2027-01-09")[0] == 0
    written = json.loads((tmp_path / "out/scenario.json").read_text())
    assert [(s["start"], s["target"]) for s in written["stations"][1:]] == [(9, 5), (2, 5), (4, 5)]


def test_planning_a_date_again_revises_its_sheets_and_says_if_a_kept_tour_had_to_go(feed, system, plan):
    plan()
    (desk := routine_of(system).desk_on(DATE)).change(with_kept, [1])
    feed.sites[0]["count"], feed.sites[1]["count"] = 1, 10
    assert "The kept tours were released" in plan()[1]
    assert (desk.run.plan.revision.number, desk.run.plan.revision.happened) == (1, ("New counts came in.",))
    assert list(core.list_nights(system)) == [DATE]


def test_a_night_whose_drivers_are_out_takes_no_evening_counts_but_the_next_does(system, plan):
    plan()
    routine = routine_of(system)
    routine.desk_on(DATE).replan(5, core.Mishaps(joining=(core.CrewMember(name="Per"),))).run_here()
    assert "has been re-planned" in plan()[1]
    scenario, _ = core.plan_night(system, dt.date(2027, 1, 9))
    assert (scenario.now, scenario.crew, scenario.drivers) == (0, (), 1)


def test_edits_and_rules_carry_over_to_later_nights_and_exceptions_do_not(feed, system):
    core.plan_night(system, "2027-01-01")
    first = routine_of(system).desk_on("2027-01-01")
    first.change(with_cells, {"2": {"name": "Old market", "capacity": 20}})
    first.change(with_targets, Rule())
    first.mend(leave_out, "3")
    feed.sites = [site(1, 8), site(2, 0, capacity=20), site(3, 0)]
    scenario, _ = core.plan_night(system, "2027-01-02")
    assert [(s.label, s.target) for s in scenario.stations[1:]] == [("Quay", 2), ("Old market", 4), ("Abbey", 2)]
    routine_of(system).desk_on("2027-01-02").change(with_cells, {"1": {"name": "New quay"}})
    assert (first.night.draft.label("1"), first.night.draft.station("3").is_left_out) == ("Quay", True)


def test_thirty_nights_of_a_feed_whose_stations_come_and_go(feed):
    dice, system = random.Random(18), core.add_system(town(5), feed=feed.address)
    known, routine = set("12345"), routine_of(system)
    for day in range(1, 31):
        sites = [site(n, dice.randint(1, 10), is_installed=dice.random() > 0.15) for n in range(1, 6 + day // 7)]
        feed.sites = [each for each in sites if each["station_id"] in "12" or dice.random() > 0.1]
        serving = {each["station_id"]: each["count"] for each in feed.sites if each["is_installed"]}
        is_adding = dice.random() < 0.5
        scenario, plan = core.plan_night(system, dt.date(2027, 3, day), time_limit=0.3, add_new=is_adding)
        known |= serving.keys() if is_adding else set()
        served = {s.id: s.start for s in scenario.stations[1:] if not s.is_left_out}
        assert (served, scenario.index.keys()) == (
            {key: serving[key] for key in known & serving.keys()},
            {"depot", *known},
        )
        assert {s.id for s in newcomers(routine.desk_on(scenario.date).night)} == serving.keys() - known
        assert {(s.own.capacity, s.own.target) for s in scenario.stations[1:]} == {(10, 5)}
        assert plan.is_complete and not judged(scenario, plan).broken and plan.revision is None
    assert len(core.list_nights(system)) == 30 and len(known) > 6


def test_the_nightly_run_matches_renumbered_counts_by_name_and_stops_at_a_nearly_empty_feed(plan, tmp_path):
    stations, counts = [s for s in town().stations if s.capacity], tmp_path / "counts.csv"
    ids = [s.id for s in stations]
    rows = [f"{key},{s.name},{n}" for key, s, n in zip(ids[1:] + ids[:1], stations, (9, 2, 4), strict=True)]
    counts.write_text("\n".join(["id,name,cars", *rows]))
    status, said = plan("--counts", str(counts))
    assert status == 0 and "numbers the stations otherwise" in said
    assert core.load_scenario(tmp_path / "out/scenario.json").needs == {"1": 4, "2": -3, "3": -1}
    counts.write_text("\n".join(["id,cars", *(f"{key},{int(key == '1')}" for key in ids)]))
    status, said = plan("--counts", str(counts), date="2027-01-09")
    assert status == 2 and "as in a feed that has closed" in said
