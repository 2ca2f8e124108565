"""Whose sheets a revised plan changes, and how."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from relocation_core.model.plan import INSTANT, Move, Plan, Revision, Tour
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock, counted, listed, names_of, span

Kind = Literal["same", "times", "stops"]
_UNNOTICED = 0.5  # minutes: a sheet shows whole ones


@dataclass(frozen=True)
class SheetChange:
    """`kind` is "stops" if stations, their order or loads differ. `sentence` is plain text, and names the driver."""

    driver: int
    kind: Kind
    sentence: str


def sheet_changes(scenario: Draft, plan: Plan) -> list[SheetChange]:
    """For each driver who had or has drives ahead, by number. Empty for a plan that revises none."""
    if plan.revision is None:
        return []
    earlier, revised = _drives(plan.revision.earlier), _drives(plan.tours)
    changes = []
    firsts = {tour.driver: tour.moves[0] for tour in plan.revision.earlier if tour.moves}
    expected = {number: move.load for number, move in firsts.items() if move.is_wait and move.depart == move.arrive}
    for number in sorted({*earlier, *revised, *expected}):
        kind, words = _compare(scenario, earlier.get(number, []), revised.get(number, []))
        if (load := scenario.driver(number).load) != expected.get(number, load):
            aboard = f"{load:,} aboard instead of {expected[number]:,}"
            kind, words = "stops", aboard if kind == "same" else f"{aboard}; {words}"
        if kind != "same" and (rested := _end_of_break(scenario, plan.revision, number)):
            words = f"a break until {clock(scenario, rested)}; then {words}"
        if load and scenario.has_left(number):
            words = f"leaves {load:,} at {scenario.label(scenario.driver(number).start_at)}, and then stops work"
        changes.append(SheetChange(number, kind, f"{scenario.driver(number).name}: {words}."))
    return changes


def changes_sentence(scenario: Draft, changes: Sequence[SheetChange]) -> str:
    """Who needs a new sheet, as plain text. One who has dropped out gets none, unless with a load to leave."""
    changes = [
        change for change in changes if not scenario.has_left(change.driver) or scenario.driver(change.driver).load
    ]
    kinds = {kind: [change.driver for change in changes if change.kind == kind] for kind in ("stops", "times")}
    words = {"stops": "stops or loads", "times": "times"}
    parts = [f"new {words[kind]} for {names_of(scenario, drivers)}" for kind, drivers in kinds.items() if drivers]
    if not parts:
        return "No sheet changes."
    said, changed = "; ".join(parts), sum(map(len, kinds.values()))
    return f"{said[0].upper()}{said[1:]} ({changed:,} of {counted(len(changes), 'sheet')})."


def _end_of_break(scenario: Draft, revision: Revision, number: int) -> float | None:
    """Of one that the driver finishes before the new sheet begins."""
    driver = scenario.driver(number)
    has_one = any(tour.driver == number and tour.moves and tour.moves[-1].has_break for tour in revision.done)
    rested = driver.begins - driver.worked
    return rested if has_one and rested > (revision.at or 0) + INSTANT else None


def _drives(tours: Sequence[Tour]) -> dict[int, list[Move]]:
    return {tour.driver: drives for tour in tours if (drives := [move for move in tour.moves if not move.is_wait])}


def _compare(scenario: Draft, old: Sequence[Move], new: Sequence[Move]) -> tuple[Kind, str]:
    if not new and not old:
        return "same", "no change"
    if not new:
        return "stops", f"no more stops, instead of {len(old):,}"
    finish = f"done at {clock(scenario, new[-1].arrive)}"
    if not old:
        return "stops", f"a new tour of {counted(len(new), 'stop')}, {finish}"
    if clock(scenario, old[-1].arrive) != clock(scenario, new[-1].arrive):
        finish += f" instead of {clock(scenario, old[-1].arrive)}"
    before, after = [move.destination for move in old], [move.destination for move in new]
    if before != after:
        differences = (("adds", Counter(after) - Counter(before)), ("skips", Counter(before) - Counter(after)))
        parts = [f"{verb} {_listed(scenario, list(stations))}" for verb, stations in differences if stations]
        return "stops", f"{'; '.join(parts) or 'the same stations in another order'}; {finish}"
    if [move.load for move in old] != [move.load for move in new]:
        return "stops", f"the same stations with other numbers of {scenario.vehicles}; {finish}"
    shift = max((one.arrive - other.arrive for one, other in zip(new, old, strict=True)), key=abs)
    parts = [f"up to {span(abs(shift))} {'later' if shift > 0 else 'earlier'}"] * (abs(shift) >= _UNNOTICED)
    if [move.has_break for move in old] != [move.has_break for move in new]:
        places = [scenario.label(move.origin) for move in new if move.has_break]
        parts.append(f"now with a break at {listed(places)}" if places else "now with no break")
    return ("times", f"the same stops, {', '.join(parts)}; {finish}") if parts else ("same", "no change")


def _listed(scenario: Draft, stations: Sequence[str]) -> str:
    names = ", ".join(scenario.label(station) for station in stations[:3])
    return names + (f" and {len(stations) - 3:,} more" if len(stations) > 3 else "")
