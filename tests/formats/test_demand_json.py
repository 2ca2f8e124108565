"""A scenario's history in its file and in the store."""

import json
from functools import reduce
from operator import getitem

import pytest

from relocation_core.demand.limits import MAX_A_DAY
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict, json_from_scenario
from relocation_core.model.errors import InputError
from relocation_core.nights.edits import with_demand
from relocation_core.service.desk import Desk
from relocation_core.storage.store import Store
from tests.desks import desk_of
from tests.formats.test_schemas import SCHEMAS, changed, fixture, is_read, paths_in

DOCUMENT = fixture("scenario-demand")
USAGE = ("demand", "stations", "A", "weekdays")


def test_the_fixture_opens_whole_and_is_written_as_it_was():
    draft = draft_from_dict(DOCUMENT)
    assert (draft.demand.hours, draft.demand.usages("A")[0].rentals[8]) == ((6, 22), 30)
    assert json.loads(json_from_scenario(draft)) == dict_from_scenario(draft) == DOCUMENT
    SCHEMAS["scenario"].validate(DOCUMENT)


def test_history_changes_neither_format_nor_fingerprint():
    scenario = draft_from_dict(DOCUMENT).as_scenario()
    assert (scenario.format_version, scenario.fingerprint) == (1, scenario.replace(demand=None).fingerprint)


def test_history_survives_a_restart_and_an_undo(store):
    desk = desk_of(draft := draft_from_dict(DOCUMENT), store=store)
    desk.change(with_demand, None)
    reopened = Desk(Store(store.folder).find(desk.workspace.id), desk.id)
    assert reopened.night.draft.demand is None
    reopened.undo()
    assert reopened.night.draft == draft


def test_schema_and_reader_agree_on_a_wrong_type_anywhere():
    for path in (path for path in paths_in(DOCUMENT) if path[0] == "demand" and "B" not in path):
        for value in (True, "text", -1.5, [[]], 10**400, None):
            data = changed(DOCUMENT, path, value)
            fits, read = SCHEMAS["scenario"].is_valid(data), is_read("scenario", data)
            may_differ = value is None or type(value) is type(reduce(getitem, path, DOCUMENT))
            assert fits == read or (fits and may_differ), (path, value)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((*USAGE, "rentals"), [1] * 23, "'A', weekdays, rentals is .* not a list of 24 counts. Import the trips again"),
        ((*USAGE, "days"), 0, "days is 0, not a whole number from 1"),
        ((*USAGE, "days"), 1, "'A' has more held out than in its whole history"),
        ((*USAGE, "returns"), [30_000] * 24, "3,000 trips in one hour, and the limit is 2,000"),
        (("demand", "hours"), [9, 9], "begin and end at 09:00. Choose at least one hour"),
        (("demand", "days"), "Mondays", 'Use "weekdays", "weekend" or "all"'),
        (("demand", "last_day"), "2025-02-30", "not a date"),
        (
            ("demand", "stations"),
            {str(n): {"weekend": {"days": 1, "rentals": [2000] * 24, "returns": [0] * 24}} for n in range(21)},
            f"more than the limit of {MAX_A_DAY:,}",
        ),
    ],
)
def test_a_damaged_history_is_refused_with_place_and_cure(path, value, words):
    with pytest.raises(InputError, match=words):
        draft_from_dict(changed(DOCUMENT, path, value))
