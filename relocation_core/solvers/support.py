"""Which rules and aims each search, bound and proof knows. On a night with any other it does nothing.

The paper's night is known to all: stations with their limits, k, L, T and the ways between them.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board

# Each rule beyond the paper's, and whether a night has it.
RULES: dict[str, Callable[[Scenario], bool]] = {
    "handling time": lambda night: night.handling_time > 0,
    "ranges": lambda night: night.has_ranges,
    "priorities": lambda night: any(station.priority != 1 for station in night.stations),
    "a crew list": lambda night: bool(night.crew),
    "drivers underway": lambda night: any(member.underway for member in night.crew),
    "breaks": lambda night: night.breaks is not None,
    "closed hours": lambda night: bool(night.closures),
}

# These are written out, so that a new rule or aim is in none of them.
OPERATOR_RULES = ("handling time", "ranges", "priorities", "a crew list", "drivers underway")
SERVICE_RULES = (*OPERATOR_RULES, "breaks", "closed hours")
PRICE_AIMS: tuple[Objective, ...] = ("length", "cost")
COMPLETE_AIMS: tuple[Objective, ...] = ("length", "cost", "makespan")
VALUE_AIM: tuple[Objective, ...] = ("value",)

_Board = TypeVar("_Board", bound=Board)
_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Supports:
    """Decorates a function of a Board. If that is the heart of a `method`, the method declines what it lacks."""

    rules: Collection[str]
    aims: Collection[Objective] = ()
    method: str = ""

    def unknown_rules(self, scenario: Scenario) -> list[str]:
        return [rule for rule, is_in in RULES.items() if rule not in self.rules and is_in(scenario)]

    def __call__(
        self, part: Callable[Concatenate[_Board, _Rest], _Result]
    ) -> Callable[Concatenate[_Board, _Rest], _Result | None]:
        @wraps(part)
        def where_supported(board: _Board, /, *args: _Rest.args, **options: _Rest.kwargs) -> _Result | None:
            unknown = self.unknown_rules(board.scenario) + ["this aim"] * (board.options.objective not in self.aims)
            if not unknown:
                return part(board, *args, **options)
            if self.method == board.options.method:
                board.decline(f"The method {self.method} cannot plan with {' or '.join(unknown)}. Use another one.")
            return None

        vars(where_supported)["supports"] = self
        return where_supported
