"""The cases whose optimum, or infeasibility, is known."""

import csv

import pytest

from relocation_core import SolveOptions, replay, solve
from tests.scenarios import SMALL_CASES, small_case

ROWS = csv.DictReader((SMALL_CASES / "reference.csv").read_text().splitlines())
OPTIMA = {row["name"]: row["optimum"] for row in ROWS}


@pytest.mark.parametrize("method", ["ten", "auto"])
@pytest.mark.parametrize("name", OPTIMA)
def test_exact_methods_prove_the_reference(name, method):
    scenario = small_case(name)
    plan = solve(scenario, SolveOptions(method=method, time_limit=60))
    assert replay(scenario, plan).is_valid
    assert plan.notes == ()
    if OPTIMA[name] == "infeasible":
        assert plan.status == "infeasible"
    else:
        assert (plan.status, plan.total_length) == ("optimal", float(OPTIMA[name]))


@pytest.mark.parametrize("method", ["liftflow", "reopt"])
@pytest.mark.parametrize("name", OPTIMA)
def test_heuristics_claim_nothing_false(name, method):
    scenario = small_case(name)
    plan = solve(scenario, SolveOptions(method=method, time_limit=0.5))
    assert replay(scenario, plan).is_valid
    if OPTIMA[name] == "infeasible":
        assert not plan.is_complete
    else:
        assert plan.status != "infeasible"
        assert plan.lower_bound <= float(OPTIMA[name])
