"""What a sweep answers: for each setting its best plans, and what is proved."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Objective, Plan, Status
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Scenario
from relocation_core.sweeps.request import Setting, SweepRequest

# "impossible" is proved. "not_found" was tried without success, and "untried" was not reached.
Verdict = Literal["works", "impossible", "not_found", "untried"]


@dataclass(frozen=True)
class Found:
    """The figures of a plan, whose moves are under `key` in `Sweep.plans`.

    With a `key` of None there is no plan, not even a partial one: a driver who is underway has no way home yet.
    It takes drivers 1 to `drivers_needed`, of whom `drivers_used` drive, for `driver_time` minutes in all.
    `largest_convoy` is that of the drivers who have no convoy size of their own. `cost` is at the scenario's rates.
    `turned_away` is the forecast of customers a day after it, if the scenario has a history of trips.
    `moved` is the vehicles that its plan says it moves, which ranges can make more than have to.
    """

    key: int | None
    drivers_used: int = 0
    drivers_needed: int = 0
    largest_convoy: int = 0
    finish: float = 0.0
    length: float = 0.0
    driver_time: float = 0.0
    cars_left: int = 0
    shortfall: float = 0.0
    cost: float | None = None
    turned_away: float | None = None
    moved: int | None = None

    @property
    def is_complete(self) -> bool:
        return self.key is not None and not self.cars_left

    @property
    def price(self) -> float:
        """What the sweep lowers: the cost if the scenario has rates, and else the length."""
        return self.length if self.cost is None else self.cost

    def net_cost(self, per_customer: float) -> float:
        return self.price + per_customer * self.shortfall

    def fits(self, setting: Setting) -> bool:
        """Whether k, L and T are large enough."""
        return (
            self.drivers_needed <= setting.drivers
            and self.largest_convoy <= setting.convoy_capacity
            and self.finish <= setting.time + INSTANT / 2
        )


@dataclass(frozen=True)
class Point:
    """What is known of one setting, under which `cars` have to move.

    `best` has the least shortfall, then the lowest price. `earliest` moves all cars and finishes first under any T:
    it may end after this one, and then shows the horizon that would work. `finish_bound` likewise holds for any T.
    `last_underway` is as in `nights.last_underway`. A point `is_hopeless` if it is proved impossible under any T,
    and `is_refused` if its setting does not even give a valid scenario.
    With ranges or priorities, `work` is the shortfall if nobody drives.
    If a customer has a value, `per_customer`, then `paying` has the least net cost, and none is below `net_bound`.
    """

    setting: Setting
    verdict: Verdict
    cars: int
    best: Found
    earliest: Found | None = None
    lower_bound: float | None = None
    finish_bound: float | None = None
    cost_bound: float | None = None
    cars_left_bound: int = 0
    reason: str = ""
    last_underway: int = 0
    is_hopeless: bool = False
    is_refused: bool = False
    work: float = 0.0
    per_customer: float = 0.0
    paying: Found | None = None
    net_bound: float | None = None

    @property
    def aim(self) -> Objective:
        return "length" if self.best.cost is None else "cost"

    @property
    def net_cost(self) -> float:
        return self.paying.net_cost(self.per_customer) if self.paying else math.inf

    @property
    def has_plan(self) -> bool:
        """A complete one, or a partial one in which somebody drives."""
        return self.verdict == "works" or self.best.drivers_used > 0

    @property
    def cars_moved(self) -> int:
        return max(0, self.cars - self.best.cars_left) if self.best.moved is None else self.best.moved

    @property
    def share_moved(self) -> float:
        """By the measure that chooses the best plan, so that a larger setting never has a smaller share."""
        if self.work:
            return max(0.0, 1 - self.best.shortfall / self.work)
        return max(0.0, 1 - self.best.cars_left / self.cars) if self.cars else float(self.best.is_complete)

    def within(self, other: "Point") -> bool:
        """Whether every plan for this point is also one for `other`."""
        return self.last_underway == other.last_underway and self.setting.at_most(other.setting)

    def found(self, objective: Objective | None = None) -> Found | None:
        """Here and below, "makespan" chooses the earliest plan, "value" the paying one, and all else the best."""
        return self.earliest if objective == "makespan" else self.paying if objective == "value" else self.best

    def setting_for(self, objective: Objective | None) -> Setting:
        """The point's own setting, but with enough whole minutes for an earliest finish that comes after T."""
        if objective != "makespan" or self.earliest is None or self.earliest.fits(self.setting):
            return self.setting
        return self.setting._replace(horizon=math.ceil(self.earliest.finish - INSTANT / 2))

    def status(self, objective: Objective | None = None) -> Status:
        found = self.found(objective)
        if found and objective == "value":
            is_proved = self.net_cost - (self.net_bound or 0) <= OPTIMAL_GAP * self.net_cost
            return "optimal" if is_proved else "feasible"
        if found is None or not found.is_complete:
            return "infeasible" if self.verdict == "impossible" else "unknown"
        value, bound = found.price, self.cost_bound if self.aim == "cost" else self.lower_bound
        if objective == "makespan":
            value, bound = found.finish, self.finish_bound
        return "optimal" if bound is not None and value - bound <= OPTIMAL_GAP * value else "feasible"


@dataclass(frozen=True)
class Sweep:
    """A sweep's results so far. `elapsed` is in seconds."""

    request: SweepRequest
    points: tuple[Point, ...]
    plans: Mapping[int, Plan] = field(repr=False, compare=False)
    elapsed: float = 0.0
    notes: tuple[str, ...] = ()

    def line(self, convoy_capacity: int, horizon: float | None, tolerance: float | None = None) -> list[Point]:
        """The points that differ only in k, by rising k."""
        return [point for point in self.points if point.setting[1:] == (convoy_capacity, horizon, tolerance)]

    def alike_in_tolerance(self, point: Point) -> list[Point]:
        """The points that do the same job, and so compare in drivers and cost."""
        return [other for other in self.points if other.setting.tolerance == point.setting.tolerance]

    def stretches(self) -> list[list[Point]]:
        """The parts of lines along which more drivers are never worse, without the refused points."""
        points = (point for point in self.points if not point.is_refused)
        return [list(part) for _, part in itertools.groupby(points, lambda p: (p.setting[1:], p.last_underway))]

    def open(self, scenario: Scenario, point: Point, objective: Objective | None = None) -> tuple[Scenario, Plan]:
        """A point's scenario and its full plan, replayed."""
        found = point.found(objective)
        if found is None:
            raise InputError(
                f"No plan that moves every {scenario.vehicle} was found for this crew. Open its best plan instead."
            )
        if found.key is None:
            raise InputError(f"This point has no plan to open. {point.reason}")
        scenario, is_in_time = point.setting_for(objective).applied_to(scenario), found.fits(point.setting)
        plan = self.plans[found.key].replace(
            status=point.status(objective),
            objective="makespan" if objective == "makespan" else point.aim,
            reason=point.reason if found.cars_left else "",
            lower_bound=point.lower_bound if is_in_time else None,
            cost_bound=point.cost_bound if is_in_time else None,
            finish_bound=point.finish_bound,
            cars_left_bound=point.cars_left_bound if found.cars_left else 0,
            fingerprint=scenario.fingerprint,
            format_version=scenario.format_version,
            net_cost=None,
            net_bound=None,
        )
        if objective == "value":
            net = scenario.net_cost(plan.total_cost, plan.unserved)
            plan = plan.replace(objective="value", net_cost=net, net_bound=min(net, point.net_bound or 0.0))
            plan = plan.replace(reason="", lower_bound=None, cost_bound=None, finish_bound=None, cars_left_bound=0)
        if violations := replay(scenario, plan).violations:
            raise InputError(f"This plan does not fit the scenario: {violations[0].message} Run the sweep again.")
        return scenario, plan
