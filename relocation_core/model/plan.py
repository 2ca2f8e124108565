"""What the drivers do, and what is proved about it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Objective = Literal["length", "makespan", "cost", "value"]
Source = Literal["whole flow", "fractional flow", "whole network", "reopt", "earlier plan", "around kept tours"]

OPTIMAL_GAP = 1e-4  # a plan this close to its bound is called optimal
INSTANT = 1e-6  # events this close in time happen together


def cars_among(needs: Mapping[str, int]) -> int:
    """The fewest cars that must move to meet the needs. Where surplus and shortage differ, ranges take up the rest."""
    return max(sum(max(0, sign * need) for need in needs.values()) for sign in (1, -1))


@dataclass(frozen=True)
class Move:
    """A drive between two station ids with `load` cars, or a wait if they are the same.

    If a drive `has_break`, the driver takes one as soon as the loading at its origin is done.
    """

    origin: str
    destination: str
    depart: float
    arrive: float
    load: int
    has_break: bool = False

    @property
    def is_wait(self) -> bool:
        return self.origin == self.destination


@dataclass(frozen=True)
class Tour:
    """One driver's moves, from where and when they start to where they end. Drivers count from 1."""

    driver: int
    moves: tuple[Move, ...]

    @property
    def finish(self) -> float:
        return self.moves[-1].arrive if self.moves else 0.0

    @property
    def minutes(self) -> float:
        """From the start of the driver's shift."""
        return self.finish - self.moves[0].depart if self.moves else 0.0


@dataclass(frozen=True)
class Revision:
    """What a revised plan remembers. It takes over at minute `at`, or before the night if that is None.

    `done` is what was driven until then, over all re-plans, and `earlier` the tours from then on that it replaces.
    The night's first revision has the `number` 1. `happened` says why, in sentences of plain text.
    """

    at: float | None
    done: tuple[Tour, ...] = ()
    earlier: tuple[Tour, ...] = ()
    number: int = 1
    happened: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lift:
    """A flow of drivers, as `(station id, station id, passes)`, and what LiftFlow made of it.

    The `schedule` is its pre-tours with the waits for cars. `repaired` is empty if no repair kept the rules.
    """

    flow: tuple[tuple[str, str, float], ...]
    schedule: tuple[Tour, ...]
    repaired: tuple[Tour, ...] = ()

    @property
    def is_whole(self) -> bool:
        return all(passes == round(passes) for *_, passes in self.flow)


@dataclass(frozen=True)
class Origin:
    """How LiftFlow or TEN came by a plan. No rule depends on it.

    The first tours, of `first_length`, came from the `source`. Then so many regions or parts were `reworked`.
    The `lift` of a whole flow, or the whole network with its minutes to a `step`, is the source's, or else the last
    that the solve tried. Only if it tried none is the `lift` that of a fractional flow.
    """

    source: Source = "earlier plan"
    first_length: float = 0.0
    reworked: int = 0
    lift: Lift | None = None
    step: float = 0.0


@dataclass(frozen=True)
class Uneven:
    """The best plan that a solve had before it evened the tours out: its `value`, and its `longest` tour's minutes."""

    value: float
    longest: float


@dataclass(frozen=True)
class Plan:
    """A solver's answer.

    `optimal` and `feasible` plans move every car. `infeasible` is proved, `unknown` is not; both carry a `reason`,
    and may carry partial tours with `unserved`: station id → final stock minus the nearest end of its range.
    `lower_bound` holds for the length of every complete plan, and `finish_bound` for its finish time.
    `unrepaired` is LiftFlow's schedule before horizon and capacity were mended, where that was needed.
    `total_cost` is at the scenario's rates, if it has any, and `cost_bound` holds for that of every complete plan.
    No plan leaves fewer cars unmoved than `cars_left_bound`.
    The drivers in `kept` were held to their earlier tours. `kept_bound` holds for the `value` of every complete plan
    that keeps those; the other bounds and the status do not depend on them.
    With the objective `value` nothing has to move. The plan is `optimal` or `feasible` whatever it leaves `unserved`.
    Its `net_cost` adds the customers that those lose to its cost, and no plan's is below `net_bound`.
    `fingerprint` and `format_version` are those of the scenario that was solved.
    A plan of LiftFlow or TEN has an `origin`, which says how it was found.
    One that was solved for even shares has the `uneven` plan's figures.
    """

    status: Status
    tours: tuple[Tour, ...] = ()
    total_length: float = 0.0
    lower_bound: float | None = None
    method: str = ""
    found_by: str = ""
    objective: Objective = "length"
    reason: str = ""
    unserved: Mapping[str, int] = field(default_factory=dict)
    finish_bound: float | None = None
    unrepaired: tuple[Tour, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: float = 0.0
    fingerprint: str = ""
    total_cost: float | None = None
    cost_bound: float | None = None
    cars_left_bound: int = 0
    format_version: int = 1
    kept: tuple[int, ...] = ()
    kept_bound: float | None = None
    revision: Revision | None = None
    net_cost: float | None = None
    net_bound: float | None = None
    origin: Origin | None = None
    uneven: Uneven | None = None

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    @property
    def is_complete(self) -> bool:
        """Whether it does all that its objective asks."""
        return self.status in ("optimal", "feasible")

    @property
    def finish(self) -> float:
        """When the last driver is back: the makespan."""
        return max((tour.finish for tour in self.tours), default=0.0)

    @property
    def longest(self) -> float:
        """The minutes of the longest tour."""
        return max((tour.minutes for tour in self.tours), default=0.0)

    @property
    def drivers_used(self) -> int:
        return len(self.tours)

    @property
    def cars_left(self) -> int:
        """Cars that a partial plan leaves unmoved."""
        return cars_among(self.unserved)

    @property
    def value(self) -> float:
        """Its length, finish, cost or net cost: whichever is the objective."""
        values = {"length": self.total_length, "makespan": self.finish, "cost": self.total_cost, "value": self.net_cost}
        return values[self.objective] or 0.0

    @property
    def bound(self) -> float | None:
        """No complete plan has a lower `value`."""
        bounds = {"length": self.lower_bound, "makespan": self.finish_bound, "cost": self.cost_bound}
        return bounds.get(self.objective, self.net_bound)

    @property
    def gap(self) -> float | None:
        """(value − bound) ÷ value for the plan's objective; None without a complete plan and a bound."""
        return self._gap_to(self.bound)

    @property
    def kept_gap(self) -> float | None:
        """As `gap`, among the plans that keep the same tours."""
        return self._gap_to(self.kept_bound)

    def _gap_to(self, bound: float | None) -> float | None:
        if not self.is_complete or bound is None:
            return None
        return max(0.0, 1 - bound / self.value) if self.value > 0 else 0.0
