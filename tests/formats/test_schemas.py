"""The published schemas accept what the program writes, and agree with its readers on single values."""

import copy
import json
from functools import reduce
from importlib.resources import files
from operator import getitem
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from relocation_core.formats.plan_json import json_from_plan, plan_from_dict
from relocation_core.formats.samples import sample_paths
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict
from relocation_core.model import limits
from relocation_core.model.errors import InputError
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.solving import solve
from tests.nights import bike_relay, partial_night
from tests.scenarios import line, random_scenario

FIXTURES = Path(__file__).parent / "fixtures"
SCHEMAS = {
    kind: Draft202012Validator(
        json.loads(files("relocation_core.formats").joinpath(f"schemas/{kind}.schema.json").read_bytes())
    )
    for kind in ("scenario", "plan")
}
READERS = {"scenario": lambda data: draft_from_dict(data).as_scenario(), "plan": plan_from_dict}


def fixture(name):
    return json.loads((FIXTURES / f"{name}.json").read_bytes())


def is_read(kind, data):
    try:
        READERS[kind](data)
    except InputError:
        return False
    return True


def changed(document, path, value):
    document = copy.deepcopy(document)
    reduce(getitem, path[:-1], document)[path[-1]] = value
    return document


def paths_in(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value))[:2] if isinstance(value, list) else ():
        yield (*path, key)
        yield from paths_in(value[key], (*path, key))


@pytest.mark.parametrize("kind", SCHEMAS)
def test_the_schema_is_one_and_holds_for_the_fixtures(kind):
    Draft202012Validator.check_schema(SCHEMAS[kind].schema)
    for version in (1, 2, 3, "3-hours"):
        SCHEMAS[kind].validate(fixture(f"{kind}-{version}"))


def test_the_samples_and_every_form_of_travel_fit():
    written = [dict_from_scenario(random_scenario(1, form=form)) for form in ("edges", "matrix", "straight")]
    for data in (*written, *(json.loads(path.read_bytes()) for path in sample_paths().values())):
        SCHEMAS["scenario"].validate(data)


@pytest.mark.parametrize("scenario", [line(), line(horizon=4), bike_relay()[0]], ids=["plain", "impossible", "bikes"])
def test_what_a_solver_writes_fits_and_each_of_its_keys_is_described(scenario):
    plan = solve(scenario, SolveOptions(method="reopt", objective=scenario.usual_objective, time_limit=1, workers=1))
    for data in map(json.loads, map(json_from_plan, (plan, partial_night()[1]))):
        SCHEMAS["plan"].validate(data)
        assert data.keys() <= SCHEMAS["plan"].schema["properties"].keys()


@pytest.mark.parametrize("kind", SCHEMAS)
def test_schema_and_reader_agree_on_a_wrong_type_anywhere(kind):
    """The reader also knows the rules between values, so with the right type it may refuse more."""
    document = fixture(f"{kind}-2")
    for path in paths_in(document):
        for value in (True, "text", -1.5, [[]], {"a": []}, 10**400, None):
            data = changed(document, path, value)
            fits, read = SCHEMAS[kind].is_valid(data), is_read(kind, data)
            may_differ = value is None or type(value) is type(reduce(getitem, path, document))
            assert fits == read or (fits and may_differ), (path, value)


@pytest.mark.parametrize(
    ("path", "last", "beyond"),
    [
        (("drivers",), limits.MAX_DRIVERS, limits.MAX_DRIVERS + 1),
        (("convoy_capacity",), limits.MAX_CONVOY, limits.MAX_CONVOY + 1),
        (("horizon",), limits.MAX_MAGNITUDE, limits.MAX_MAGNITUDE + 1),
        (("shift_start",), "23:59", "24:00"),
        (("vehicles",), "cars", "boats"),
        (("handling_time",), limits.MAX_HANDLING_TIME, limits.MAX_HANDLING_TIME + 0.5),
        (("rates", "per_hour"), limits.MAX_RATE, limits.MAX_RATE + 1),
        (("rates", "per_km"), 0, -0.1),
        (("crew", 0, "name"), "x" * limits.MAX_TEXT, "x" * (limits.MAX_TEXT + 1)),
        (("crew", 0, "underway"), True, False),
        (("crew", 1, "convoy_capacity"), 1, 0),
        (("crew", 1, "until"), limits.MAX_MAGNITUDE, limits.MAX_MAGNITUDE + 1),
        (("stations", 1, "capacity"), limits.MAX_CARS_AT_STATION, limits.MAX_CARS_AT_STATION + 1),
        (("stations", 1, "target_min"), 0, -1),
        (("stations", 1, "target_max"), 2.0, 2.5),
        (("stations", 1, "priority"), limits.PRIORITY_RANGE[0], 0),
        (("stations", 1, "priority"), limits.PRIORITY_RANGE[1], limits.PRIORITY_RANGE[1] + 1),
        (("stations", 1, "lat"), 90, None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_schema_and_reader_have_the_same_limits(path, last, beyond):
    for value, is_allowed in ((last, True), (beyond, False)):
        data = changed(fixture("scenario-2"), path, value)
        assert (SCHEMAS["scenario"].is_valid(data), is_read("scenario", data)) == (is_allowed, is_allowed)
