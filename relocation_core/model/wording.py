"""Numbers and results as a planner reads them. Everything returned is plain text, not markup."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from relocation_core.model.cost import Rates
from relocation_core.model.dates import DAY, date_in_words
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Objective, Plan
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import closed_text

METHOD_NAMES = {"auto": "Auto", "liftflow": "LiftFlow", "ten": "TEN", "reopt": "ReOpt"}
_BEST = {"length": "the shortest possible", "makespan": "the earliest possible finish", "cost": "the lowest possible"}
_BEST["value"] = _BEST["cost"]
_SMALL_RATES = 20  # if a driver, an hour and 10 km cost less together, money has cents
_FULL_SHIFT = 0.9
_EVEN = 0.85  # of the longest tour
_TIGHT = 0.1  # above a bound. A wider gap mostly tells of the bound, and would be read as telling of the plan.


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def vehicles(scenario: Draft, count: int) -> str:
    """A count in the scenario's words: "1 car", "692 bikes"."""
    return counted(count, scenario.vehicle)


def names_of(scenario: Draft, drivers: Sequence[int]) -> str:
    """Drivers by name: "Driver 2 and Small van". More than four are counted."""
    if len(drivers) > 4:
        return counted(len(drivers), "driver")
    return listed([scenario.driver(number).name for number in drivers])


def with_kept(scenario: Draft, drivers: Sequence[int]) -> str:
    """The opening of a sentence that holds only while these drivers keep their tours."""
    return f"With the tour{'s' if len(drivers) > 1 else ''} of {names_of(scenario, drivers)} kept"


def money(scenario: Draft, amount: float, *, decimals: int | None = None) -> str:
    """In the scenario's currency, and always with its number of decimals. Only a rate is given others."""
    decimals = money_decimals(scenario) if decimals is None else decimals
    number, currency = f"{abs(amount) + 1e-9:,.{decimals}f}", closed_text(scenario.currency.strip())
    sign = "−" * (round(amount - 1e-9, decimals) < 0)
    return f"{sign}{currency}{number}" if currency in ("", *"$£€¥") else f"{sign}{number} {currency}"


def money_decimals(scenario: Draft) -> int:
    return 2 if scenario.rates and scenario.rates.cost(1, 60, 10).total < _SMALL_RATES else 0


def rate(scenario: Draft, amount: float) -> str:
    """The price of one of something, with as many decimals as it has."""
    return money(scenario, amount, decimals=next((n for n in (0, 2, 3) if round(amount, n) == round(amount, 4)), 4))


def rates_in_words(scenario: Draft, rates: Rates) -> str:
    driver, hour, length = (rate(scenario, each) for each in (rates.per_driver, rates.per_hour, rates.per_km))
    return (
        f"{driver} for each driver who drives, {hour} an hour and {length} a {scenario.travel.unit or 'unit of length'}"
    )


def breaks_in_words(scenario: Draft) -> str:
    """As in "30 min after at most 4 h 30 of work"; empty if there is no rule."""
    return f"{span(rule.minutes)} after at most {span(rule.after)} of work" if (rule := scenario.breaks) else ""


def rule_sentences(scenario: Draft) -> list[str]:
    """On breaks and on closed hours, where there are some."""
    count = len(scenario.closures)
    closing = f"{counted(count, 'station')} {'has' if count == 1 else 'have'} closed hours."
    return [f"Breaks: {breaks_in_words(scenario)}."] * bool(scenario.breaks) + [closing] * bool(count)


def about(amount: float) -> str:
    """An expected number, no more exactly than it deserves: "44", "3.5", "0"."""
    return f"{amount:,.0f}" if abs(amount) >= 9.95 else f"{round(amount, 1) + 0.0:g}"


def customers(amount: float) -> str:
    return f"{about(amount)} customer{'' if about(amount) == '1' else 's'}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def clock(scenario: Draft, time: float) -> str:
    """The time of day `time` minutes into the shift, with the day once a whole one has passed.

    An hour that the clocks repeat has the zone's name: "02:30 CEST", and an hour later "02:30 CET".
    """
    reading, zone = round(scenario.shift_start_minutes + time), ""
    if change := scenario.clock_change:
        since = reading - scenario.shift_start_minutes - change.minute
        reading += change.shift * (since >= 0)
        if change.shift <= since < -change.shift:
            zone = f" {change.after if since >= 0 else change.before}"
    hours, minutes = divmod(reading, 60)
    return f"{hours % 24:02}:{minutes:02}{zone}" + (f" (day {hours // 24 + 1})" if time >= DAY else "")


def title(scenario: Draft, unnamed: str) -> str:
    """The name, with the night's date if it has one."""
    return ", ".join(
        [closed_text(scenario.name) or unnamed, *([date_in_words(scenario.date)] if scenario.date else [])]
    )


def clock_change_note(scenario: Draft, until: float) -> str:
    """That the clocks change before minute `until`; empty if they do not."""
    if not (change := scenario.clock_change) or change.minute > until:
        return ""
    undated = scenario.as_draft().replace(date="")
    old, new = (clock(undated, change.minute + shift) for shift in (0, change.shift))
    return f"The clocks go {'forward' if change.shift > 0 else 'back'} tonight, from {old} to {new}."


def span(minutes: float) -> str:
    """A duration: "40 s", "25 min", "3 h 40"."""
    if 0 < minutes < 1:
        return f"{max(1, round(minutes * 60))} s"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02}" if hours else f"{rest} min"


def as_bound(scenario: Draft, value: float, measure: Objective) -> str:
    """A proved least length, duration or cost. It is rounded down to stay true."""
    if measure == "makespan":
        return span(math.floor(value + INSTANT) if value >= 1 else math.floor(value * 60 + INSTANT) / 60)
    steps = (1 if value >= 1000 else 10) if measure == "length" else 10 ** money_decimals(scenario)
    value = math.floor(value * steps + INSTANT) / steps
    return distance(scenario, value) if measure == "length" else money(scenario, value)


def distance(scenario: Draft, length: float) -> str:
    """A length, with the scenario's unit if it has one."""
    digits = 0 if length >= 1000 or length == round(length) else 1
    return f"{length:,.{digits}f} {scenario.travel.unit}".strip()


def cars_moved(scenario: Draft, plan: Plan) -> int:
    """Ranges may let a complete plan move more than it must. A partial one counts what it does of the necessary."""
    if not plan.is_complete:
        return max(0, scenario.cars_to_move - plan.cars_left)
    gains: Counter[str] = Counter()
    for move in (move for tour in plan.tours for move in tour.moves):
        gains[move.origin] -= move.load
        gains[move.destination] += move.load
    return sum(gain for gain in gains.values() if gain > 0)


def overfull_sentence(scenario: Draft, station: Station, count: int) -> str:
    """For a count that is more likely a slip than a crowded station; else empty. Real ones run over by a few."""
    if station.capacity is None or count <= station.capacity + max(3, station.capacity // 2):
        return ""
    places = counted(station.capacity, "place")
    return f"{station.label} is said to hold {vehicles(scenario, count)}, but has only {places}."


def nothing_to_move(scenario: Draft, *, has_ranges: bool) -> str:
    """Why no driver is needed. Stations that are all empty have not been counted."""
    if not any(station.start for station in scenario.stations):
        return f"No station has any {scenario.vehicles}, so there is nothing to plan. Import tonight's counts first."
    wanted = "is already within its range" if has_ranges else "already has its target"
    return f"Every station {wanted}: no driver is needed."


def headline(scenario: Draft, plan: Plan) -> str:
    """The plan's answer in a sentence or two."""
    if plan.is_complete and not plan.tours and plan.unserved:
        return _nobody_drives(scenario, plan)
    if plan.is_complete and not plan.tours:
        return nothing_to_move(scenario, has_ranges=scenario.has_ranges)
    if not plan.tours:
        return plan.reason
    crew = f"{counted(plan.drivers_used, 'driver')} move{'s' if plan.drivers_used == 1 else ''}"
    length = distance(scenario, plan.total_length)
    when = f"by {clock(scenario, plan.finish)}" if scenario.now else f"in {span(plan.finish)}"
    effort = f"{when}, {length if scenario.travel.unit else f'length {length}'}"
    effort += "" if plan.total_cost is None else f", at a cost of {money(scenario, plan.total_cost)}"
    if plan.is_complete and plan.unserved:
        effort += f". With the customers still lost, the net cost is {money(scenario, plan.value)}"
    if plan.is_complete:
        moved = vehicles(scenario, cars_moved(scenario, plan))
        return f"{crew} {moved} {effort}{_quality(plan)}.{kept_sentence(scenario, plan)}"
    moved = f"{cars_moved(scenario, plan):,} of {vehicles(scenario, scenario.cars_to_move)}"
    return " ".join(filter(None, (f"{crew} {moved} {effort}.", most_movable(scenario, plan), plan.reason)))


def _nobody_drives(scenario: Draft, plan: Plan) -> str:
    lost = f"{customers(scenario.shortfall(plan.unserved))}, worth {money(scenario, plan.value)}"
    if plan.status == "optimal":
        return f"Nobody should drive tonight. That loses {lost}, and no tour saves more than it costs."
    if plan.bound and is_tight(plan.gap):
        most = math.ceil(round((plan.value - plan.bound) * 10 ** money_decimals(scenario), 6))
        lost += f". No plan gains more than {money(scenario, most / 10 ** money_decimals(scenario))}"
    return f"No tour was found that pays, so nobody drives. That loses {lost}.{kept_sentence(scenario, plan)}"


def left_sentence(scenario: Draft, plan: Plan) -> str:
    """What a plan for the best value leaves, and why. Empty for any other, and if nobody drives."""
    if not (plan.is_complete and plan.tours and plan.unserved):
        return ""
    is_one, lost = len(plan.unserved) == 1, customers(scenario.shortfall(plan.unserved))
    left = f"{counted(len(plan.unserved), 'station')} {'is' if is_one else 'are'} left"
    ends = {tour.driver: tour.finish for tour in plan.tours}
    shifts = [(ends.get(d.number, d.begins) - d.begins, d.until - d.begins) for d in scenario.working]
    if all(worked >= _FULL_SHIFT * shift for worked, shift in shifts):
        return f"{left}, which loses {lost}. Every shift is nearly full, so more drivers or time may pay."
    return f"{left}: serving {'it' if is_one else 'them'} would cost more than the {lost} that it saves."


def even_sentence(scenario: Draft, plan: Plan) -> str:
    """What sharing the work evenly has gained and cost, and where it fell short. Empty if it was not tried."""
    if not (plan.uneven and plan.tours):
        return ""
    aim, more, said = "length" if plan.objective == "length" else "cost", plan.value - plan.uneven.value, []
    if (gain := plan.uneven.longest - plan.longest) > INSTANT:
        amount = distance(scenario, more) if aim == "length" else money(scenario, more)
        price = f"{excess(plan.value, plan.uneven.value or 1)} more {aim}" + f" ({amount})" * bool(
            re.search("[1-9]", amount)
        )
        price = f"for {price}" if more > 1e-9 * plan.value else f"at no extra {aim}"
        said.append(f"Sharing the work cut the longest tour by {span(gain)}, {price}.")
    shortest, are_alike = min(tour.minutes for tour in plan.tours), len({d.terms for d in scenario.working}) == 1
    if shortest < _EVEN * plan.longest and are_alike and not plan.kept:
        said.append(
            f"Tours take {span(shortest)} to {span(plan.longest)}: nothing more even was found within 1% of the {aim}. "
            "A shorter horizon limits them all."
        )
    return " ".join(said)


def remarks_on(scenario: Draft, plan: Plan) -> list[str]:
    """The sentences that follow the headline."""
    return list(filter(None, (left_sentence(scenario, plan), even_sentence(scenario, plan), borrowed_note(plan))))


def borrowed_note(plan: Plan) -> str:
    """LiftFlow and TEN begin from ReOpt's plan. If that is what they end with, this says so; else it is empty."""
    if not (plan.method in ("liftflow", "ten") and plan.tours and plan.found_by == "reopt"):
        return ""
    method = METHOD_NAMES[plan.method]
    deed = "proved that none is better" if plan.status == "optimal" else "found none better in its time"
    return f"These tours are ReOpt's, from which {method} starts. {method} {deed}."


def most_movable(scenario: Draft, plan: Plan) -> str:
    """What is proved about partial plans, as a sentence, or nothing. The share is rounded up to stay true."""
    return most_moved_by(len(scenario.working), scenario.cars_to_move, plan.cars_left, plan.cars_left_bound)


def most_moved_by(drivers: int, cars: int, left: int, left_bound: int) -> str:
    """As `most_movable`, for a plan that leaves `left` of `cars` unmoved."""
    if not left_bound or not cars:
        return ""
    most = max(0, cars - left_bound)
    percent = -(-100 * most // cars)
    share = "" if left == left_bound else f" than {percent}%" if percent < 100 else f" than {most:,} of {cars:,}"
    return f"No plan with {counted(drivers, 'driver')} moves more{share}."


def _quality(plan: Plan) -> str:
    best = _BEST[plan.objective]
    if plan.status == "optimal":
        return f", proved {best}"
    return f", at most {excess(1, 1 - (plan.gap or 0))} above {best}" if is_tight(plan.gap) else ""


def is_tight(gap: float | None) -> bool:
    return gap is not None and (1 - gap) * (1 + _TIGHT) >= 1 - 1e-9


def without_wide_gap(saved: str) -> str:
    """A headline that was saved may have a gap of any width."""
    gap = r", at most ([0-9.]+)% above the [a-z ]+"
    return re.sub(gap, lambda found: found[0] * (float(found[1]) <= 100 * _TIGHT), saved)


def wide_gap_sentence(plan: Plan) -> str:
    """The gap that the headline leaves out, for the small print. Empty if there is none."""
    if plan.gap is None or plan.gap >= 1 or is_tight(plan.gap):
        return ""
    return (
        f"So far it is only proved to be at most {excess(1, 1 - plan.gap)} above {_BEST[plan.objective]}. "
        "It may well be much nearer."
    )


def kept_sentence(scenario: Draft, plan: Plan) -> str:
    gap = plan.kept_gap
    if not plan.kept or plan.status == "optimal" or gap is None or not is_tight(gap):
        return ""
    quality = "proved" if gap <= OPTIMAL_GAP else f"at most {excess(1, 1 - gap)} above"
    return f" {with_kept(scenario, plan.kept)}, it is {quality} {_BEST[plan.objective]}."


def excess(value: float, bound: float) -> str:
    """How far `value` lies above a positive `bound`, in percent of the bound, rounded up to stay true."""
    return f"{math.ceil(round(max(0, value / bound - 1) * 1000, 6)) / 10:g}%"
