"""How a scenario's night differs between the settings of a sweep, and what a plan is worth in each."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Sequence

from relocation_core.demand.forecast import morning_stock, turned_away
from relocation_core.model.driver import CrewMember
from relocation_core.model.plan import Plan, Tour
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.timing import Leg, tours_from_routes
from relocation_core.model.wording import cars_moved
from relocation_core.sweeps.request import Setting
from relocation_core.sweeps.results import Found


def last_underway(scenario: Draft, drivers: int) -> int:
    """The last of drivers 1 to `drivers` who has to drive or brings vehicles, or 0.

    Any other driver can stay at home, and so only adds choices. This one changes the night by being on duty:
    plans and proofs carry over between two crews only if it is the same driver in both.
    """
    crew = map(scenario.driver, range(min(drivers, len(scenario.crew)), 0, -1))
    return next((driver.number for driver in crew if driver.load or driver.must_drive), 0)


def seated(scenario: Draft, tours: Iterable[Tour], drivers: int) -> tuple[Tour, ...]:
    """Give each tour in turn to the first free driver up to `drivers` with the same terms, if there is one."""
    free: dict[CrewMember, list[int]] = {}
    for number in range(drivers, 0, -1):
        free.setdefault(_terms(scenario, number), []).append(number)
    driven = (tour for tour in tours if not all(move.is_wait for move in tour.moves))
    given = [Tour(alike.pop(), tour.moves) for tour in driven if (alike := free.get(_terms(scenario, tour.driver)))]
    return tuple(sorted(given, key=lambda tour: tour.driver))


def _terms(scenario: Draft, number: int) -> CrewMember:
    """Unlike `Driver.terms`, two that are equal stay so under any L and T."""
    member, driver = (
        scenario.crew[number - 1] if number <= len(scenario.crew) else CrewMember(),
        scenario.driver(number),
    )
    return dataclasses.replace(member, name="", start_at=driver.start_at, end_at=driver.end_at, begins=driver.begins)


def homeward(scenario: Scenario) -> tuple[Tour, ...]:
    """The least that can happen: those who must drive go straight to their end. It may break a rule."""
    routes = {d.number: [Leg(scenario.index[d.end_at], d.load)] for d in scenario.on_duty if d.must_drive}
    tours = tours_from_routes(scenario, routes, wait_for="nothing") or ()
    return tuple(tour for tour in tours if math.isfinite(tour.finish))


def net_changes(tours: Sequence[Tour]) -> Counter[str]:
    """Station id → cars brought minus cars taken."""
    changes: Counter[str] = Counter()
    for move in (move for tour in tours for move in tour.moves):
        changes[move.origin] -= move.load
        changes[move.destination] += move.load
    return changes


def held_to(night: Draft, plan: Plan) -> Plan:
    """The plan with the status and the unserved stations that it has under the night's ranges."""
    changes = net_changes(plan.tours)
    unserved = {s.id: off for s in night.stations if (off := s.need(night.evening_stock[s.id] + changes[s.id]))}
    return plan.replace(status="unknown" if unserved else "feasible", unserved=unserved)


def found_from_plan(night: Draft, plan: Plan, key: int | None) -> Found:
    usual = (tour for tour in plan.tours if _terms(night, tour.driver).convoy_capacity is None)
    return Found(
        key=key,
        drivers_used=plan.drivers_used,
        drivers_needed=max([last_underway(night, night.drivers), *(tour.driver for tour in plan.tours)]),
        largest_convoy=max((move.load for tour in usual for move in tour.moves), default=0),
        finish=plan.finish,
        length=plan.total_length,
        driver_time=sum(tour.finish - night.driver(tour.driver).begins for tour in plan.tours),
        cars_left=plan.cars_left,
        shortfall=round(night.shortfall(plan.unserved), 6),
        cost=(plan.total_cost or 0.0) if night.rates else None,
        turned_away=turned_away(night, morning_stock(night, plan)) if night.demand and key is not None else None,
        moved=cars_moved(night, plan),
    )


def weighted_work(night: Draft) -> float:
    """The shortfall if nobody drives. It is 0 for exact targets of one priority, where vehicles say the same."""
    if not night.has_ranges and len({station.priority for station in night.stations}) == 1:
        return 0.0
    return round(night.shortfall(night.needs), 6)


class Nights:
    """Settings have the same night if they have the same tolerance and the same last driver underway."""

    def __init__(self, scenario: Scenario, settings: Iterable[Setting]) -> None:
        self.underway = {each.drivers: last_underway(scenario, each.drivers) for each in settings}
        self._scenario, self._most_aboard = scenario, max([1, *(member.load for member in scenario.crew)])
        self._drafts: dict[Setting, Draft] = {}
        self._problems: dict[Setting, str] = {}

    def within(self, setting: Setting, other: Setting) -> bool:
        """Whether every plan for `setting` is also one for `other`."""
        return setting.at_most(other) and self.underway[setting.drivers] == self.underway[other.drivers]

    def name(self, setting: Setting) -> Setting:
        """One setting that stands for all of the same night."""
        return Setting(max(1, self.underway[setting.drivers]), self._most_aboard, None, setting.tolerance)

    def draft(self, setting: Setting) -> Draft:
        """It has the setting's ranges and stock, but not its k, L and T."""
        if (name := self.name(setting)) not in self._drafts:
            self._drafts[name] = name.edited(self._scenario)
        return self._drafts[name]

    def problem(self, setting: Setting) -> str:
        """Why the setting gives no valid scenario, as when the vehicles aboard a driver off duty are missed."""
        alike = self.name(setting)._replace(convoy_capacity=min(setting.convoy_capacity, self._most_aboard))
        if alike not in self._problems:
            self._problems[alike] = (draft := alike.edited(self._scenario)).off_duty_problem() or " ".join(
                draft.problems()[:1]
            )
        return self._problems[alike]
