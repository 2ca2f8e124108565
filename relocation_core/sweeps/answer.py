"""A sweep in the planner's words. Everything returned is plain text."""

import math
from collections.abc import Iterator, Sequence

from relocation_core.model.scenario import Draft
from relocation_core.model.wording import (
    breaks_in_words,
    counted,
    customers,
    money,
    most_moved_by,
    nothing_to_move,
    span,
)
from relocation_core.sweeps.request import Setting
from relocation_core.sweeps.results import Point, Sweep

VERDICTS = {
    "works": "Works",
    "impossible": "Proved impossible",
    "not_found": "Not found in time",
    "untried": "Not tried",
}


def describe_horizon(horizon: float | None) -> str:
    return "no time limit" if horizon is None else span(horizon)


def describe_tolerance(tolerance: float | None) -> str:
    if tolerance is None:
        return "the scenario's ranges"
    return f"±{tolerance:g}%" if tolerance else "exact targets"


def describe_setting(scenario: Draft, setting: Setting) -> str:
    tolerance = [] if setting.tolerance is None else [describe_tolerance(setting.tolerance)]
    return ", ".join((counted(setting.drivers, "driver"), *tolerance, describe_limits(scenario, setting)))


def describe_limits(scenario: Draft, setting: Setting) -> str:
    time = "no time limit" if setting.horizon is None else f"a horizon of {span(setting.horizon)}"
    crew = scenario.crew[: setting.drivers]
    if sum(member.convoy_capacity is not None for member in crew) == setting.drivers:
        return f"their own {scenario.carrier}s and {time}"
    usual = "other " if any(member.convoy_capacity for member in crew) else ""
    return f"{usual}{scenario.carrier}s of {setting.convoy_capacity:,} and {time}"


def describe_drivers(scenario: Draft, setting: Setting) -> str:
    """The same limits, as a sentence for a reader who has seen no crew list."""
    limits = describe_limits(scenario, setting).replace("a horizon of", "shifts of up to")
    limits = limits.replace("other ", f"their own {scenario.carrier}s or ")
    pauses = f", with a paid break of {breaks_in_words(scenario)}" if scenario.breaks else ""
    return f"Drivers have {limits}{pauses}."


def describe_crew(scenario: Draft) -> str:
    """What k, L and T mean for a crew with terms of its own, or nothing."""
    if not scenario.crew:
        return ""
    return (
        f"k drivers are the first k of your crew, and any beyond its {len(scenario.crew):,} have the usual terms. "
        f"L does not change a driver's own {scenario.carrier} size, and T does not lengthen a driver's own shift."
    )


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(share * 100 + 1e-9)}%"


def partial_bound(point: Point) -> str:
    """What is proved about the point's partial plans, as a sentence, or nothing."""
    if point.work and point.cars_left_bound:  # a percentage would be taken for a share of the work
        most = f"{max(0, point.cars - point.cars_left_bound):,} of the {point.cars:,} that have to move"
        return f"No plan with {counted(point.setting.drivers, 'driver')} moves more than {most}."
    return most_moved_by(point.setting.drivers, point.cars, point.best.cars_left, point.cars_left_bound)


def share_done(scenario: Draft, point: Point, ending: str = "") -> str:
    """As in "move 80% of the cars". With the `ending` "s" it is "moves"."""
    if point.work:
        return f"do{'e' * bool(ending)}{ending} {percent(point.share_moved)} of the work"
    return f"move{ending} {percent(point.share_moved)} of the {scenario.vehicle}s"


def main_line(sweep: Sweep, planned: Setting) -> list[Point]:
    """The points with the scenario's own L and T where they were swept, else the largest, and the widest tolerance."""
    convoys, horizons = sweep.request.convoys, sweep.request.horizons
    return sweep.line(
        planned.convoy_capacity if planned.convoy_capacity in convoys else convoys[-1],
        planned.horizon if planned.horizon in horizons else horizons[-1],
        sweep.request.tolerances[-1],
    )


def fewest_drivers(line: Sequence[Point]) -> int | None:
    """The smallest crew on a line that has a complete plan."""
    plans = ((point, found) for point in line for found in (point.best, point.earliest))
    return min((f.drivers_needed for point, f in plans if f and f.is_complete and f.fits(point.setting)), default=None)


def _are_too_few(line: Sequence[Point], drivers: int) -> bool:
    """Whether this crew and every smaller one are proved impossible."""
    proofs = [range(p.last_underway, p.setting.drivers + 1) for p in line if p.verdict == "impossible"]
    return all(any(crew in proof for proof in proofs) for crew in range(1, drivers + 1))


def best_paying(line: Sequence[Point]) -> Point | None:
    """The smallest crew with the lowest net cost. None unless a customer has a value."""
    return min((point for point in line if point.paying), key=lambda point: round(point.net_cost, 6), default=None)


def value_answer(scenario: Draft, line: Sequence[Point]) -> str:
    """Which crew pays best. Empty unless a customer has a value, there is work, and a solve has reported."""
    point, night = best_paying(line), line[0].setting.edited(scenario)
    if not (point and point.paying and night.needs and (point.paying.drivers_used or line[-1].net_bound)):
        return ""
    used, saved = point.paying.drivers_used, night.shortfall(night.needs) - point.paying.shortfall
    if not used:
        lead = "Nobody should drive" if line[-1].status("value") == "optimal" else "No crew was found that pays"
        return f"{lead}: that loses {customers(point.paying.shortfall)}, worth {money(scenario, point.net_cost)}."
    of = " of those tried" if used == line[-1].setting.drivers else ""
    return (
        f"{counted(used, 'driver')} pay{'s' * (used == 1)} best{of}, and save{'s' * (used == 1)} about "
        f"{customers(saved)}, worth {money(scenario, saved * point.per_customer)}, "
        f"for {money(scenario, point.paying.price)}."
    )


def answer(scenario: Draft, sweep: Sweep, line: Sequence[Point]) -> str:
    """How many drivers are needed with one L and T. "Need" and "too few" are said only with a proof."""
    setting, request = line[0].setting, sweep.request
    limits = [describe_limits(scenario, line[-1].setting)] if request.convoys[1:] or request.horizons[1:] else []
    if compared := _by_tolerance(sweep, setting):
        return _given(limits, compared)
    tolerance = [] if setting.tolerance is None else [describe_tolerance(setting.tolerance)]
    return _given(tolerance + (limits if fewest_drivers(line) != 0 else []), _by_drivers(scenario, line))


def conditions(scenario: Draft, sweep: Sweep, line: Sequence[Point]) -> str:
    """What the `answer` holds for and does not say itself, as a sentence; empty if it says all."""
    request, unsaid = sweep.request, []
    if not (request.convoys[1:] or request.horizons[1:]):
        unsaid.append(describe_limits(scenario, line[-1].setting))
    if line[0].setting.tolerance is None:
        unsaid.append("your own ranges" if scenario.has_ranges else "exact targets")
    return f"This is for {', with '.join(unsaid)}." if unsaid else ""


def full_answer(scenario: Draft, sweep: Sweep, line: Sequence[Point]) -> str:
    return " ".join(filter(None, (*answers(scenario, sweep, line), conditions(scenario, sweep, line))))


def answers(scenario: Draft, sweep: Sweep, line: Sequence[Point]) -> tuple[str, str]:
    """The sentence that leads. If that is about value, moving everything comes second."""
    everything = answer(scenario, sweep, line)
    if not (lead := value_answer(scenario, line)):
        return everything, ""
    if fewest_drivers(line) is None:
        return lead, everything
    job = "meet every range" if line[0].setting.edited(scenario).has_ranges else f"move every {scenario.vehicle}"
    cheapest = min((point.best.price for point in line if point.verdict == "works"), default=0)
    cost = f" The cheapest such plan costs {money(scenario, cheapest)}." if cheapest else ""
    return lead, f"To {job}: {everything[0].lower()}{everything[1:]}{cost}"


def _given(conditions: Sequence[str], text: str) -> str:
    if not conditions:
        return text
    rest = text.removeprefix("With ")
    return f"With {', '.join(conditions)}, {'at ' if rest != text else ''}{rest[0].lower()}{rest[1:]}"


def _by_tolerance(sweep: Sweep, setting: Setting) -> str:
    """The narrowest tolerance against the narrowest that takes the fewest drivers. Nothing if none works."""
    lines = {each: sweep.line(setting.convoy_capacity, setting.horizon, each) for each in sweep.request.tolerances}
    crews = {each: k for each, line in lines.items() if (k := fewest_drivers(line)) is not None}
    narrow, *others = lines
    if not crews or not others:
        return ""
    wide = min(crews, key=crews.__getitem__)
    wide = others[-1] if wide == narrow and others[-1] in crews else wide
    crew = f"{counted(crews[wide], 'driver')} do{'es' * (crews[wide] == 1)}" if crews[wide] else "no driver is needed"
    name, line, fewest = describe_tolerance(narrow), lines[narrow], crews.get(narrow)
    if fewest is None:
        most = line[-1].setting.drivers
        outcome = "it is proved impossible" if _are_too_few(line, most) else "no full plan was found"
        contrast = f"with {name} {outcome} for up to {most:,}"
    elif not fewest:
        contrast = f"nor is one with {name}"
    elif _are_too_few(line, fewest - 1):
        contrast = f"{name} need{'s' * bool(narrow)} {fewest:,}{' too' * (fewest == crews[wide])}"
    else:
        contrast = f"with {name}, {fewest:,} do{' too' * (fewest == crews[wide])}"
    return f"With {describe_tolerance(wide)}, {crew}; {contrast}."


def _by_drivers(scenario: Draft, line: Sequence[Point]) -> str:
    fewest = fewest_drivers(line)
    if fewest == 0:
        has_ranges = scenario.has_ranges if line[0].setting.tolerance is None else line[0].setting.tolerance
        return nothing_to_move(scenario, has_ranges=bool(has_ranges))
    return _none_works(scenario, line) if fewest is None else _enough(scenario, line, fewest)


def _enough(scenario: Draft, line: Sequence[Point], fewest: int) -> str:
    crew = counted(fewest, "driver")
    if fewest == 1:
        return f"You need {crew}."
    below = next((point for point in line if point.setting.drivers == fewest - 1), None)
    if below is None or below.verdict == "untried":
        return f"{crew} are enough. {fewest - 1:,} was not tried."
    if below.verdict != "impossible":
        outlook = f"the best plan found {share_done(scenario, below, 's')}, but a full one is not ruled out"
        return f"{crew} are enough. With {fewest - 1:,} {outlook}."
    moved = f", and would {share_done(scenario, below)}" if below.best.drivers_used else ""
    if _are_too_few(line, fewest - 1):
        return f"You need {crew}. {fewest - 1:,} is proved too few{moved}."
    return f"{crew} are enough. {fewest - 1:,} is proved impossible{moved}."


def _none_works(scenario: Draft, line: Sequence[Point]) -> str:
    top, word = max(reversed(line), key=lambda point: point.share_moved), scenario.vehicle
    crew, share = counted(line[-1].setting.drivers, "driver"), share_done(scenario, top, "s")
    if _are_too_few(line, line[-1].setting.drivers):
        moved = f" The best plan found {share}." if top.best.drivers_used else ""
        return f"It is proved impossible to move every {word} with up to {crew}.{moved}"
    if top.verdict == "untried":
        return "There is no answer yet."
    return f"No full plan was found with up to {crew}, but one is not ruled out. The best {share}."


def remarks(scenario: Draft, sweep: Sweep, line: Sequence[Point]) -> list[str]:
    """What else would change the answer: one driver more, one fewer, or another L or T."""
    found, fewest = [], fewest_drivers(line)
    if _by_tolerance(sweep, line[0].setting):
        found.append(_given([describe_tolerance(line[0].setting.tolerance)], _by_drivers(scenario, line)))
    by_crew = {point.setting.drivers: point for point in line}
    short = line[-1] if fewest is None else by_crew.get(fewest - 1)
    if short and (most := partial_bound(short)):
        found.append(most)
    if short and short.earliest:
        crew, horizon = counted(short.setting.drivers, "driver"), short.setting_for("makespan").time
        found.append(f"With a horizon of {span(horizon)}, {crew} would do.")
    enough, more = (by_crew.get(fewest + extra) if fewest else None for extra in (0, 1))
    if enough and more and enough.earliest and more.earliest and enough.earliest.finish - more.earliest.finish >= 1:
        now, then = span(enough.earliest.finish), span(more.earliest.finish)
        crew = counted(enough.setting.drivers, "driver")
        found.append(f"The earliest finish found is {now} with {crew}, and {then} with {more.setting.drivers:,}.")
    working = [point.setting for point in sweep.alike_in_tolerance(line[0]) if point.verdict == "works"]
    leanest = min(working, key=lambda setting: setting.drivers, default=None)
    if leanest and (fewest is None or leanest.drivers < fewest):
        found.append(f"It also works with {describe_setting(scenario, leanest)}.")
    return [*found, *_crew_remarks(scenario, line, enough)]


def _crew_remarks(scenario: Draft, line: Sequence[Point], enough: Point | None) -> Iterator[str]:
    if gone := scenario.drivers - len(scenario.working):
        yield f"These numbers count the rows of the crew, {gone:,} of which can drive no more."
    if enough and enough.best.drivers_used < enough.best.drivers_needed:
        used = enough.best.drivers_used
        yield f"Of drivers 1 to {enough.setting.drivers:,}, only {used:,} drive{'s' * (used == 1)}."
    if refused := next((point for point in reversed(line) if point.is_refused), None):
        yield f"With {counted(refused.setting.drivers, 'driver')} the night does not add up. {refused.reason}"
    larger = [point for point in line if enough and point.setting.drivers > enough.setting.drivers]
    if worse := next((point for point in larger if point.verdict == "impossible" and not point.is_refused), None):
        name = scenario.driver(worse.last_underway).name
        yield f"With {worse.setting.drivers:,} it is impossible: {name} is underway, which changes the night."
