"""What a season has played: a chain of nights for each crew, and one for the roster."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from statistics import fmean, median_high
from typing import NamedTuple

from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Scenario
from relocation_core.seasons.request import Evening, SeasonRequest, evening_before

Roster = tuple[int, ...]  # drivers by the evening's weekday, from Monday


class Played(NamedTuple):
    """A night and the day after it. Its `Record` is under `key`."""

    key: int
    drivers_used: int
    cost: float
    moved: int
    turned_away: int


class Record(NamedTuple):
    """There is no plan if nobody is on duty."""

    evening: Evening
    plan: Plan | None
    morning: tuple[int, ...]


class Means(NamedTuple):
    cost: float
    turned_away: float
    drivers_used: int  # the median


@dataclass(frozen=True)
class Chain:
    """`no_vehicle` and `no_place` are the customers turned away at each station, on all days together."""

    roster: Roster
    nights: tuple[Played, ...]
    no_vehicle: tuple[int, ...]
    no_place: tuple[int, ...]

    def means(self, among: Collection[int] | None = None) -> Means:
        """Of the nights with these numbers, or of all."""
        nights = self.nights if among is None else [self.nights[number] for number in among]
        used = median_high(night.drivers_used for night in nights)
        return Means(fmean(night.cost for night in nights), fmean(night.turned_away for night in nights), used)

    def most_used(self, among: Collection[int]) -> int:
        return max(self.nights[number].drivers_used for number in among)

    def net_costs(self, per_customer: float) -> list[float]:
        return [night.cost + per_customer * night.turned_away for night in self.nights]


@dataclass(frozen=True)
class Season:
    """Every chain has been played on the `days`, of `days_in_all`. `chains` go with the request's `crews`.

    `rentals` is the number of trips on each day. `rostered` is the roster's chain, once that is whole.
    If no plan for the best value sends a driver beyond the roster, `forced` has two chains that move all they can:
    with the roster's largest crew, and with one driver more. They show what that driver would buy.
    """

    request: SeasonRequest
    days: tuple[str, ...]
    days_in_all: int
    rentals: tuple[int, ...]
    chains: tuple[Chain, ...]
    rostered: Chain | None = None
    notes: tuple[str, ...] = ()
    forced: tuple[Chain, ...] = ()
    records: Mapping[int, Record] = field(default_factory=dict, repr=False, compare=False)

    @property
    def by_crew(self) -> dict[int, Chain]:
        return dict(zip(self.request.crews, self.chains, strict=True))

    def nights_on(self, weekdays: Collection[int]) -> list[int]:
        return [number for number, day in enumerate(self.days) if evening_before(day).weekday() in weekdays]

    def open(self, system: Scenario, key: int) -> tuple[Scenario, Plan]:
        """A night's scenario and its plan, replayed."""
        evening, plan, _ = self.records[key]
        if plan is None:
            raise InputError("Nobody is on duty that night, so it has no plan. Choose another night, or another crew.")
        scenario = evening.applied_to(system)
        if violations := replay(scenario, plan).violations:
            raise InputError(f"This plan does not fit its night: {violations[0].message} Play the season again.")
        return scenario, plan
