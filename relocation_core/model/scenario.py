"""A night's job: the stations, the crew and how they travel."""

import dataclasses
import hashlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Self, get_args

import numpy as np

from relocation_core.model import limits
from relocation_core.model.cost import Rates
from relocation_core.model.dates import ClockChange, clock_change, date_problem, zone_problem
from relocation_core.model.demand import Demand
from relocation_core.model.driver import Breaks, CrewMember, Driver, distinct_names, not_before
from relocation_core.model.errors import InputError
from relocation_core.model.hours import hours_from_periods, periods_of_night, spans
from relocation_core.model.plan import Objective, cars_among
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints, StraightLine, Travel
from relocation_core.model.values import is_count, is_number, is_text, shown

Vehicles = Literal["cars", "bikes"]


@dataclass(frozen=True)
class Draft:
    """A scenario that is still being edited, and so may break the rules.

    `drivers` is the paper's k, `convoy_capacity` its L and `horizon` its T (None for no limit).
    `horizon` and `stop_time` are in the travel's unit of time, which screens show as minutes after `shift_start`.

    The rest is optional. Taking or dropping a vehicle costs `handling_time`. Item n of `crew` has driver n's own
    terms: drivers past its end have the usual ones, and items past `drivers` are off duty. `rates` give a plan its
    cost. `vehicles` only chooses the words. `demand` is what trips have taught, and bears on no plan.
    The rest of a night is planned from minute `now`: every driver on duty is then listed, and none begins before it.
    `date` is the evening's, as in "2027-03-27". With a `time_zone` it makes clock times right when the clocks change.
    `currency` is only shown beside money. `breaks` is the rule for all drivers' breaks.
    """

    stations: tuple[Station, ...] = ()
    depot: str = ""
    drivers: int = 3
    convoy_capacity: int = 5
    horizon: float | None = None
    travel: Travel = field(default_factory=StraightLine)
    stop_time: float = 0
    name: str = ""
    shift_start: str = "22:00"
    vehicles: Vehicles = "cars"
    handling_time: float = 0
    crew: tuple[CrewMember, ...] = ()
    rates: Rates | None = None
    demand: Demand | None = None
    now: float = 0
    date: str = ""
    time_zone: str = ""
    currency: str = ""
    breaks: Breaks | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stations", tuple(self.stations))
        object.__setattr__(self, "crew", tuple(self.crew))
        if is_number(self.now) and self.now:
            unlisted = self.drivers - len(self.crew) if is_count(self.drivers, 1, limits.MAX_DRIVERS) else 0
            crew = (*self.crew, *[CrewMember()] * unlisted)
            object.__setattr__(self, "crew", tuple(not_before(member, self.now) for member in crew))
        if any(station.closed_hours for station in self.stations) and not any(self._clock_problems()):
            object.__setattr__(self, "stations", tuple(map(self._closing_on_time, self.stations)))

    def _closing_on_time(self, station: Station) -> Station:
        """With the periods that its closed hours take up tonight. Faulty hours stay as they are, to be reported."""
        if not station.closed_hours or not is_text(station.closed_hours):
            return station
        horizon = self.horizon if self.horizon and is_number(self.horizon) else 0
        try:
            closed = periods_of_night(station.closed_hours, self.shift_start_minutes, self.clock_change, horizon)
        except InputError:
            return station
        return station if closed == station.closed else dataclasses.replace(station, closed=closed)

    def hours_of(self, station: Station) -> str:
        """When it is closed, in clock times; empty if never."""
        if station.closed_hours or not station.closed:
            return station.closed_hours
        return hours_from_periods(station.closed, self.shift_start_minutes, self.clock_change)

    def with_clock_hours(self) -> Self:
        """With closed hours for each station that has only periods, where those hours give just these periods."""
        if not any(station.closed and not station.closed_hours for station in self.stations) or self.problems():
            return self
        timed = (self._closing_on_time(dataclasses.replace(s, closed_hours=self.hours_of(s))) for s in self.stations)
        pairs = zip(self.stations, timed, strict=True)
        return self.replace(stations=[new if new.closed == old.closed else old for old, new in pairs])

    @cached_property
    def closures(self) -> dict[str, tuple[tuple[float, float], ...]]:
        """By id, the closed periods of the stations that have some: in order, and with infinite ends for None."""
        return {station.id: spans(station.closed) for station in self.stations if station.closed}

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. A Scenario's copy is validated; a Draft's is not."""
        return dataclasses.replace(self, **changes)

    def as_draft(self) -> "Draft":
        return Draft(**self._fields())

    def as_scenario(self) -> "Scenario":
        """Raises InputError, with all problems at once, unless the draft keeps the rules."""
        return self if isinstance(self, Scenario) else Scenario(**self._fields())

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        return self._fields()  # cached matrices are cheaper to rebuild than to send

    @cached_property
    def index(self) -> dict[str, int]:
        """Station id → position in `stations`."""
        return {station.id: i for i, station in enumerate(self.stations)}

    def station(self, station_id: str) -> Station:
        return self.stations[self.index[station_id]]

    def label(self, station_id: str) -> str:
        """A station's name for people; the id itself if there is no such station."""
        return self.station(station_id).label if station_id in self.index else station_id

    def driver(self, number: int) -> Driver:
        """The terms of driver `number`, counting from 1."""
        member = self.crew[number - 1] if 1 <= number <= len(self.crew) else CrewMember(begins=self.now)
        until = min(math.inf if end is None else float(end) for end in (member.until, self.horizon))
        places = (member.start_at or self.depot, member.end_at or self.depot)
        convoy = member.convoy_capacity or self.convoy_capacity
        name = self._driver_names.get(number, f"Driver {number}")
        shift, worked = (float(member.begins), until), float(member.worked) if self.breaks else 0.0
        return Driver(number, name, *places, convoy, *shift, member.underway, member.load, worked)

    def has_left(self, number: int) -> bool:
        """Whether the driver's own shift is empty, as after dropping out. Overtime does not bring them back."""
        driver = self.driver(number)
        is_empty = 1 <= number <= len(self.crew) and self.crew[number - 1].until == driver.begins
        return is_empty and driver.start_at == driver.end_at

    @cached_property
    def _driver_names(self) -> dict[int, str]:
        return distinct_names(self.crew)

    @cached_property
    def on_duty(self) -> tuple[Driver, ...]:
        return tuple(self.driver(number) for number in range(1, self.drivers + 1))

    @cached_property
    def working(self) -> tuple[Driver, ...]:
        """Those on duty who have not dropped out."""
        return tuple(driver for driver in self.on_duty if not self.has_left(driver.number))

    def off_duty_problem(self) -> str:
        """In the rest of a night, why k is too low: it would take a driver who is out off duty. Else empty."""
        for number, member in enumerate(self.crew[self.drivers :] if self.now else (), self.drivers + 1):
            if member.underway and (member.load or (member.start_at or self.depot) != (member.end_at or self.depot)):
                load = f", with {member.load:,} aboard," if member.load else ""
                return (
                    f"{self.driver(number).name} is still out{load} and cannot be taken off duty. "
                    f"Keep k at {number:,} or more, or re-plan with that driver dropping out."
                )
        return ""

    @cached_property
    def bases(self) -> frozenset[str]:
        """The depot, and wherever one of the crew starts or ends, on duty or not. A re-plan's positions are none."""
        crew = (m for m in self.crew if not (self.now and m.underway and m.until == m.begins))
        places = (self.depot, *(p for m in crew for p in (None if self.now and m.underway else m.start_at, m.end_at)))
        return frozenset(place for place in places if isinstance(place, str))

    @cached_property
    def evening_stock(self) -> dict[str, int]:
        """Each station's `start`, and the vehicles aboard the drivers who set out from it."""
        stock = {station.id: station.start for station in self.stations}
        for member in self.crew[: self.drivers]:
            if member.load and (place := member.start_at or self.depot) in stock:
                stock[place] += member.load
        return stock

    @cached_property
    def needs(self) -> dict[str, int]:
        """What the stations that are out of range need, if nobody drives."""
        return {s.id: need for s in self.stations if (need := s.need(self.evening_stock[s.id]))}

    @property
    def shift_start_minutes(self) -> int:
        """After midnight."""
        hours, minutes = self.shift_start.split(":")
        return int(hours) * 60 + int(minutes)

    @cached_property
    def clock_change(self) -> ClockChange | None:
        return (
            clock_change(self.date, self.shift_start_minutes, self.time_zone) if self.date and self.time_zone else None
        )

    @property
    def vehicle(self) -> str:
        """The word for one: "car" or "bike"."""
        return "bike" if self.vehicles == "bikes" else "car"

    @property
    def carrier(self) -> str:
        """The word for what a driver moves them with: a "convoy" or a "truck"."""
        return "truck" if self.vehicles == "bikes" else "convoy"

    @property
    def break_minutes(self) -> float:
        """Of one break; 0 if there is no rule for breaks."""
        return self.breaks.minutes if self.breaks else 0.0

    @property
    def has_ranges(self) -> bool:
        return any(station.least != station.most for station in self.stations)

    @cached_property
    def format_version(self) -> int:
        """1 for the paper's night, 2 if it uses anything beyond, and 3 with a customer's value, breaks or closures."""
        if self.per_customer is not None or self.breaks or any(s.closed or s.closed_hours for s in self.stations):
            return 3
        is_plain = (self.vehicles, self.handling_time, self.crew, self.rates) == ("cars", 0, (), None)
        return (
            1
            if is_plain and all((s.least, s.most, s.priority) == (s.target, s.target, 1) for s in self.stations)
            else 2
        )

    @property
    def per_customer(self) -> float | None:
        return self.rates.per_customer if isinstance(self.rates, Rates) else None

    @property
    def usual_objective(self) -> Objective:
        return self.price_objective if self.per_customer is None else "value"

    @property
    def price_objective(self) -> Objective:
        """What is lowered among the plans that move everything."""
        return "cost" if self.rates else "length"

    def can_aim_for(self, objective: Objective) -> bool:
        return self.per_customer is not None if objective == "value" else objective != "cost" or bool(self.rates)

    def shortfall(self, unserved: Mapping[str, int]) -> float:
        """Each vehicle counts by its station's priority. With targets from trips, that is in customers a day."""
        return sum(self.station(name).priority * abs(cars) for name, cars in unserved.items() if name in self.index)

    def net_cost(self, cost: float | None, unserved: Mapping[str, int]) -> float:
        return (cost or 0.0) + (self.per_customer or 0.0) * self.shortfall(unserved)

    @property
    def station_count(self) -> int:
        """As a planner counts them: a base with no places is no station."""
        return sum(s.capacity != 0 or not isinstance(s.id, str) or s.id not in self.bases for s in self.stations)

    @property
    def cars_to_move(self) -> int:
        """The fewest that any complete plan moves."""
        return cars_among(self.needs)

    def problems(self) -> list[str]:
        """Everything that keeps this from being a Scenario, a sentence each."""
        if not self.stations:
            return ["There are no stations. Add a depot and the stations to balance."]
        if len(self.stations) > limits.MAX_STATIONS:
            return [
                f"{len(self.stations):,} stations are more than the limit of {limits.MAX_STATIONS:,}. "
                "Plan one district at a time."
            ]
        return [
            *self._setting_problems(),
            *self._station_problems(),
            *(crew_problems := list(self._crew_problems())),
            *(() if crew_problems else self._total_problems()),
            *self.travel.problems(self.stations),
        ]

    def _setting_problems(self) -> Iterator[str]:
        if not any(station.id == self.depot for station in self.stations):
            cause = f"The depot {shown(self.depot)} is not a station id." if self.depot else "There is no depot."
            yield f"{cause} Make one of the stations the depot."
        if not is_count(self.drivers, 1, limits.MAX_DRIVERS):
            yield f"Drivers (k) is {shown(self.drivers)}. Use a whole number from 1 to {limits.MAX_DRIVERS:,}."
        if not is_count(self.convoy_capacity, 1, limits.MAX_CONVOY):
            yield (
                f"Convoy size (L, convoy_capacity) is {shown(self.convoy_capacity)}. "
                f"Use a whole number from 1 to {limits.MAX_CONVOY:,}."
            )
        if self.horizon is not None and not is_number(self.horizon):
            yield f"Horizon (T) is {shown(self.horizon)}. Use a number from 0 to 1,000,000,000, or null for no limit."
        if not is_number(self.now):
            yield f"The time of the re-plan (now) is {shown(self.now)}. Use minutes from 0 to 1,000,000,000."
        if not is_number(self.stop_time):
            yield f"Stop time (stop_time) is {shown(self.stop_time)}. Use a number from 0 to 1,000,000,000."
        if not is_number(self.handling_time, 0, limits.MAX_HANDLING_TIME):
            yield (
                f"Handling time (handling_time) is {shown(self.handling_time)}. "
                f"Use the minutes for one vehicle, from 0 to {limits.MAX_HANDLING_TIME:,}."
            )
        if not isinstance(self.vehicles, str) or self.vehicles not in get_args(Vehicles):
            yield f'The vehicles are {shown(self.vehicles)}. Use "cars" or "bikes".'
        if isinstance(self.rates, Rates):
            yield from self.rates.problems()
        elif self.rates is not None:
            yield f"The rates are {shown(self.rates)}. Give per_driver, per_hour and per_km, or leave them out."
        if isinstance(self.breaks, Breaks):
            yield from self.breaks.problems()
        elif self.breaks is not None:
            yield f"The breaks are {shown(self.breaks)}. Give after and minutes, or leave them out."
        if not isinstance(self.demand, Demand | None):
            yield f"The demand is {shown(self.demand)}. Import trips to learn it, or leave it out."
        if not is_text(self.name):
            yield f"The name is {shown(self.name)}. Use text of at most {limits.MAX_TEXT} characters."
        if not is_text(self.currency) or len(self.currency) > limits.MAX_CURRENCY:
            yield (
                f"The currency is {shown(self.currency)}. "
                f'Use a sign or a code of at most {limits.MAX_CURRENCY} characters, such as "NOK".'
            )
        yield from self._clock_problems()

    def _clock_problems(self) -> Iterator[str]:
        if not isinstance(self.shift_start, str) or not re.fullmatch(
            r"([01]?[0-9]|2[0-3]):[0-5][0-9]", self.shift_start
        ):
            yield f'Shift start (shift_start) is {shown(self.shift_start)}. Use a clock time such as "22:00".'
        yield from filter(None, (self.date != "" and date_problem(self.date), zone_problem(self.time_zone)))

    def _station_problems(self) -> Iterator[str]:
        first_row: dict[str, int] = {}
        for row, station in enumerate(self.stations, 1):
            problems = list(station.problems())
            if isinstance(station.id, str) and first_row.setdefault(station.id, row) != row:
                problems.append(f"row {first_row[station.id]} has the id {shown(station.id)} too. Change one of them.")
            for problem in problems:
                yield f"Row {row} ({station.label if is_text(station.label) else shown(station.label)}): {problem}"

    def _crew_problems(self) -> Iterator[str]:
        if len(self.crew) > limits.MAX_DRIVERS:
            yield f"The crew lists {len(self.crew):,} drivers. List at most {limits.MAX_DRIVERS:,}."
            return
        ids = {station.id for station in self.stations if isinstance(station.id, str)}
        for row, member in enumerate(self.crew, 1):
            if not isinstance(member, CrewMember):
                yield f"Crew row {row} is {shown(member)}. Give that driver's terms, such as a name and a shift."
                continue
            problems, convoy = list(member.problems(ids)), member.convoy_capacity or self.convoy_capacity
            if not problems and is_count(convoy, 1, limits.MAX_CONVOY) and member.load > convoy:
                problems.append(f"load {member.load} is more than the convoy size of {convoy}. Change one of them.")
            name = f" ({member.name})" if member.name and is_text(member.name) else ""
            yield from (f"Crew row {row}{name}: {problem}" for problem in problems)

    def _total_problems(self) -> Iterator[str]:
        counts = (n for s in self.stations for n in (s.start, s.target, s.least, s.most))
        if not all(is_count(n, 0, limits.MAX_CARS_AT_STATION) for n in counts):
            return
        has_drivers = is_count(self.drivers, 1, limits.MAX_DRIVERS)
        aboard = sum(member.load for member in self.crew[: self.drivers if has_drivers else None])
        fleet = aboard + sum(s.start for s in self.stations)
        least, most = sum(s.least for s in self.stations), sum(s.most for s in self.stations)
        if off := fleet - min(max(fleet, least), most):
            hold = f"The stations {'and the drivers underway ' if aboard else ''}hold {fleet:,} {self.vehicle}s"
            what = "targets" if least == most else f"ranges' {'upper' if off > 0 else 'lower'} ends"
            yield (
                f"{hold}, but the {what} add up to {fleet - off:,}. "
                f"{'Raise' if off > 0 else 'Lower'} the {what} by {abs(off):,} in all."
            )
        is_named = all(isinstance(text, str) for text in (self.depot, *(s.id for s in self.stations)))
        if is_named and has_drivers and self.cars_to_move > limits.MAX_CARS_TO_MOVE:
            yield (
                f"{self.cars_to_move:,} {self.vehicle}s to move are more than the limit of "
                f"{limits.MAX_CARS_TO_MOVE:,}. Bring the targets closer to the counts."
            )


@dataclass(frozen=True)
class Scenario(Draft):
    """A draft that keeps the rules. Constructing a bad one raises InputError with all its problems."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if problems := self.problems():
            raise InputError(*problems)

    def legs(self, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """Length and duration, stop time included, of direct moves between station indices. Infinite if no way."""
        if "matrices" in vars(self):
            return self.matrices[0][origins, destinations], self.matrices[1][origins, destinations]
        lengths, driving = self.travel.legs(self.stations, origins, destinations)
        return lengths, driving + self.stop_time * (origins != destinations)

    @cached_property
    def matrices(self) -> tuple[Floats, Floats]:
        """`legs` between all stations; row = from. They are read-only."""
        lengths, times = self.travel.matrices(self.stations)
        if self.stop_time:
            is_ours = times is not lengths and times.flags.writeable
            times = np.add(times, self.stop_time, out=times if is_ours else None)
            np.fill_diagonal(times, 0)
        lengths.flags.writeable = times.flags.writeable = False
        return lengths, times

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that bears on a plan, but not with names, or with the date and the shift start
        unless those move closed hours."""
        placed = isinstance(self.travel, StraightLine)
        numbers = [(s.capacity, s.start, s.target, *((s.lat, s.lon) if placed else ())) for s in self.stations]
        settings = [self.drivers, self.convoy_capacity, self.horizon, self.stop_time]
        digest = hashlib.sha256(repr((list(self.index), self.depot, self.travel.digest)).encode())
        digest.update(np.array(numbers, dtype=float).tobytes() + np.array(settings, dtype=float).tobytes())
        if self.format_version > 1:
            digest.update(np.array([(s.least, s.most, s.priority) for s in self.stations], dtype=float).tobytes())
            terms = (self.vehicles, self.handling_time, *(self.rates.given.values() if self.rates else ()))
            # `worked`, the last field, counts only under breaks. Other nights keep the fingerprints of stored plans.
            crew = [dataclasses.astuple(member)[: None if self.breaks else -1] for member in self.crew]
            rules = [dataclasses.astuple(self.breaks)] if self.breaks else []
            rules += [(name, *period) for name, periods in self.closures.items() for period in periods]
            for part in (terms, *crew, *rules):
                digest.update(repr([float(value) if is_number(value) else value for value in part]).encode())
        return digest.hexdigest()[:16]
