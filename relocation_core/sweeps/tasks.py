"""What runs in a sweep's worker process. It brings in the solvers, so the server never imports it."""

from collections.abc import Callable
from typing import Any

from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.solvers.solving import solve
from relocation_core.sweeps.request import Variant

_kept: list[Scenario] = []


def keep(scenario: Scenario, **_: Any) -> None:
    """Hold a sweep's scenario, and load the search so that the first short solves are not spent on that."""
    _kept[:] = [scenario]
    load_kernels()


def solve_kept(setting: Variant, options: SolveOptions, *, should_stop: Callable[[], bool], **_: Any) -> Plan:
    return solve(setting.applied_to(_kept[0]), options, should_stop=should_stop)
