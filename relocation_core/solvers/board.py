"""What the parts of one solve share: the best plan, the bounds and the clock. Every plan passes the replay here."""

import math
import threading
import time
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Plan, Status, Tour
from relocation_core.model.replay import replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Routes, routes_from_tours, tours_from_routes
from relocation_core.solvers.network import BY_LENGTH, Network, common_step
from relocation_core.solvers.options import Progress, SolveOptions


class FalseProofWarning(RuntimeWarning):
    """A plan that keeps the rules contradicts a bound, or a proof that there is none. That is a fault in a solver."""


class Board:
    """A method is a function of a Board: it offers plans and proofs until it is done or `is_over()`."""

    def __init__(self, scenario: Scenario, options: SolveOptions) -> None:
        self.set_elapsed(0)
        self.scenario, self.options = scenario, options
        rates = scenario.rates if options.objective == "cost" else BY_LENGTH
        if rates is None:
            raise InputError('The lowest cost needs rates, and the scenario has none. Add "rates", or aim for length.')
        self.network = Network(scenario, rates)
        self.best: Plan | None = None
        self.bound = 0.0
        self.finish_bound = 0.0
        self.cost_bound = 0.0
        self.cars_left_bound = 0
        self.impossible = ""  # why, once it is proved
        self.declined = ""  # why the method did not try
        self.unrepaired: tuple[Tour, ...] = ()  # of LiftFlow's last flow, for a best plan that has none
        self.notes: list[str] = []
        self.stage = "Starting"
        self.hints: deque[Routes] = deque(maxlen=8)  # promising routes that break a rule
        self.lent_cores: list[int] = []  # those left to the first core's search
        self.halted = threading.Event()
        self._lock = threading.Lock()

    def elapsed(self) -> float:
        started, stopped_at, excused = self._clock
        return max(stopped_at, time.monotonic() - excused) - started

    def set_elapsed(self, seconds: float) -> None:
        self._clock = (time.monotonic() - seconds, -math.inf, 0.0)

    @contextmanager
    def clock_stopped(self, *, at_most: float) -> Iterator[None]:
        self._clock = (self._clock[0], time.monotonic(), at_most)
        try:
            yield
        finally:
            self.set_elapsed(self.elapsed())

    def remaining(self) -> float:
        return self.options.time_limit - self.elapsed()

    def is_over(self) -> bool:
        closed = self.options.objective != "makespan" and self.is_proved()
        return closed or self.halted.is_set() or self.remaining() <= 0

    def complete(self) -> Plan | None:
        """The best plan, if it moves every car."""
        best = self.best
        return best if best is not None and best.is_complete else None

    def is_proved(self) -> bool:
        value, bound = self._standing()
        return value is not None and bound >= value * (1 - OPTIMAL_GAP) and at_most(bound, value) is not None

    def _standing(self) -> tuple[float | None, float]:
        plan = self.complete()
        if self.options.objective == "makespan":
            return plan.finish if plan else None, self.finish_bound
        return self.price(plan) if plan else None, self.price_bound

    @property
    def price_bound(self) -> float:
        return self.cost_bound if self.options.objective == "cost" else self.bound

    def price(self, plan: Plan) -> float:
        """The plan's cost if that is the objective, and else its length."""
        return plan.total_cost or 0.0 if self.options.objective == "cost" else plan.total_length

    def shortfall(self, plan: Plan) -> float:
        return round(sum(self.scenario.station(name).priority * abs(cars) for name, cars in plan.unserved.items()), 6)

    def offer_routes(self, routes: Routes, found_by: str, unrepaired: tuple[Tour, ...] = ()) -> bool:
        """Time the routes and offer them. Returns whether they keep the rules.

        A driver who must drive and has no route goes straight to their end, with what they have aboard.
        """
        homeward = {
            number: self.network.ways.route(team.start, [(team.end, team.load)])
            for number, team in self.network.team_of.items()
            if team.must_drive and not routes.get(number)
        }
        tours = tours_from_routes(self.scenario, {**routes, **homeward})
        return tours is not None and self.offer(tours, found_by, unrepaired)

    def offer(self, tours: tuple[Tour, ...], found_by: str, unrepaired: tuple[Tour, ...] = ()) -> bool:
        """Keep the tours if they are the best so far. Returns whether they keep the rules; they may be partial."""
        played = replay_tours(self.scenario, tours)
        if any(violation.rule != "target" for violation in played.violations):
            return False
        ends = {station.id: station.need(played.stock[station.id][-1][1]) for station in self.scenario.stations}
        unserved = {name: cars for name, cars in ends.items() if cars}
        status: Status = "unknown" if unserved else "feasible"
        plan = Plan(status, tours, played.length, found_by=found_by, unserved=unserved, unrepaired=unrepaired)
        rates = self.scenario.rates
        self.consider(plan.replace(total_cost=rates.cost_of(played.effort).total) if rates else plan)
        return True

    def consider(self, plan: Plan) -> None:
        """Keep a plan that a board has replayed, if it is the best so far."""
        with self._lock:
            if self.best is None or self._is_better(plan, self.best):
                self.best = plan

    def best_routes(self) -> Routes:
        best = self.best
        return routes_from_tours(self.scenario, best.tours if best else ())

    def _is_better(self, plan: Plan, other: Plan) -> bool:
        if self.shortfall(plan) != self.shortfall(other):
            return self.shortfall(plan) < self.shortfall(other)
        if self.options.objective == "makespan" and plan.is_complete and abs(plan.finish - other.finish) > INSTANT:
            return plan.finish < other.finish
        for one, another in ((self.price(plan), self.price(other)), (plan.total_length, other.total_length)):
            if not math.isclose(one, another, rel_tol=1e-9):
                return one < another
        return _fuss(plan) < _fuss(other)

    def hint(self, routes: Routes) -> None:
        self.hints.append(routes)

    def keep_unrepaired(self, tours: tuple[Tour, ...]) -> None:
        self.unrepaired = tours

    def raise_bound(self, length: float) -> None:
        """No complete plan is shorter than `length`."""
        with self._lock:
            self.bound = max(self.bound, _rounded_up(length, self.network.length_step))

    def raise_finish_bound(self, finish: float) -> None:
        """No complete plan ends before `finish`."""
        with self._lock:
            self.finish_bound = max(self.finish_bound, _rounded_up(finish, self.network.time_step))

    def raise_cost_bound(self, cost: float) -> None:
        """No complete plan costs less than `cost` at the scenario's rates."""
        with self._lock:
            self.cost_bound = max(self.cost_bound, _rounded_up(cost, self._cost_step))

    @cached_property
    def _cost_step(self) -> float:
        """A number of which the lowest cost is a multiple, or 0."""
        rates, network = self.scenario.rates, self.network
        if rates is None or not network.length_step or not network.time_step:
            return 0.0
        parts = rates.cost(1, network.time_step, network.length_step)
        return common_step(np.array([parts]))

    def raise_price_bound(self, price: float) -> None:
        """No complete plan has a lower `price`."""
        (self.raise_cost_bound if self.options.objective == "cost" else self.raise_bound)(price)

    def raise_cars_left_bound(self, cars: int) -> None:
        """No plan at all leaves fewer cars unmoved."""
        with self._lock:
            self.cars_left_bound = max(self.cars_left_bound, cars)

    def prove_impossible(self, reason: str) -> None:
        self.impossible = self.impossible or reason

    def decline(self, reason: str) -> None:
        self.declined = reason

    def announce(self, stage: str) -> None:
        self.stage = stage

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def halt(self) -> None:
        """End the solve: nothing better is left to find, or the user has had enough."""
        self.halted.set()

    def progress(self) -> Progress:
        value, bound = self._standing()
        shown = None if self.impossible else at_most(bound, math.inf if value is None else value)
        return Progress(self.elapsed(), self.stage, value, shown, self.result() if self.best else None)

    def result(self) -> Plan:
        """The best plan with what is proved about it."""
        with self._lock:
            plan = (self.best or Plan("unknown", unserved=self.scenario.needs)).replace(
                method=self.options.method,
                objective=self.options.objective,
                notes=tuple(self.notes),
                seconds=round(self.elapsed(), 3),
                fingerprint=self.scenario.fingerprint,
                format_version=self.scenario.format_version,
            )
            if plan.method == "liftflow" and not plan.unrepaired:
                plan = plan.replace(unrepaired=self.unrepaired)
        if plan.is_complete:
            return self._with_bounds(plan)
        plan = self._with_left_bound(plan)
        if self.impossible:
            return plan.replace(status="infeasible", reason=self.impossible)
        reason = self.declined or (
            f"No plan that moves every {self.scenario.vehicle} was found, but none is proved impossible. "
            "Allow more solving time, or add drivers or time."
        )
        cost_bound = self.cost_bound if self.scenario.rates else None
        return plan.replace(
            reason=reason, lower_bound=self.bound, finish_bound=self.finish_bound, cost_bound=cost_bound
        )

    def _with_left_bound(self, plan: Plan) -> Plan:
        least = max(self.cars_left_bound, min(plan.cars_left, 1) if self.impossible else 0)
        if self.best is not None and least > plan.cars_left:
            return disproving(plan, f"no plan leaves fewer than {least:,} unmoved")
        return plan.replace(cars_left_bound=min(least, plan.cars_left))

    def _with_bounds(self, plan: Plan) -> Plan:
        """Every proof ends up here, a child process's too. One that the complete plan refutes is left out, loudly."""
        plan = plan.replace(
            lower_bound=at_most(self.bound, plan.total_length), finish_bound=at_most(self.finish_bound, plan.finish)
        )
        if plan.total_cost is not None:
            plan = plan.replace(cost_bound=at_most(self.cost_bound, plan.total_cost))
        claims = (
            (plan.total_cost is not None and plan.cost_bound is None, f"no plan costs less than {self.cost_bound:.8g}"),
            (plan.lower_bound is None, f"no plan is shorter than {self.bound:.8g}"),
            (plan.finish_bound is None, f"no plan ends before minute {self.finish_bound:.8g}"),
            (bool(self.impossible or self.cars_left_bound), "no complete plan exists"),
        )
        for claim in (claim for is_refuted, claim in claims if is_refuted):
            plan = disproving(plan, claim)
        return plan.replace(status="optimal") if plan.gap is not None and plan.gap <= OPTIMAL_GAP else plan


def disproving(plan: Plan, claim: str) -> Plan:
    note = (
        f"The solver concluded that {claim}, which this plan disproves. The plan is valid, and that "
        "conclusion is left out. This is a fault in the program: please report it with the scenario."
    )
    warnings.warn(note, FalseProofWarning, stacklevel=2)
    return plan.replace(notes=(*plan.notes, note))


def _fuss(plan: Plan) -> tuple[int, float, int]:
    """Decides between plans of one length."""
    loads = sum(move.load for tour in plan.tours for move in tour.moves if not move.is_wait)
    return plan.drivers_used, round(plan.finish, 5), loads


def _rounded_up(bound: float, step: float) -> float:
    if not math.isfinite(bound):
        return 0.0
    return max(bound, math.ceil(bound * (1 - 1e-6) / step - 1e-4) * step) if step else bound


def at_most(bound: float, value: float) -> float | None:
    """A bound a rounding error above the plan is the plan's own value. One far above is false."""
    return min(bound, value) if bound <= value * (1 + 1e-5) + 1e-9 else None
