"""A rule that a part does not know gives no proof."""

import dataclasses
from pkgutil import resolve_name

import pytest

from relocation_core import CrewMember, Rates, Scenario, SolveOptions, Station, solve
from relocation_core.solvers import schedule, support
from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.bounds.obstacles import driver_bound, find_obstacle
from relocation_core.solvers.options import METHODS
from relocation_core.solvers.steps import Step
from tests.scenarios import line


@pytest.fixture
def new_rule(monkeypatch):
    monkeypatch.setitem(support.RULES, "ferries", lambda night: night.name == "Islands")


def named_parts(part):
    if isinstance(part, str):
        return {part}
    if isinstance(part, Step):
        return named_parts(part.part)
    inner = part if isinstance(part, tuple) else (value for key, value in vars(part).items() if key != "groups")
    return set().union(*map(named_parts, inner))


PARTS = sorted(named_parts(tuple(schedule.SCHEDULES.values())))
WITH_NO_RESULT = ("starting:", "search.rounds:lend_core", "ten.size:decline")


@pytest.mark.usefixtures("new_rule")
@pytest.mark.parametrize("name", [name for name in PARTS if not name.startswith(WITH_NO_RESULT)])
def test_every_part_of_the_schedule_leaves_an_unknown_rule_alone(name):
    part, board = resolve_name(f"relocation_core.solvers.{name}"), Board(line(name="Islands"), SolveOptions())
    part(board, 10)
    assert part.supports.unknown_rules(board.scenario) == ["ferries"]
    assert (board.best, board.proofs) == (None, Proofs())


@pytest.mark.usefixtures("new_rule")
@pytest.mark.parametrize("method", METHODS)
def test_a_method_declines_an_unknown_rule_and_proves_nothing(method):
    plan = solve(line(name="Islands", horizon=1), SolveOptions(method=method))
    assert (plan.status, plan.lower_bound, plan.cars_left_bound) == ("unknown", 0, 0)
    assert plan.reason == f"The method {method} cannot plan with ferries. Use another one."
    assert solve(line(horizon=1), SolveOptions(method=method)).status == "infeasible"


@pytest.mark.usefixtures("new_rule")
def test_the_quick_tests_say_nothing_under_an_unknown_rule():
    assert (find_obstacle(line(name="Islands", horizon=1)), driver_bound(line(name="Islands"))) == (None, 0)
    assert (find_obstacle(line(horizon=1)).kind, driver_bound(line())) == ("out_of_reach", 1)


def test_a_new_field_is_either_shown_only_or_gets_its_rule():
    """Whoever adds a field that bears on plans adds it to `support.RULES`, and then to this list."""
    known = {
        Scenario: "stations depot drivers convoy_capacity horizon travel stop_time handling_time crew rates now "
        "name shift_start vehicles demand date time_zone currency breaks",
        Station: "id capacity start target target_min target_max priority lat lon x y "
        "name district pinned own_capacity own_target own_target_min own_target_max exception note closed closed_hours",
        CrewMember: "name start_at end_at convoy_capacity begins until underway load worked",
        Rates: "per_driver per_hour per_km per_customer",
    }
    for kind, names in known.items():
        assert {field.name for field in dataclasses.fields(kind)} == set(names.split())
