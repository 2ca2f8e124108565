"""Quick, sound proofs that a scenario has no complete plan. Finding none proves nothing."""

import bisect
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Floats, Ints
from relocation_core.model.wording import as_bound, counted, span
from relocation_core.solvers.bounds.quick import cheapest_ways, handled_at, least_work, tours_via
from relocation_core.solvers.bounds.reach import finishes, within_a_stretch, within_reach
from relocation_core.solvers.bounds.shifts import drivers_for, finish_for, minutes_on_duty
from relocation_core.solvers.network import Network, Team
from relocation_core.solvers.support import SERVICE_RULES, Supports
from relocation_core.solvers.working_time import with_breaks

_SUPPORTS = Supports(SERVICE_RULES)


@dataclass(frozen=True)
class Obstacle:
    """`message` is plain text, and `stations` are the ids of those it is about.

    While a driver is `stranded`, not even a partial plan keeps the rules.
    """

    kind: Literal["stranded", "no_driver", "no_way", "closed", "no_break", "out_of_reach", "too_little_time"]
    message: str
    stations: tuple[str, ...] = ()


def find_obstacle(scenario: Scenario) -> Obstacle | None:
    return None if _SUPPORTS.unknown_rules(scenario) else obstacle_in(Network(scenario))


def driver_bound(scenario: Scenario) -> int:
    """No complete plan within the scenario's horizon makes do with drivers 1 to k for a smaller k, whatever its own."""
    if _SUPPORTS.unknown_rules(scenario) or not (scenario.needs or any(member.load for member in scenario.crew)):
        return 0

    def might_do(drivers: int) -> bool:
        try:
            return find_obstacle(scenario.replace(drivers=drivers)) is None
        except InputError:  # the cars aboard those drivers do not fit the targets
            return False

    # A driver underway may be a burden. Past the last of them, another driver never hurts.
    listed = len(scenario.crew)
    underway = max((number for number, member in enumerate(scenario.crew, 1) if member.underway), default=1)
    least = next(filter(might_do, range(1, underway)), 0)
    least = least or underway + bisect.bisect_left(range(underway, listed + 1), True, key=might_do)
    if least <= listed:
        return least
    try:
        network = Network(scenario.replace(drivers=least))
    except InputError:
        return least
    lacking = least_work(network) * (1 - 1e-7) - minutes_on_duty(network) - least * INSTANT
    return least + (math.ceil(lacking / (network.done_by + INSTANT)) if 0 < lacking < math.inf else 0)


def earliest_finish_in(network: Network, work: float) -> float:
    """`work` is a lower bound on the drivers' summed time."""
    homeward = (time for _, time in _homeward(network))
    return max(float(_finish_to_serve(network, minds_hours=True).max()), finish_for(network, work), *homeward)


def obstacle_in(network: Network) -> Obstacle | None:
    if (obstacle := _stranded(network)) or not network.surplus.any():
        return obstacle
    times = _finish_to_serve(network, minds_hours=False)
    if obstacle := _no_driver(network) or _no_way(network, times) or _no_break(network) or _closed(network):
        return obstacle
    if obstacle := _out_of_reach(network, times):
        return obstacle
    return (
        too_little_time(network, least_work(network), holds_with_overtime=True)
        if math.isfinite(network.horizon)
        else None
    )


def too_little_time(network: Network, work: float, *, holds_with_overtime: bool = False) -> Obstacle | None:
    """`work` is a lower bound on the drivers' summed time in plans that keep to the shifts.

    If there are none, any figure is such a bound. So it is stated only if it `holds_with_overtime` too.
    """
    if drivers_for(network, work) <= network.drivers or math.isinf(work):
        return None
    scenario = network.scenario
    doing = "driving, stopping and handling" if network.handling else "driving and stopping"
    crew, minutes = len(scenario.working), minutes_on_duty(network)
    have = f"{counted(crew, 'driver')} {'has' if crew == 1 else 'have'}"
    time = span(minutes) + " between breaks" * any(team.done_by < team.until for team in network.teams)
    cause = f"{have} {time} for {doing}, which is proved too little for this work."
    if holds_with_overtime and _are_all_able(network) and math.floor(work) > round(minutes):
        cause = f"The work takes at least {span(math.floor(work))} of {doing}, and {have} only {time}."
    cure = f"Add drivers or time, or {'use larger trucks' if scenario.carrier == 'truck' else 'allow longer convoys'}."
    return Obstacle("too_little_time", f"{cause} {cure}")


def _are_all_able(network: Network) -> bool:
    """The network lacks drivers whose shift is too short to work. With more time, they might beat its bounds."""
    return all(driver.number in network.team_of for driver in network.scenario.working)


def _homeward(network: Network) -> list[tuple[Team, float]]:
    """Each team that must drive, and how soon they can be at their end with nothing aboard."""
    work = ((t, via[t.end] + network.handling * t.load) for t, via in tours_via(network, network.durations))
    rule = network.scenario.breaks
    return [(t, t.begins + float(with_breaks(rule, minutes, t.worked))) for t, minutes in work if t.must_drive]


def _stranded(network: Network) -> Obstacle | None:
    scenario = network.scenario
    for team, time in _homeward(network):
        driver, after = scenario.driver(team.numbers[0]), scenario.breaks.after if scenario.breaks else math.inf
        if math.isinf(time):
            cause = "but there is no way there. Add the missing link, or let them end elsewhere."
        elif team.worked > after + INSTANT or not within_a_stretch(network, team)[team.end]:
            cause = f"but cannot without working more than {span(after)} on end. Allow longer between breaks."
        elif time > driver.until + INSTANT:
            cause = (
                f"but cannot be there until {as_bound(scenario, time, 'makespan')} into the night, "
                f"and their shift ends after {span(driver.until)}. Allow more time, or let them end somewhere nearer."
            )
        else:
            continue
        way = f"from {scenario.label(driver.start_at)} to {scenario.label(driver.end_at)}"
        return Obstacle("stranded", f"{driver.name} is underway and has to get {way}, {cause}", (driver.end_at,))
    return None


def _no_driver(network: Network) -> Obstacle | None:
    if network.teams:
        return None
    scenario = network.scenario
    who = f"{scenario.driver(1).name} cannot" if scenario.drivers == 1 else "none of them can"
    message = (
        f"No driver is able to work: {who} get from their start to their end within their shift"
        f"{' and the rule for breaks' * bool(scenario.breaks)}. "
        "Lengthen a shift, or change where it starts or ends."
    )
    return Obstacle("no_driver", message)


def _no_way(network: Network, times: Floats) -> Obstacle | None:
    scenario = network.scenario
    cut_off = np.flatnonzero(np.isinf(times))
    if not len(cut_off):
        return None
    way = f"from the depot to {_named(network, cut_off)} and back"
    if any(base != network.depot for team in network.teams for base in (team.start, team.end)):
        way = f"from a driver's start to {_named(network, cut_off)} and on to their end"
    if all(np.isfinite(network.quickest_out + network.quickest_back)[cut_off]) and scenario.has_ranges:
        way += f" past a station that can give or take {scenario.vehicle}s"
    message = f"There is no way {way}. Add the missing link, or set the target there to the {scenario.vehicle}s it has."
    return Obstacle("no_way", message, _ids(network, cut_off))


def _no_break(network: Network) -> Obstacle | None:
    rule, far = network.scenario.breaks, np.flatnonzero((network.surplus != 0) & ~within_a_stretch(network))
    if not rule or not len(far):
        return None
    message = (
        f"{_named(network, far)} cannot be served: every way there and back has a drive of more than "
        f"{span(rule.after)}, and breaks are taken at stations. Add one on the way, or allow longer between breaks."
    )
    return Obstacle("no_break", message, _ids(network, far))


def _closed(network: Network) -> Obstacle | None:
    """Stations that need work, or whose spare cars or room the others need, and that are closed to every driver."""
    scenario, needs_work = network.scenario, handled_at(network)[2] > 0
    if not scenario.closures:
        return None
    is_handled = needs_work | (network.stock == network.start)
    is_shut = within_reach(network, is_handled, minds_hours=False) & ~within_reach(network, is_handled)
    if len(shut := np.flatnonzero(is_shut & needs_work)):
        cause = f"{_named(network, shut, with_hours=True)} need{'s' * (len(shut) == 1)} {scenario.vehicles} moved"
    elif network.must_give[~is_shut].sum() > 0 or network.may_give[~is_shut].sum() < 0:
        shut = np.flatnonzero(is_shut & (network.must_give < network.may_give))
        cause = f"The other stations cannot be balanced without {_named(network, shut, with_hours=True)}"
    if not len(shut):
        return None
    it_is, it = ("it is", "it") if len(shut) == 1 else ("they are", "them")
    message = (
        f"{cause}, but {it_is} closed whenever anybody could get there and back. "
        f"Change the closed hours or the shift, or leave {it} out tonight."
    )
    return Obstacle("closed", message, _ids(network, shut))


def _out_of_reach(network: Network, times: Floats) -> Obstacle | None:
    is_late = times > network.horizon + INSTANT
    far = np.flatnonzero(is_late | ((network.surplus != 0) & ~within_reach(network, handled_at(network)[2] > 0)))
    if not len(far):
        return None
    far = far[np.argsort(-times[far], kind="stable")]
    if times[far[0]] > network.horizon + INSTANT and _are_all_able(network):
        limit = "the horizon is" if network.horizon == network.scenario.horizon else "the last shift ends after"
        cause = (
            f"{'with this crew, ' * bool(network.scenario.crew)}"
            f"a night that serves {_named(network, far[:1])} takes at least "
            f"{as_bound(network.scenario, times[far[0]], 'makespan')}, "
            f"and {limit} {span(network.horizon)}. Allow more time."
        )
    else:
        cause = f"no driver's shift is long enough for {_named(network, far[:1])}. Lengthen a shift."
    return Obstacle("out_of_reach", f"{_named(network, far)} cannot be served in time: {cause}", _ids(network, far))


def _finish_to_serve(network: Network, *, minds_hours: bool) -> Floats:
    """For each station, the least finish time that its own need forces."""
    called, back = np.full((2, network.size), np.inf)
    for _, finish in finishes(network, handled_at(network)[2] > 0, minds_hours=minds_hours):
        np.minimum(called, finish, out=called)
    for end in {team.end for team in network.teams}:
        np.minimum(back, network.cheapest_from(end, network.durations.T), out=back)
    return np.maximum(np.where(network.surplus != 0, called, 0.0), _chains(network, back))


def _chains(network: Network, back: Floats) -> Floats:
    """For each station, the soonest that one of its cars can have made its way, and `back` more minutes have passed.

    A station that is short gets a car that a driver first had to fetch from somewhere. Through loans, that can be
    any station with a car. Likewise a surplus has to be taken to some station that may end the night with a car.
    """
    out, times = network.quickest_out, np.zeros(network.size)
    ways = cheapest_ways(network, network.durations)
    if ways is None:
        return times
    into = ways if network.is_symmetric else ways.T  # rows are much quicker to read
    for station in np.flatnonzero(network.surplus):
        if network.surplus[station] < 0:
            chains, possible = out + into[station] + back[station], network.stock > 0
        else:
            chains, possible = out[station] + ways[station] + back, network.most > 0
        possible[station] = False
        times[station] = chains[possible].min(initial=np.inf)
    return times


def _ids(network: Network, stations: Ints) -> tuple[str, ...]:
    return tuple(network.scenario.stations[i].id for i in stations)


def _named(network: Network, stations: Ints, *, with_hours: bool = False) -> str:
    first = [network.scenario.stations[i] for i in stations[:3]]
    names = [f"{s.label} (closed {network.scenario.hours_of(s)})" if with_hours else s.label for s in first]
    if len(stations) > 3:
        names.append(f"{len(stations) - 3} more")
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]
