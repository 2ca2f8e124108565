"""What a caller tells a solve, and what it hears back meanwhile."""

from dataclasses import dataclass
from typing import get_args

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_DRIVERS, MAX_TIME_LIMIT
from relocation_core.model.plan import Objective, Plan
from relocation_core.model.values import is_count, is_number, shown

METHODS = ("auto", "liftflow", "ten", "reopt")


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """`time_limit` is in seconds. `workers` is the number of cores to use; None takes all.

    `start` is an earlier plan to begin from. It may be for other settings or counts: what fits is used.
    The drivers in `keep`, by number, keep their stops and loads of `start`; one who has no tour there gets none.
    If `steady`, the other tours of `start` change only where that saves something real.
    With `steps`, `auto` runs the search alone for that many steps, and the same seed gives the same plan.
    If `even`, the search ends by making the longest tour as short as 1% more cost or length allows, with the same
    drivers. That does not apply to the earliest finish, or if `steady`.
    """

    method: str = "auto"
    time_limit: float = 10.0
    objective: Objective = "length"
    seed: int = 0
    workers: int | None = None
    start: Plan | None = None
    steps: int | None = None
    keep: tuple[int, ...] = ()
    steady: bool = False
    even: bool = False

    def __post_init__(self) -> None:
        is_list = isinstance(self.keep, tuple | list | set | frozenset)
        are_drivers = is_list and all(is_count(number, 1, MAX_DRIVERS) for number in self.keep)
        checks = (
            ("method", self.method in METHODS, f"one of {', '.join(METHODS)}"),
            ("time_limit", is_number(self.time_limit, 1e-3, MAX_TIME_LIMIT), f"0.001 to {MAX_TIME_LIMIT:,} seconds"),
            ("objective", self.objective in get_args(Objective), "length, makespan, cost or value"),
            ("seed", is_count(self.seed, 0, 2**63 - 1), "a whole number, 0 or more"),
            ("workers", self.workers is None or is_count(self.workers, 1, 1024), "a whole number from 1 to 1,024"),
            ("steps", self.steps is None or is_count(self.steps, 1, 10**12), "a whole number, 1 or more"),
        )
        problems = [
            f"The {key.replace('_', ' ')} is {shown(getattr(self, key))}. Use {wanted}."
            for key, holds, wanted in checks
            if not holds
        ]
        if self.objective == "makespan" and self.method in ("liftflow", "reopt"):
            problems.append(
                f"The method {self.method} only lowers distance or cost. To finish earliest, use auto or ten."
            )
        if not are_drivers:
            problems.append(
                f"The drivers to keep are {shown(self.keep)}. List their numbers, from 1 to {MAX_DRIVERS:,}."
            )
        elif (self.keep or self.steady) and self.start is None:
            problems.append("Tours can only be kept from an earlier plan. Give that plan as the start.")
        if problems:
            raise InputError(*problems)
        object.__setattr__(self, "keep", tuple(sorted({int(number) for number in self.keep})))


class ProofOptions(SolveOptions):
    """With these, `auto` gives all its time to its proofs, for a night that the search has already failed at."""


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. `plan` is the best so far, already replayed; it may be partial, or None.

    `value` and `bound` are for the objective in use: a length, a finish time, a cost or a net cost.
    `value` needs a complete plan.
    """

    elapsed: float
    stage: str
    value: float | None = None
    bound: float | None = None
    plan: Plan | None = None
