"""What a sweep asks and what it answers: the same stations under many values of k, L and T."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from relocation_core.model import limits
from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Objective, Plan, Status
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.values import is_count, is_number, shown

MAX_POINTS = 400

# "impossible" is proved. "not_found" was tried without success, and "untried" was not reached.
Verdict = Literal["works", "impossible", "not_found", "untried"]


class Setting(NamedTuple):
    """The paper's k, L and T. A horizon of None is no limit."""

    drivers: int
    convoy_capacity: int
    horizon: float | None

    @classmethod
    def of(cls, scenario: Draft) -> "Setting":
        return cls(scenario.drivers, scenario.convoy_capacity, scenario.horizon)

    @property
    def time(self) -> float:
        return math.inf if self.horizon is None else self.horizon

    @property
    def file_stem(self) -> str:
        horizon = "none" if self.horizon is None else str(float(self.horizon)).removesuffix(".0")
        return f"k{self.drivers}-L{self.convoy_capacity}-T{horizon}"

    def within(self, other: "Setting") -> bool:
        """Whether every plan for this setting is also one for `other`."""
        return (
            self.drivers <= other.drivers and self.convoy_capacity <= other.convoy_capacity and self.time <= other.time
        )

    def applied_to(self, scenario: Scenario) -> Scenario:
        return scenario if self == Setting.of(scenario) else scenario.replace(**self._asdict())


@dataclass(frozen=True)
class SweepRequest:
    """Every combination of the values, which are kept sorted. `time_limit` is in seconds, for the whole sweep."""

    drivers: tuple[int, ...]
    convoys: tuple[int, ...]
    horizons: tuple[float | None, ...]
    time_limit: float = 60.0
    seed: int = 0

    def __post_init__(self) -> None:
        axes = (
            ("Drivers (k)", self.drivers, limits.MAX_DRIVERS),
            ("Convoy sizes (L)", self.convoys, limits.MAX_CONVOY),
        )
        problems = [
            f"{name}: {shown(value)} cannot be used. Give whole numbers from 1 to {most:,}."
            for name, values, most in axes
            for value in [value for value in values or [None] if not is_count(value, 1, most)][:1]
        ]
        if not self.horizons or not all(value is None or is_number(value) for value in self.horizons):
            problems.append(f"Horizons (T): {shown(self.horizons)} cannot be used. Give minutes, from 0 up.")
        if not is_number(self.time_limit, 1e-3, limits.MAX_TIME_LIMIT):
            problems.append(f"The time limit is {shown(self.time_limit)}. Use up to {limits.MAX_TIME_LIMIT:,} seconds.")
        if not is_count(self.seed, 0, 2**62):
            problems.append(f"The seed is {shown(self.seed)}. Use a whole number, 0 or more.")
        if problems:
            raise InputError(*problems)
        for key in ("drivers", "convoys", "horizons"):
            values = sorted(set(getattr(self, key)), key=lambda value: math.inf if value is None else value)
            object.__setattr__(self, key, tuple(values))
        if (size := len(self.drivers) * len(self.convoys) * len(self.horizons)) > MAX_POINTS:
            raise InputError(
                f"The sweep has {size:,} combinations of k, L and T, more than the limit of {MAX_POINTS}. "
                "Give fewer values."
            )

    @property
    def settings(self) -> list[Setting]:
        return [
            Setting(k, convoy, time) for time, convoy, k in itertools.product(self.horizons, self.convoys, self.drivers)
        ]


def counts_from_text(text: str, name: str) -> tuple[int, ...]:
    """Read "1-10" or "2,4,6-8". `name` says in messages what the values are."""
    values: list[int] = []
    for part in _parts(text):
        found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not run:
            raise InputError(f"{name}: {shown(part)} is not a whole number or a rising range. Write 5,10 or 1-10.")
        if len(values) + len(run) > MAX_POINTS:
            raise InputError(f"{name}: a sweep has at most {MAX_POINTS} combinations of k, L and T. Give fewer values.")
        values += run
    return tuple(values)


def horizons_from_text(text: str, name: str) -> tuple[float | None, ...]:
    """Read "180,240.5,none"."""
    parts = _parts(text.lower().replace("no limit", "none"))
    for part in parts:
        if not re.fullmatch(r"none|[0-9]{1,9}(\.[0-9]+)?", part):
            raise InputError(f"{name}: {shown(part)} is not a number of minutes. Write 180,240 or none for no limit.")
    return tuple(None if part == "none" else float(part) if "." in part else int(part) for part in parts)


def _parts(text: str) -> list[str]:
    return re.split(r"[,; ]+", re.sub(r" ?[-–] ?", "-", " ".join(text.split())).strip(",; "))


@dataclass(frozen=True)
class Found:
    """The figures of a plan, whose moves are under `key` in `Sweep.plans`. `driver_time` adds up all tours."""

    key: int
    drivers_used: int
    largest_convoy: int
    finish: float
    length: float
    driver_time: float
    cars_left: int

    @classmethod
    def of(cls, plan: Plan, key: int = 0) -> "Found":
        largest = max((move.load for tour in plan.tours for move in tour.moves), default=0)
        time = sum(tour.finish for tour in plan.tours)
        return cls(key, plan.drivers_used, largest, plan.finish, plan.total_length, time, plan.cars_left)

    def fits(self, setting: Setting) -> bool:
        return (
            self.drivers_used <= setting.drivers
            and self.largest_convoy <= setting.convoy_capacity
            and self.finish <= setting.time + INSTANT / 2
        )


@dataclass(frozen=True)
class Point:
    """What is known of one setting.

    `shortest` moves the most cars, then drives least. `earliest` moves all cars and finishes first with this k and L;
    it may end after T, and then shows the horizon that would work. `finish_bound` likewise holds for any T.
    """

    setting: Setting
    verdict: Verdict
    shortest: Found
    earliest: Found | None = None
    lower_bound: float | None = None
    finish_bound: float | None = None
    reason: str = ""

    def setting_for(self, objective: Objective) -> Setting:
        """The point's own setting, but with enough whole minutes for an earliest finish that comes after T."""
        if objective == "length" or self.earliest is None or self.earliest.fits(self.setting):
            return self.setting
        return self.setting._replace(horizon=math.ceil(self.earliest.finish - INSTANT / 2))

    def status(self, objective: Objective) -> Status:
        """The status of the shortest plan, or of the earliest."""
        found = self.shortest if objective == "length" else self.earliest
        if found is None or found.cars_left:
            return "infeasible" if self.verdict == "impossible" else "unknown"
        value, bound = (found.length, self.lower_bound) if objective == "length" else (found.finish, self.finish_bound)
        return "optimal" if bound is not None and value - bound <= OPTIMAL_GAP * value else "feasible"


@dataclass(frozen=True)
class Sweep:
    """A sweep's results so far. `cars` is the number to move, and `elapsed` is in seconds."""

    request: SweepRequest
    cars: int
    points: tuple[Point, ...]
    plans: Mapping[int, Plan] = field(repr=False, compare=False)
    elapsed: float = 0.0
    notes: tuple[str, ...] = ()

    def line(self, convoy_capacity: int, horizon: float | None) -> list[Point]:
        """The points of one L and T, by rising k."""
        return [point for point in self.points if point.setting[1:] == (convoy_capacity, horizon)]

    def share_moved(self, point: Point) -> float:
        return 1 - point.shortest.cars_left / self.cars if self.cars else 1.0

    def open(self, scenario: Scenario, point: Point, objective: Objective = "length") -> tuple[Scenario, Plan]:
        """A point's scenario and its full plan, replayed."""
        found = point.shortest if objective == "length" else point.earliest
        if found is None:
            raise InputError("No plan that moves every car was found for this crew. Open its shortest plan instead.")
        scenario = point.setting_for(objective).applied_to(scenario)
        plan = self.plans[found.key].replace(
            status=point.status(objective),
            objective=objective,
            reason=point.reason if found.cars_left else "",
            lower_bound=point.lower_bound if found.fits(point.setting) else None,
            finish_bound=point.finish_bound,
            fingerprint=scenario.fingerprint,
        )
        if violations := replay(scenario, plan).violations:
            raise InputError(f"This plan does not fit the scenario: {violations[0].message} Run the sweep again.")
        return scenario, plan
