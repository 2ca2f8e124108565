"""The rest of a night, as an ordinary scenario on the same clock and with the same driver numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from relocation_core.editing.crew import roster
from relocation_core.editing.targets import match_totals
from relocation_core.editing.tonight import in_mid_shift
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT, Move, Plan, Revision, Tour
from relocation_core.model.replay import measured_plan, replay, replay_tours
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.timing import Leg, Route, routes_from_tours, tours_from_routes
from relocation_core.model.values import is_number, shown
from relocation_core.model.wording import clock, counted, span, vehicles
from relocation_core.nights.events import Replanned
from relocation_core.nights.night import Night
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.orders import pending_cut
from relocation_core.replanning.ways_out import WaysOut, without_closed_stops
from relocation_core.replanning.whereabouts import Position, done_so_far, unloaded_by, whereabouts


@dataclass(frozen=True)
class Remainder:
    """`start` is the rest of the old tours, which a mishap may have made invalid. `homeward` then only ends the night.

    `done` is what has been driven or is being driven. `notes` say what had to be decided. `revision` is for the new
    plan, which gives it its number.
    """

    scenario: Scenario
    start: Plan
    done: tuple[Tour, ...]
    at: float
    notes: tuple[str, ...]
    revision: Revision
    homeward: Plan | None = None


def rest_of_night(scenario: Scenario, plan: Plan, at: float, mishaps: Mishaps | None = None) -> Remainder:
    """What is left at minute `at`, if `plan` was followed until then. A time before the night is its start."""
    mishaps = mishaps or Mishaps()
    _check(scenario, plan, at, mishaps)
    cut = _Cut(scenario, plan, max(at, scenario.now), mishaps)
    rest, start = cut.rest()
    if not mishaps.upset_the_plan and (clashes := cut.hurried | _troubled(rest, start)):
        cut = _Cut(scenario, plan, cut.at, mishaps, apart=clashes)
        rest, start = cut.rest()
    if cut.stranded:
        cut.divert(rest)
        rest, start = cut.rest()
    homeward = None
    if not _keeps_the_rules(rest, start):
        routes = cut.find_ways_out(rest)
        rest, start = cut.rest()
        homeward = _plan_of(rest, plan, tours_from_routes(rest, routes, wait_for="nothing") or ())
    done = done_so_far(plan.revision.done if plan.revision else (), cut.positions, scenario.now, cut.at)
    notes = tuple(cut.notes(rest))
    ahead = tuple(
        _as_on_the_sheet(each) for each in cut.positions if each.drives_ahead or each.planned_load is not None
    )
    happened = (cut.fleet_note, *mishaps.in_words(scenario, rest), *cut.remarks, *notes)
    revision = Revision(cut.at, done, ahead, happened=tuple(filter(None, happened)))
    return Remainder(rest, start, done, cut.at, notes, revision, homeward)


def with_mishaps(
    night: Night, at: float, mishaps: Mishaps | None = None, *, is_edited: bool = False, heard: int = 0
) -> Night:
    """The night from minute `at` on, waiting for its plan. Kept tours are released.

    A night that `is_edited` since its plan may want other things of it, as long as the tours can be driven.
    The mishaps take in the drivers' reports up to the number `heard`.
    """
    if (plan := night.plan) is None or pending_cut(night):
        raise InputError("There is no plan to re-plan from. Solve the night first.")
    scenario = night.scenario or night.draft.as_scenario()
    if is_edited and plan.fingerprint != scenario.fingerprint:
        if faults := [each for each in replay_tours(scenario, plan.tours).violations if each.rule != "target"]:
            raise InputError(
                f"The night has been edited so that its plan cannot have been driven. {faults[0].message} "
                "Undo that edit, re-plan, and then make it again."
            )
        plan = _plan_of(scenario, plan, plan.tours).replace(revision=plan.revision)
    remainder = rest_of_night(scenario, plan, at, mishaps)
    start, happened = remainder.start.replace(revision=remainder.revision), remainder.revision.happened
    return night.becoming(
        remainder.scenario, Replanned(start=start, homeward=remainder.homeward, kept=(), happened=happened, heard=heard)
    )


def _check(scenario: Scenario, plan: Plan, at: float, mishaps: Mishaps) -> None:
    if not is_number(at, -1e9):
        raise InputError(f"The time of the re-plan is {shown(at)}. Give the minutes since the shift start.")
    if scenario.now and at < math.floor(scenario.now):
        raise InputError(
            f"{clock(scenario, at)} is before the last re-plan, at {clock(scenario, scenario.now)}. "
            "Give a later time, or re-plan the earlier plan."
        )
    if scenario.horizon is not None and at > scenario.horizon:
        raise InputError(
            f"{clock(scenario, at)} is after the night's end at {clock(scenario, scenario.horizon)}. "
            "Give an earlier time, or raise the horizon."
        )
    if problems := list(dict.fromkeys(mishaps.problems(scenario))):
        raise InputError(*problems)
    if violations := replay(scenario, plan).violations:
        raise InputError(
            f"The plan does not hold for this scenario. {violations[0].message} "
            "Give the scenario that it was made for: after a re-plan, that is the rest of the night."
        )


class _Cut:
    """The night at minute `at`.

    Vehicles that a drive under way is to put down stay aboard, and so reach the station when its driver does, a few
    minutes sooner than in the plan. At the stations in `apart` those minutes matter: there they arrive on time, as
    the load of an extra crew item with an empty shift.
    """

    def __init__(self, scenario: Scenario, plan: Plan, at: float, mishaps: Mishaps, apart: set[str] | None = None):
        self.scenario, self.plan, self.at, self.mishaps = scenario, plan, at, mishaps
        self.positions, self.stock, self.fleet_note, self.remarks = whereabouts(scenario, plan, at, mishaps)
        self.deliveries: list[CrewMember] = []
        self.hurried: set[str] = set()  # where unloading has begun, but cannot be counted as stock
        self.overtime: dict[int, float] = {}
        self.places: dict[str, int] = {}  # the least capacities tonight
        self.crowded: list[str] = []  # where a load is left although there is no room
        self.left: dict[int, tuple[int, str]] = {}  # by a lost driver: how many, and where they were bound
        self.stranded: set[int] = set()  # drivers whose tour was to end with unloading where it is now closed
        self.retargeted = 0
        for position in self.positions:
            self._settle_unloading(position, apart or set())
        for position in self.positions:
            if position.driver.number in mishaps.lost:
                self._drop_out(position)
            elif position.inbound or position.drives_ahead:
                self._rest_if_due(position)
                self._note_closing(position)

    def _settle_unloading(self, position: Position, apart: set[str]) -> None:
        handling, station, number = self.scenario.handling_time, position.station, position.driver.number
        if position.unloading and station in apart:
            count = position.unloading
            position.unload(count, handling)
            name = f"Unloaded by driver {number}"
            member = CrewMember(name=name, start_at=station, end_at=station, underway=True, load=count)
            self.deliveries.append(replace(member, begins=position.free, until=position.free))
        elif count := unloaded_by(position, self.at, handling):
            is_upset = number in self.mishaps.lost
            fits = self.stock[station] + count <= self.scenario.station(station).limit
            if fits and not is_upset and not self._has_company(position, position.free + count * handling):
                position.unload(count, handling)
                self.stock[station] += count
            else:
                self.hurried.add(station)
        position.free = max(position.free, self.at)

    def _has_company(self, position: Position, until: float) -> bool:
        """Whether another driver could be at the same station before then."""
        scenario, station = self.scenario, position.station
        if until <= self.at + INSTANT:
            return False
        others = [(each.station, max(each.free, self.at)) for each in self.positions if each is not position]
        others += [(member.start_at or scenario.depot, self.at) for member in (*self.mishaps.joining, CrewMember())]
        into = scenario.matrices[1][:, scenario.index[station]]
        shortest = min((minutes for i, minutes in enumerate(into) if i != scenario.index[station]), default=0)
        return any(free + (0 if place == station else shortest) < until for place, free in others)

    def _rest_if_due(self, position: Position) -> None:
        """A plan's breaks come after a stop's work. A driver who would pass the limit before then has theirs now."""
        scenario, onward = self.scenario, next((move.load for move in position.drives_ahead), position.load)
        worked = position.free + abs(onward - position.load) * scenario.handling_time - position.rested
        if (rule := scenario.breaks) and worked > rule.after + INSTANT and not self._has_stopped(position):
            so_far, position.rested, position.must_rest = self.at - position.rested, self.at + rule.minutes, True
            position.free = position.free + rule.minutes if position.inbound else max(position.free, position.rested)
            self.remarks.append(
                f"{position.driver.name} has worked {span(so_far)}, "
                f"and takes a break now, until {clock(scenario, position.rested)}."
            )

    def _note_closing(self, position: Position) -> None:
        """Of the station at which a driver who is behind was to unload next."""
        scenario, ahead = self.scenario, position.drives_ahead
        count = position.load - (ahead[0].load if ahead else 0)
        begins = position.free - (0 if ahead else count * scenario.handling_time)
        if count > 0 and position.delay > 0 and self._is_closed(position.station, begins, count):
            self.stranded |= set() if ahead else {position.driver.number}
            station = scenario.station(position.station)
            self.remarks.append(
                f"{position.driver.name} gets to {station.label} at {clock(scenario, begins)}, "
                f"and cannot unload there: it is closed ({scenario.hours_of(station)})."
            )

    def _is_closed(self, station: str, time: float, count: int) -> bool:
        """For the handling of `count` vehicles from that `time` on."""
        return first_open(self.scenario.closures.get(station, ()), time, count * self.scenario.handling_time) > time

    def _drop_out(self, position: Position) -> None:
        if not position.load:
            return
        self.left[position.driver.number] = position.load, position.station
        unloading = position.load * self.scenario.handling_time
        paid = unloading * (position.inbound and not position.drives_ahead)  # by a last drive
        if self._is_closed(position.station, position.free - paid, position.load):
            self.stranded.add(position.driver.number)
        elif not position.inbound:
            self.stock[position.station] += position.load
            position.load = 0
            return
        position.free += unloading - paid

    def _has_stopped(self, position: Position) -> bool:
        return position.driver.number in self.mishaps.lost or self.scenario.has_left(position.driver.number)

    def divert(self, rest: Scenario) -> None:
        """No plan can keep the `stranded` from unloading where their tour ends, so they drive on before it begins."""
        ways = WaysOut(rest)
        for position in (each for each in self.positions if each.driver.number in self.stranded):
            if not ways.park(position):
                self.remarks.append(
                    f"No open station has room for the load of {position.driver.name}, "
                    f"so it is counted at {rest.label(position.station)}."
                )

    def find_ways_out(self, rest: Scenario) -> dict[int, Route]:
        """Routes that only get everybody home. Shifts are made longer, and last of all stations larger, to allow it."""
        ways, routes = WaysOut(rest), {}
        self.places = {s.id: s.capacity for s in rest.stations if s.capacity is not None}
        for position in sorted(self.positions, key=lambda each: (not self._has_stopped(each), each.inbound)):
            if self._has_stopped(position):
                if position.load and not ways.park(position):
                    ways.room[rest.index[position.station]] -= position.load
            elif position.is_out:
                routes[position.driver.number], finish = ways.home(position)
                if routes[position.driver.number] and position.driver.until + INSTANT < finish < math.inf:
                    self.overtime[position.driver.number] = math.ceil(finish - INSTANT / 2)
        for station, room in zip(rest.stations, ways.room.tolist(), strict=True):
            if room < 0:
                self.places[station.id] = max(self.places[station.id], int(station.limit - room))
                self.crowded.append(station.id)
        return routes

    def rest(self) -> tuple[Scenario, Plan]:
        """The scenario, and the rest of the old tours in it."""
        rest = self._fitted(self._draft()).as_scenario()
        start = self._old_tours(rest)
        if any(s.capacity is not None and s.start > s.capacity for s in self.scenario.stations):
            stock = replay_tours(rest, start.tours).stock  # an over-full station may stay as full as it began
            peaks = {s.id: min(s.limit, max(cars for _, cars in stock[s.id])) for s in self.scenario.stations}
            if more := {s.id: int(peaks[s.id]) for s in rest.stations if peaks[s.id] > s.limit}:
                rest = _with_places(rest, more).as_scenario()
                start = self._old_tours(rest)
        return rest, start

    def _draft(self) -> Draft:
        scenario, members = self.scenario, roster(self.scenario)
        joined = {member.name for member in self.mishaps.joining if member.name}
        on_duty = [*map(self._member, self.positions, members), *self.mishaps.joining, *self.deliveries]
        crew = on_duty + [member for member in members[scenario.drivers :] if member.name not in joined]
        horizon = scenario.horizon
        if horizon is not None and (latest := max(self.overtime.values(), default=0)) > horizon:
            crew = [
                each if n in self.overtime else replace(each, until=max(each.begins, min(_end(each), horizon)))
                for n, each in enumerate(crew, 1)
            ]
            horizon = latest
        stations = [in_mid_shift(s, self.stock[s.id], self.mishaps.counts.get(s.id)) for s in scenario.stations]
        draft = scenario.as_draft().replace(
            stations=stations, crew=crew, drivers=len(on_duty), horizon=horizon, now=self.at
        )
        return _with_places(draft, self.places)

    def _member(self, position: Position, listed: CrewMember) -> CrewMember:
        until = self.overtime.get(position.driver.number, listed.until)
        member = replace(listed, begins=position.free, until=None if until is None else max(until, position.free))
        if rule := self.scenario.breaks:
            member = replace(member, worked=min(max(0, position.free - position.rested), rule.after))
        if position.is_out:
            member = replace(member, start_at=position.station, underway=True, load=position.load)
        if self._has_stopped(position):
            member = replace(member, start_at=position.station, end_at=position.station, until=position.free)
        return member

    def _fitted(self, draft: Draft) -> Draft:
        """Fresh counts may give a fleet that the ranges do not hold."""
        least, most = (sum(getattr(station, end) for station in draft.stations) for end in ("least", "most"))
        if least <= sum(draft.evening_stock.values()) <= most:
            return draft
        if all(s.capacity is not None for s in draft.stations):
            stock = draft.evening_stock
            if sum((s.capacity or 0) - stock[s.id] for s in draft.stations) < 0:
                draft = _with_places(draft, stock)
        fitted = match_totals(draft)
        pairs = zip(fitted.stations, draft.stations, strict=True)
        self.retargeted = sum((new.least, new.most) != (old.least, old.most) for new, old in pairs)
        return fitted

    def _old_tours(self, rest: Scenario) -> Plan:
        """At their old times as far as the drivers can keep them, or else re-timed, if that keeps the rules.

        Failing that, they may keep the rules without the stops that are reached after closing.
        """
        routes = {}
        for position in (each for each in self.positions if not self._has_stopped(each)):
            legs = [
                Leg(rest.index[move.destination], move.load, move.depart + min(0, position.delay), move.has_break)
                for move in position.drives_ahead
            ]
            if legs:
                legs[0] = legs[0]._replace(not_before=legs[0].not_before - position.unloading * rest.handling_time)
                routes[position.driver.number] = legs
        tours = tours_from_routes(rest, routes, wait_for="nothing") or ()
        start = _plan_of(rest, self.plan, tours)
        if self.mishaps.upset_the_plan and not _keeps_the_rules(rest, start):
            for routes_from in (routes_from_tours, *[without_closed_stops] * bool(rest.closures)):
                retimed = tours_from_routes(rest, routes_from(rest, tours))
                if retimed and _keeps_the_rules(rest, other := _plan_of(rest, self.plan, retimed)):
                    return other
        return start

    def notes(self, rest: Scenario) -> Iterator[str]:
        for position in self.positions:
            driver = rest.driver(position.driver.number)
            if driver.number in self.left:
                count, bound_for = self.left[driver.number]
                lack = "is closed" if driver.number in self.stranded else "has no room"
                why = "" if bound_for == position.station else f", since {rest.label(bound_for)} {lack}"
                where = f"{rest.label(position.station)} at {clock(rest, position.free)}"
                yield f"{driver.name} leaves {vehicles(rest, count)} at {where}{why}."
            if driver.number in self.overtime:
                yield (
                    f"{driver.name} cannot be back by {clock(rest, position.driver.until)}, "
                    f"so their shift now ends at {clock(rest, driver.until)}."
                )
        for name in self.crowded:
            yield (
                f"No {'open ' * bool(rest.closures)}station has room for the {rest.vehicles} left at "
                f"{rest.label(name)}, so it is over-full a while."
            )
        if self.retargeted:
            yield (
                "To match the fleet, the "
                f"{'ranges' if rest.has_ranges else 'targets'} of {counted(self.retargeted, 'station')} were changed."
            )


def _as_on_the_sheet(position: Position) -> Tour:
    """What was ahead. A wait of no time leads it with the load that was expected, if the driver has another."""
    place, time, load = position.station, position.free, position.planned_load
    return Tour(
        position.driver.number, (*([] if load is None else [Move(place, place, time, time, load)]), *position.ahead)
    )


def _end(member: CrewMember) -> float:
    return math.inf if member.until is None else member.until


def _with_places(draft: Draft, places: dict[str, int]) -> Draft:
    """With at least these capacities tonight, by id."""
    stations = [
        replace(s, capacity=places[s.id]) if s.capacity is not None and places.get(s.id, 0) > s.capacity else s
        for s in draft.stations
    ]
    return draft.as_draft().replace(stations=stations)


def _troubled(scenario: Scenario, plan: Plan) -> set[str]:
    """The stations whose stock leaves its limits, or that have work while they are closed."""
    violations = replay_tours(scenario, plan.tours).violations
    return {each.station for each in violations if each.station and each.rule in ("capacity", "shortage", "closed")}


def _keeps_the_rules(scenario: Scenario, plan: Plan) -> bool:
    return replay(scenario, plan).is_valid


def _plan_of(scenario: Scenario, old: Plan, tours: tuple[Tour, ...]) -> Plan:
    aim = old.objective if scenario.can_aim_for(old.objective) else scenario.usual_objective
    return measured_plan(scenario, tours, replay_tours(scenario, tours), aim).replace(
        method=old.method,
        found_by=old.found_by,
        fingerprint=scenario.fingerprint,
        format_version=scenario.format_version,
    )
