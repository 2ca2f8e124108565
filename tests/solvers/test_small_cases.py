"""The cases whose optimum, or infeasibility, is known."""

import csv

import pytest

from relocation_core import SolveOptions, load_scenario, replay, solve
from tests.scenarios import SMALL_CASES, small_case

ROWS = csv.DictReader((SMALL_CASES / "reference.csv").read_text().splitlines())
OPTIMA = {row["name"]: row["optimum"] for row in ROWS}
OPERATOR_CASES = SMALL_CASES.with_name("operator-small")
OPERATOR_ROWS = {
    row["name"]: row for row in csv.DictReader((OPERATOR_CASES / "reference.csv").read_text().splitlines())
}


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


def solve_operator_case(name, method, seconds):
    """The plan, its shortfall and objective, and the reference's."""
    scenario, row = load_scenario(OPERATOR_CASES / f"{name}.json"), OPERATOR_ROWS[name]
    plan = solve(scenario, SolveOptions(method=method, objective=row["objective"], time_limit=seconds))
    assert replay(scenario, plan).is_valid
    assert plan.notes == ()
    shortfall = sum(scenario.station(station).priority * abs(cars) for station, cars in plan.unserved.items())
    value = plan.total_cost if row["objective"] == "cost" else plan.total_length
    return plan, (shortfall, round(value, 6)), (float(row["least_shortfall"]), float(row["optimum"]))


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "ten") for name in OPERATOR_ROWS] + [(name, "auto") for name in OPERATOR_ROWS if name.endswith("-2")],
)
def test_exact_methods_prove_the_operators_reference(name, method):
    plan, found, best = solve_operator_case(name, method, 60)
    assert found == best
    assert plan.status == ("infeasible" if best[0] else "optimal")


@pytest.mark.parametrize("name", OPERATOR_ROWS)
def test_reopt_claims_nothing_false_for_an_operator(name):
    plan, found, best = solve_operator_case(name, "reopt", 0.5)
    assert found >= best
    if not best[0]:
        assert plan.status != "infeasible"
        assert plan.bound <= best[1]
