"""What a sweep asks: the same stations under many values of k, L, T and the tolerance."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from relocation_core.editing.ranges import with_tolerance
from relocation_core.model import limits
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.values import is_count, is_number, shown

MAX_POINTS = 400


class Variant(Protocol):
    """What a pool's process makes of its scenario before it solves."""

    def applied_to(self, scenario: Scenario, /) -> Scenario: ...


class Setting(NamedTuple):
    """The paper's k, L and T, and a tolerance in percent. None is no horizon, or the scenario's own ranges."""

    drivers: int
    convoy_capacity: int
    horizon: float | None
    tolerance: float | None = None

    @classmethod
    def of(cls, scenario: Draft) -> "Setting":
        return cls(scenario.drivers, scenario.convoy_capacity, scenario.horizon)

    @property
    def time(self) -> float:
        return math.inf if self.horizon is None else self.horizon

    @property
    def timeless(self) -> "Setting":
        return self._replace(horizon=None)

    @property
    def file_stem(self) -> str:
        horizon = "none" if self.horizon is None else _in_full(self.horizon)
        return f"k{self.drivers}-L{self.convoy_capacity}-T{horizon}{self.file_suffix}"

    @property
    def file_suffix(self) -> str:
        return "" if self.tolerance is None else f"-tol{_in_full(self.tolerance)}"

    def at_most(self, other: "Setting") -> bool:
        """Whether no value is larger than in `other`, a setting of the same sweep."""
        return (
            self.drivers <= other.drivers
            and self.convoy_capacity <= other.convoy_capacity
            and self.time <= other.time
            and (self.tolerance or 0) <= (other.tolerance or 0)
        )

    def edited(self, draft: Draft) -> Draft:
        """The result is a Draft, as it may break the rules."""
        draft = draft.as_draft().replace(
            drivers=self.drivers, convoy_capacity=self.convoy_capacity, horizon=self.horizon
        )
        return draft if self.tolerance is None else with_tolerance(draft, self.tolerance)

    def applied_to(self, scenario: Scenario) -> Scenario:
        return scenario if self == Setting.of(scenario) else self.edited(scenario).as_scenario()


def _in_full(number: float) -> str:
    return str(float(number)).removesuffix(".0")


@dataclass(frozen=True)
class SweepRequest:
    """Every combination of the values, which are kept sorted. `time_limit` is in seconds, for the whole sweep.

    `tolerances` are percentages, each of which replaces the scenario's ranges. A lone None keeps those.
    """

    drivers: tuple[int, ...]
    convoys: tuple[int, ...]
    horizons: tuple[float | None, ...]
    time_limit: float = 60.0
    seed: int = 0
    tolerances: tuple[float | None, ...] = (None,)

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
        if tuple(self.tolerances) != (None,):
            wrong = [value for value in self.tolerances or [None] if not is_number(value, 0, 100)]
            problems += [
                f"Tolerances: {shown(value)} cannot be used. Give percentages from 0 to 100." for value in wrong[:1]
            ]
        if not is_number(self.time_limit, 1e-3, limits.MAX_TIME_LIMIT):
            problems.append(f"The time limit is {shown(self.time_limit)}. Use up to {limits.MAX_TIME_LIMIT:,} seconds.")
        if not is_count(self.seed, 0, 2**62):
            problems.append(f"The seed is {shown(self.seed)}. Use a whole number, 0 or more.")
        if problems:
            raise InputError(*problems)
        for key in ("drivers", "convoys", "horizons", "tolerances"):
            values = sorted(set(getattr(self, key)), key=lambda value: math.inf if value is None else value)
            object.__setattr__(self, key, tuple(values))
        if (size := len(self.drivers) * len(self.convoys) * len(self.horizons) * len(self.tolerances)) > MAX_POINTS:
            raise InputError(
                f"The sweep has {size:,} combinations, more than the limit of {MAX_POINTS}. Give fewer values."
            )

    @property
    def settings(self) -> list[Setting]:
        combinations = itertools.product(self.tolerances, self.horizons, self.convoys, self.drivers)
        return [Setting(*values[::-1]) for values in combinations]


def counts_from_text(text: str, name: str) -> tuple[int, ...]:
    """Read "1-10" or "2,4,6-8". `name` says in messages what the values are."""
    values: list[int] = []
    for part in _parts(text):
        found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not run:
            raise InputError(f"{name}: {shown(part)} is not a whole number or a rising range. Write 5,10 or 1-10.")
        if len(values) + len(run) > MAX_POINTS:
            raise InputError(f"{name}: a sweep has at most {MAX_POINTS} combinations. Give fewer values.")
        values += run
    return tuple(values)


def horizons_from_text(text: str, name: str) -> tuple[float | None, ...]:
    """Read "180,240.5,none"."""
    parts = _parts(text.lower().replace("no limit", "none"))
    for part in parts:
        if not re.fullmatch(r"none|[0-9]{1,9}(\.[0-9]+)?", part):
            raise InputError(f"{name}: {shown(part)} is not a number of minutes. Write 180,240 or none for no limit.")
    return tuple(None if part == "none" else float(part) if "." in part else int(part) for part in parts)


def tolerances_from_text(text: str, name: str) -> tuple[float | None, ...]:
    """Read "0,10,12.5", with or without ± and %. No text keeps the scenario's ranges."""
    if not text.strip():
        return (None,)
    parts = _parts(re.sub("[±%]", " ", text))
    for part in parts:
        if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", part):
            raise InputError(f"{name}: {shown(part)} is not a percentage. Write 0,10,15.")
    return tuple(float(part) if "." in part else int(part) for part in parts)


def _parts(text: str) -> list[str]:
    return re.split(r"[,; ]+", re.sub(r" ?[-–] ?", "-", " ".join(text.split())).strip(",; "))
