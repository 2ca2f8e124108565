"""What the parts of one solve share: the best plan, the bounds and the clock. Every plan passes the replay here."""

import logging
import math
import threading
import warnings
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from relocation_core.model.cost import Rates
from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Objective, Origin, Plan, Tour
from relocation_core.model.replay import measured_plan, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Routes, routes_from_tours, tours_from_routes
from relocation_core.solvers.clock import Clock
from relocation_core.solvers.network import BY_LENGTH, Network, common_step
from relocation_core.solvers.options import Progress, SolveOptions


class FalseProofWarning(RuntimeWarning):
    """A plan that keeps the rules contradicts a bound, or a proof that there is none. That is a fault in a solver."""


class Proofs(NamedTuple):
    """No complete plan has less `length` or `cost`, or an earlier `finish`.

    No plan at all has fewer `cars_left`, or a lower `net` cost.
    """

    length: float = 0.0
    finish: float = 0.0
    cost: float = 0.0
    cars_left: int = 0
    impossible: str = ""  # why there is no complete plan
    net: float = 0.0


class Board:
    """A method is a function of a Board: it offers plans and proofs until it is done or `is_over()`."""

    def __init__(self, scenario: Scenario, options: SolveOptions) -> None:
        self.clock, self.began = Clock(), 0.0
        self.scenario, self.options = scenario, options
        self.network = Network(scenario, _rates_for(scenario, options.objective))
        self.kept_back = 0.0  # seconds for even shares, once there are tours to even out
        self.best: Plan | None = None
        self.proofs, self.has_failed = Proofs(), False
        self.declined = ""  # why the method did not try
        self.attempt = Origin()  # the last whole flow or network that was solved, whatever came of it
        self.notes: list[str] = []
        self.stage = "Starting"
        self.hint: Routes = {}  # what is left of an earlier plan, for the search to begin with
        self.halted = threading.Event()
        self._lock = threading.Lock()
        # What steps leave for later ones. The types would take long to import.
        self.relaxation: Any = None  # the last one of the price
        self.duals: Any = None  # those of the rough relaxation
        self.rounds: Any = None  # the first core's search
        self.first_round_done = threading.Event()
        self.lent_cores: list[int] = []  # those left to the first core's search

    @property
    def impossible(self) -> str:
        return self.proofs.impossible

    def elapsed(self) -> float:
        return self.clock.elapsed() - self.began

    def remaining(self) -> float:
        return self.options.time_limit - self.elapsed() - (self.kept_back and self.kept_back * self.can_be_evened())

    def can_be_evened(self) -> bool:
        plan = self.complete()
        return plan is not None and sum(tour.driver not in self.options.keep for tour in plan.tours) > 1

    def is_over(self) -> bool:
        closed = self.options.objective != "makespan" and self.is_proved()
        return closed or self.halted.is_set() or self.remaining() <= 0

    def complete(self) -> Plan | None:
        """The best plan, if it moves every car or need not."""
        best = self.best
        return best if best is not None and best.is_complete else None

    def is_proved(self) -> bool:
        value, bound = self._standing()
        return value is not None and bound >= value * (1 - OPTIMAL_GAP) and at_most(bound, value) is not None

    def _standing(self) -> tuple[float | None, float]:
        plan = self.complete()
        if self.options.objective == "makespan":
            return plan.finish if plan else None, self.proofs.finish
        return self.price(plan) if plan else None, self.price_bound

    @property
    def price_bound(self) -> float:
        return {"cost": self.proofs.cost, "value": self.proofs.net}.get(self.options.objective, self.proofs.length)

    def price(self, plan: Plan) -> float:
        """The plan's cost or net cost if that is the objective, and else its length."""
        if self.network.by_value:
            return self.scenario.net_cost(plan.total_cost, plan.unserved)
        return plan.total_cost or 0.0 if self.options.objective == "cost" else plan.total_length

    def shortfall(self, plan: Plan) -> float:
        """As far as it comes before the price."""
        return 0.0 if self.network.by_value else round(self.scenario.shortfall(plan.unserved), 6)

    def offer_routes(self, routes: Routes, found_by: str, origin: Origin | None = None) -> bool:
        """Time the routes and offer them. Returns whether they keep the rules."""
        if plan := self.replayed(routes, found_by):
            self.consider(plan.replace(origin=origin))
        return plan is not None

    def offer(self, tours: tuple[Tour, ...], found_by: str, origin: Origin | None = None) -> bool:
        """Keep the tours if they are the best so far. Returns whether they keep the rules; they may be partial."""
        if plan := self._plan_of(tours, found_by):
            self.consider(plan.replace(origin=origin))
        return plan is not None

    def replayed(self, routes: Routes, found_by: str) -> Plan | None:
        """The routes with their times, if they keep the rules.

        A driver who must drive and has no route goes straight to their end, with what they have aboard.
        """
        homeward = {
            number: self.network.ways.route(team.start, [(team.end, team.load)])
            for number, team in self.network.team_of.items()
            if team.must_drive and not routes.get(number)
        }
        tours = tours_from_routes(self.scenario, {**routes, **homeward})
        return None if tours is None else self._plan_of(tours, found_by)

    def _plan_of(self, tours: tuple[Tour, ...], found_by: str) -> Plan | None:
        played = replay_tours(self.scenario, tours)
        if any(violation.rule != "target" for violation in played.violations):
            return None
        return measured_plan(self.scenario, tours, played, self.options.objective).replace(found_by=found_by)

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
        return _tie_break(plan) < _tie_break(other)

    def keep_attempt(self, origin: Origin) -> None:
        self.attempt = origin

    def prove(self, proofs: Proofs) -> None:
        """Add to what is proved. A bound is rounded up to the next value that a plan can have."""
        with self._lock:
            known = self.proofs
            self.proofs = Proofs(
                max(known.length, proofs.length and _rounded_up(proofs.length, self.network.length_step)),
                max(known.finish, proofs.finish and _rounded_up(proofs.finish, self.network.time_step)),
                max(known.cost, proofs.cost and _rounded_up(proofs.cost, self._cost_step)),
                max(known.cars_left, proofs.cars_left),
                known.impossible or proofs.impossible,
                max(known.net, proofs.net),
            )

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
        proofs = {"cost": Proofs(cost=price), "value": Proofs(net=price if math.isfinite(price) else 0.0)}
        self.prove(proofs.get(self.options.objective, Proofs(length=price)))

    def decline(self, reason: str) -> None:
        self.declined = reason

    def announce(self, stage: str) -> None:
        self.stage = stage

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def fail(self, sentence: str, details: str) -> None:
        logging.getLogger(__name__).error("A part of a solve failed. %s\n%s", sentence, details)
        self.note(f"{sentence} This is the best that the rest found.")
        self.has_failed = True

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
        plan = self._with_origin(plan)
        if plan.is_complete:
            return self._with_bounds(plan)
        plan = self._with_left_bound(plan)
        if self.impossible:
            return plan.replace(status="infeasible", reason=self.impossible)
        if self.network.by_value:
            return plan.replace(reason=self.declined or "No way was found to bring the drivers underway home in time.")
        reason = self.declined or (
            f"No plan that moves every {self.scenario.vehicle} was found, but none is proved impossible. "
            "Allow more solving time, or add drivers or time."
        )
        cost_bound = self.proofs.cost if self.scenario.rates else None
        return plan.replace(
            reason=reason, lower_bound=self.proofs.length, finish_bound=self.proofs.finish, cost_bound=cost_bound
        )

    def _with_origin(self, plan: Plan) -> Plan:
        origin, is_told = origin_of(plan), plan.method in ("liftflow", "ten") and plan.tours
        if is_told and origin.source not in ("whole flow", "whole network"):
            origin = replace(origin, lift=self.attempt.lift or origin.lift, step=self.attempt.step)
        lift = origin.lift
        unrepaired = lift.schedule if lift and lift.schedule != lift.repaired else ()
        return plan.replace(origin=origin if is_told else None, unrepaired=unrepaired)

    def _with_left_bound(self, plan: Plan) -> Plan:
        least = max(self.proofs.cars_left, min(plan.cars_left, 1) if self.impossible else 0)
        if self.best is not None and least > plan.cars_left:
            return disproving(plan, f"no plan leaves fewer than {least:,} unmoved")
        return plan.replace(cars_left_bound=min(least, plan.cars_left))

    def _with_bounds(self, plan: Plan) -> Plan:
        """Every proof ends up here, a child process's too. One that the complete plan refutes is left out, loudly."""
        length, finish, cost, cars_left, impossible, net = self.proofs
        claims = [
            ("lower_bound", length, plan.total_length, "is shorter than"),
            ("finish_bound", finish, plan.finish, "ends before minute"),
            ("cost_bound", cost, plan.total_cost, "costs less than"),
        ]
        if self.network.by_value:
            claims = [("net_bound", net, plan.net_cost, "has a net cost below")]
        for key, bound, value, words in claims:
            plan = plan.replace(**{key: None if value is None else at_most(bound, value)})
            if value is not None and getattr(plan, key) is None:
                plan = disproving(plan, f"no plan {words} {bound:.8g}")
        if impossible or cars_left:
            plan = disproving(plan, "no complete plan exists")
        return plan.replace(status="optimal") if plan.gap is not None and plan.gap <= OPTIMAL_GAP else plan


def origin_of(plan: Plan) -> Origin:
    """One that has not been reworked is its own first plan."""
    origin = plan.origin or Origin("reopt" if plan.found_by == "reopt" else "earlier plan")
    return origin if origin.reworked else replace(origin, first_length=plan.total_length)


def _rates_for(scenario: Scenario, objective: Objective) -> Rates:
    if objective in ("length", "makespan"):
        return BY_LENGTH
    if scenario.rates is None and objective == "cost":
        raise InputError('The lowest cost needs rates, and the scenario has none. Add "rates", or aim for length.')
    if scenario.rates is None or not scenario.can_aim_for(objective):
        raise InputError('The best value needs the value of a customer. Add "per_customer" to the scenario\'s "rates".')
    return scenario.rates if objective == "value" else replace(scenario.rates, per_customer=None)


def disproving(plan: Plan, claim: str) -> Plan:
    note = (
        f"The solver concluded that {claim}, which this plan disproves. The plan is valid, and that "
        "conclusion is left out. This is a fault in the program: please report it with the scenario."
    )
    warnings.warn(note, FalseProofWarning, stacklevel=2)
    return plan.replace(notes=(*plan.notes, note))


def _tie_break(plan: Plan) -> tuple[int, float, int]:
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
