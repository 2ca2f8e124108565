"""Tonight's exceptions: a station that is left out, or whose count is corrected.

Either changes the fleet to be shared out, so other targets may have to give way. All of it is done to tonight's values
alone, and so ends with the next counts.
"""

import dataclasses
import math
from collections.abc import Collection, Sequence

import numpy as np

from relocation_core.editing.stations import totals
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.override import SetAside, StationOverride
from relocation_core.model.plan import Tour
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import Station
from relocation_core.model.values import is_count, shown
from relocation_core.model.wording import clock, counted, overfull_sentence, vehicles

_MOST_NAMED = 4


def leave_out(scenario: Scenario, station_id: str, tours: Sequence[Tour] = (), keep: Collection[int] = ()) -> Scenario:
    """Nothing is taken from the station or left there. Its vehicles stay, and count for nothing tonight.

    `tours` are those of the plan to be mended, of which the drivers in `keep` are to be spared.
    """
    station = _station(scenario, station_id)
    if station.is_left_out:
        return scenario
    if station.capacity == 0 and not station.start:
        raise InputError(f"{station.label} has no places, so there is no work to leave out. Choose another station.")
    for driver in scenario.on_duty:
        if driver.load and driver.begins >= driver.until and driver.start_at == station_id:
            raise InputError(
                f"{station.label} cannot be left out: {vehicles(scenario, driver.load)} will be unloaded there "
                f"at {clock(scenario, driver.begins)}. Re-plan from a later time first."
            )
    return _balanced(scenario, [set_aside(station)], station_id, tours, keep)


def set_aside(station: Station) -> Station:
    """Left out, with no regard for the totals."""
    aside = SetAside(station.start, station.capacity, station.least, station.target, station.most)
    exception = dataclasses.replace(station.exception or StationOverride(), left_out=aside)
    return dataclasses.replace(station.wanting(0, 0, 0), capacity=0, start=0, exception=exception)


def change_count(
    scenario: Scenario, station_id: str, count: int, tours: Sequence[Tour] = (), keep: Collection[int] = ()
) -> Scenario:
    """The station holds `count` vehicles as the plan begins. Other arguments are as for `leave_out`."""
    station = _station(scenario, station_id)
    if not is_count(count, 0, MAX_CARS_AT_STATION):
        raise InputError(
            f"{station.label}: the count is {shown(count)}. Use a whole number from 0 to {MAX_CARS_AT_STATION:,}."
        )
    if station.is_left_out:
        raise InputError(f"{station.label} is left out tonight. Undo that before you change its count.")
    if count == station.start:
        return scenario
    if slip := overfull_sentence(scenario, station.own, count):
        raise InputError(f"{slip} Check the count. If it is right, type it under Stations.")
    before = station.exception or StationOverride()
    if not (recount := before.recount + count - station.start):
        return undo_exception(scenario, station_id, tours, keep)
    changed = dataclasses.replace(station, start=count, exception=dataclasses.replace(before, recount=recount))
    return _balanced(scenario, [changed], station_id, tours, keep)


def undo_exception(
    scenario: Scenario, station_id: str, tours: Sequence[Tour] = (), keep: Collection[int] = ()
) -> Scenario:
    """A station that is left out comes back, with any corrected count. Any other is again as it was counted.

    The targets that gave way for it go back.
    """
    station = _station(scenario, station_id)
    if (exception := station.exception) is None:
        return scenario
    back = station.without_exception
    if not exception.left_out:
        back = dataclasses.replace(back, start=max(0, back.start - exception.recount))
    elif exception.recount:
        back = dataclasses.replace(back, exception=StationOverride(exception.recount))
    changed = {station_id: back}
    for other, shift in exception.gave_way:
        if other in scenario.index:
            changed[other] = _shifted_back(changed.get(other, scenario.station(other)), shift)
    return _balanced(scenario, list(changed.values()), station_id, tours, keep)


def in_mid_shift(station: Station, stock: int, count: int | None) -> Station:
    """The station with `stock` vehicles. A fresh `count` ends a corrected one, but does not bring a station back.

    Only vehicles that a driver has had to leave there do that.
    """
    exception = station.exception
    if exception is None or exception.left_out is None:
        return dataclasses.replace(station, start=stock, exception=exception if count is None else None)
    aside = exception.left_out if count is None else exception.left_out._replace(start=count)
    station = dataclasses.replace(station, exception=dataclasses.replace(exception, left_out=aside))
    return dataclasses.replace(station.without_exception, start=aside.start + stock) if stock else station


def exceptions(draft: Draft) -> list[Station]:
    return [station for station in draft.stations if station.exception]


def exception_sentence(draft: Draft, station: Station) -> str:
    """What holds at one of the `exceptions`, as plain text."""
    exception = station.exception or StationOverride()
    if exception.left_out:
        count = exception.left_out.start
        return f"{station.label} is left out" + (f", with its {vehicles(draft, count)}." if count else ".")
    said = f"{station.label} has {vehicles(draft, station.start)}, not {max(0, station.start - exception.recount):,}."
    return said + f" That is more than its {counted(station.capacity or 0, 'place')}." * (
        station.start > (station.capacity or math.inf)
    )


def gave_way_sentence(draft: Draft, station: Station) -> str:
    """Which targets were shifted for one of the `exceptions`; empty if none."""
    shifts = station.exception.gave_way if station.exception else ()
    named = [f"{draft.label(other)} {'+' if shift > 0 else '−'}{abs(shift):,}" for other, shift in shifts]
    more = f" and {len(named) - _MOST_NAMED:,} more" if len(named) > _MOST_NAMED else ""
    what = ("Range" if draft.has_ranges else "Target") + ("s" if len(named) > 1 else "")
    return f"{what} that gave way: {', '.join(named[:_MOST_NAMED])}{more}." if named else ""


def _station(draft: Draft, station_id: str) -> Station:
    if station_id not in draft.index:
        raise InputError(f"{shown(station_id)} is not a station of this scenario. Choose another.")
    return draft.station(station_id)


def _with(draft: Draft, changed: Sequence[Station]) -> Draft:
    by_id = {station.id: station for station in changed}
    return draft.as_draft().replace(stations=[by_id.get(station.id, station) for station in draft.stations])


def _balanced(
    scenario: Scenario, changed: Sequence[Station], at: str, tours: Sequence[Tour], keep: Collection[int]
) -> Scenario:
    """The scenario with the `changed` stations, and with targets near `at` shifted until the totals work out."""
    draft = _with(scenario, changed)
    if not (excess := totals(draft).excess):
        return draft.as_scenario()
    sign, left, shifts = (1 if excess > 0 else -1), abs(excess), dict[str, int]()
    for group in _in_turn(scenario, draft, at, tours, keep):
        # A target that moves towards its count saves work. Any other shift makes some.
        for saving in (True, False):
            for station in group:
                most = _room(station, sign)
                most = min(most, max(0, sign * draft.needs.get(station.id, 0))) if saving else most
                if (step := min(left, most - abs(shifts.get(station.id, 0)))) > 0:
                    shifts[station.id] = shifts.get(station.id, 0) + sign * step
                    left -= step
    if left:
        raise InputError(
            f"{draft.label(at)}: the stations would then have no room for {vehicles(draft, left)}. "
            "Check the count, or raise a capacity."
        )
    draft = _with(draft, [_shifted(draft.station(other), shift) for other, shift in shifts.items()])
    station = draft.station(at)
    if exception := station.exception:
        before = dict(exception.gave_way)
        summed = ((other, before.get(other, 0) + shifts.get(other, 0)) for other in before | shifts)
        exception = dataclasses.replace(exception, gave_way=tuple(each for each in summed if each[1]))
    return _with(draft, [dataclasses.replace(station, exception=exception)]).as_scenario()


def _in_turn(
    scenario: Scenario, draft: Draft, at: str, tours: Sequence[Tour], keep: Collection[int]
) -> list[list[Station]]:
    """Groups of stations, each asked only if those before it had no room: free ones, pinned ones, those on kept tours.

    Within each, those that share a tour with `at` come first, which spares the other sheets, and then the nearest.
    """
    calls = {tour.driver: {move.destination for move in tour.moves} for tour in tours}
    shared = {name for stops in calls.values() if at in stops for name in stops}
    spared = {name for driver in keep for name in calls.get(driver, ())}
    size = len(scenario.stations)
    lengths = scenario.legs(np.full(size, scenario.index[at]), np.arange(size))[0].tolist()
    groups: list[list[Station]] = [[], [], [], []]
    for station in sorted(draft.stations, key=lambda s: (s.id not in shared, lengths[draft.index[s.id]])):
        groups[2 if station.id == at else 3 if station.id in spared else int(station.pinned)].append(station)
    return groups


def _room(station: Station, sign: int) -> int:
    """How far its whole range can move up (1) or down (-1)."""
    places = MAX_CARS_AT_STATION if station.capacity is None else station.capacity
    return places - station.most if sign > 0 else station.least


def _shifted(station: Station, shift: int) -> Station:
    return station.wanting(station.least + shift, station.target + shift, station.most + shift)


def _shifted_back(station: Station, shift: int) -> Station:
    """As far as it can go. A station that has been left out since will come back without the shift."""
    exception = station.exception
    if exception is None or exception.left_out is None:
        return _shifted(station, min(max(-shift, -_room(station, -1)), _room(station, 1)))
    back = _shifted_back(station.without_exception, shift)
    aside = exception.left_out._replace(least=back.least, target=back.target, most=back.most)
    return dataclasses.replace(station, exception=dataclasses.replace(exception, left_out=aside))
