import pytest

from relocation_core.formats.scenario_json import dict_from_scenario
from relocation_core.importing.counts import import_counts
from relocation_core.importing.findings import Unclear
from relocation_core.importing.pipeline import open_files, summary
from relocation_core.importing.template import ranges_template
from relocation_core.model.driver import CrewMember
from relocation_core.nights.night import night_from_scenario
from tests.planner_files import CLEAN, HEADER, ROWS, as_bytes, import_file, read, text_of, told, uploads_of

TERMS = [[2, 6, 3], [3, "", ""], ["", "", 0.5], [1, 9, ""]]


def listed(names, terms=TERMS, header=HEADER):
    rows = ([*row[: len(header)], *more] for row, more in zip(ROWS, terms, strict=True))
    return text_of([[*header, *names], *rows]).encode()


def terms_of(draft):
    return [(s.least, s.most, s.priority) for s in draft.as_scenario().stations[1:]]


@pytest.mark.parametrize(
    "names",
    [
        "min,max,priority",
        "target_min,target_max,Prio",
        "Objectif mini,Objectif maxi,Priorité",
        "Mindestbestand,Höchstbestand,Priorität",
        "Mínimo,Máximo,Prioridad",
    ],
)
def test_ranges_and_priorities_are_read(names):
    imported = import_file(listed(names.split(",")), "night.csv")
    assert terms_of(imported.draft) == [(2, 6, 3), (3, 8, 1), (6, 6, 0.5), (1, 6, 1)]
    assert "Range cut to the capacity (1): Brücke Süd: 9 on 6" in told(imported)


def test_a_max_alone_is_the_capacity_and_beside_a_min_it_is_asked_about():
    assert read(CLEAN.replace("capacity", "max")).stations == read(CLEAN).stations
    text = listed(["min"], [[1]] * 4).replace(b"capacity", b"max")
    with pytest.raises(Unclear, match='What does "max" hold'):
        read(text)
    as_capacity, as_range = read(text, max="none"), read(text, max="max")
    assert (as_capacity.stations[0].capacity, as_capacity.ranges["001"]) == (10, (1, None))
    assert (as_range.stations[0].capacity, as_range.ranges["001"]) == (None, (1, 10))


def test_a_count_of_small_cars_is_no_range():
    assert read(listed(["Mini"], [[1]] * 4)).ranges == {}


def test_bad_cells_cost_only_their_own_terms():
    imported = import_file(listed(["min", "max", "priority"], [[6, 2, 0], ["x", 4, 2], [1, 9, 1], [1, 6, 1]]), "n")
    assert terms_of(imported.draft) == [(5, 5, 1), (4, 4, 2), (1, 9, 1), (1, 6, 1)]
    assert "Row 2 (Gare Sud): '6 to 2'" in told(imported)
    assert "Priority left out" in told(imported)


def test_ranges_give_way_to_the_fleet_last_and_least():
    some = import_file(listed(["min", "max"], [[9, 10], [7, 8], ["", ""], ["", ""]]), "n").draft
    assert terms_of(some)[:2] == [(9, 10, 1), (7, 8, 1)]
    imported = import_file(listed(["min", "max"], [[5, 6]] * 4), "n")
    assert sum(least for least, _, _ in terms_of(imported.draft)) == 18
    assert "need at least 20" in told(imported)


def test_a_targets_file_may_hold_only_ranges():
    draft = import_file(CLEAN.encode(), "n", snapshot=uploads_of("id,min,max\n1,7,9\n2,0,4")).draft
    assert terms_of(draft) == [(7, 9, 1), (0, 4, 1), (6, 6, 1), (3, 3, 1)]


@pytest.mark.parametrize(("cars", "keeps_ranges"), [(10, True), (0, False)])
def test_new_counts_keep_an_operators_night(cars, keeps_ranges):
    before = import_file(ranges_template(), "n", vehicles="bikes").draft.replace(crew=[CrewMember(name="Van")])
    after = import_file(as_bytes(dict_from_scenario(before)), "n.json").draft
    after = import_counts(night_from_scenario(after), [read(f"id,bikes\nA,{cars}", counts_only=True)]).draft
    assert after.replace(stations=before.stations) == before
    assert (terms_of(after) == [(3, 5, 1), (5, 8, 3), (2, 4, 1)]) == keeps_ranges
    assert after.station("B").priority == 3


def test_new_keys_in_an_old_format_are_told_of():
    data = dict_from_scenario(import_file(CLEAN.encode(), "n").draft) | {"handling_time": 2}
    assert "handling_time" in open_files(uploads_of(data), {}).notices[0]


def test_the_summary_counts_the_vehicles_aboard():
    night = import_file(ranges_template(), "n").draft.replace(crew=[CrewMember(underway=True, load=2)])
    assert "with 15 cars" in summary(import_file(as_bytes(dict_from_scenario(night)), "n.json"))
