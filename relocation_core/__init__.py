"""Convoy Planner: plan the nightly relocation of shared cars and bikes.

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relocation_core.formats.plan_json import load_plan, save_plan
    from relocation_core.formats.samples import load_sample
    from relocation_core.formats.scenario_json import load_scenario, save_scenario
    from relocation_core.model.cost import Effort, Rates
    from relocation_core.model.driver import Breaks, CrewMember
    from relocation_core.model.errors import InputError
    from relocation_core.model.plan import Move, Plan, Revision, Tour
    from relocation_core.model.replay import Cause, Replay, Wait, replay
    from relocation_core.model.rules import Violation
    from relocation_core.model.scenario import Scenario
    from relocation_core.model.station import Station
    from relocation_core.model.stops import Stop
    from relocation_core.model.travel import Edges, Matrices, StraightLine
    from relocation_core.replanning.mishaps import Mishaps
    from relocation_core.replanning.solving import replan
    from relocation_core.service.systems import add_system, list_nights, plan_night
    from relocation_core.solvers.options import Progress, SolveOptions
    from relocation_core.solvers.solving import solve

__all__ = [
    "Breaks",
    "Cause",
    "CrewMember",
    "Edges",
    "Effort",
    "InputError",
    "Matrices",
    "Mishaps",
    "Move",
    "Plan",
    "Progress",
    "Rates",
    "Replay",
    "Revision",
    "Scenario",
    "SolveOptions",
    "Station",
    "Stop",
    "StraightLine",
    "Tour",
    "Violation",
    "Wait",
    "add_system",
    "list_nights",
    "load_plan",
    "load_sample",
    "load_scenario",
    "plan_night",
    "replan",
    "replay",
    "save_plan",
    "save_scenario",
    "solve",
]

# Searched in this order on first use, so that importing one module of the package does not import the solvers.
_HOMES = (
    *(f"model.{name}" for name in ("errors", "station", "travel", "plan", "scenario", "replay")),
    *(f"formats.{name}" for name in ("scenario_json", "plan_json", "samples")),
    *(f"solvers.{name}" for name in ("options", "solving")),
    "replanning.solving",
    "service.systems",
)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
