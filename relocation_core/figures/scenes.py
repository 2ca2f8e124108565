"""What a map shows, as plain data: stations with their marks, tours along their ways, streets and a legend."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from relocation_core.editing.tonight import exception_sentence
from relocation_core.figures import palette, ways
from relocation_core.figures.escaping import script_json, shortened
from relocation_core.figures.moments import Moment
from relocation_core.figures.names import driver_in_sentence
from relocation_core.figures.phases import drives_of
from relocation_core.model.plan import Revision, Tour
from relocation_core.model.positions import MapPoint, PositionKind, Positions, map_positions
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.stops import Stop
from relocation_core.model.wording import about, clock, counted, span, vehicles
from relocation_core.roads.geometry import estimated_stations

_Mark = dict[str, Any]
_LegendItem = tuple[str, str, str]  # symbol, colour ("" for the text's own), words

_DRIVERS_IN_LEGEND = 8
_VISITS_IN_TOOLTIP = 6


@dataclass(frozen=True)
class Scene:
    """`json` is what `map_view.js` draws. It is safe inside a script."""

    kind: PositionKind
    json: str


class Pin(NamedTuple):
    """A few `words` in a coloured badge beside a station, and a line for its tooltip."""

    station: str
    words: str
    colour: str
    tip: str


def station_scene(
    draft: Draft, *, editing: bool = False, selected: str | None = None, frame: str = "", centre: MapPoint | None = None
) -> Scene:
    """Surplus and shortage. The view is fitted anew only when `frame` changes; an empty map opens on `centre`."""
    positions = map_positions(draft)
    marks = _station_marks(draft, positions)
    legend = [
        ("▲", palette.SURPLUS, "surplus"),
        ("▼", palette.SHORTAGE, "shortage"),
        ("●", palette.NEUTRAL, "in range" if draft.has_ranges else "balanced"),
    ]
    return _scene(draft, positions, marks, legend, editing=editing, selected=selected, frame=frame, centre=centre)


def plan_scene(
    scenario: Draft,
    tours: Sequence[Tour],
    replay: Replay,
    *,
    drivers: Collection[int] | None = None,
    unserved: Mapping[str, int] | None = None,
    selectable: bool = False,
    selected: str | None = None,
    revision: Revision | None = None,
    moment: Moment | None = None,
    pins: Sequence[Pin] = (),
    reached: Mapping[int, int] | None = None,
) -> Scene:
    """The tours of `drivers` (default: all), with handovers, violations and what a partial plan leaves `unserved`.

    What was driven before a `revision` lies under them in grey, and so does a tour up to the stop that its driver has
    `reached`. A `moment` rings its station, with the time.
    """
    positions = map_positions(scenario)
    marks = _station_marks(scenario, positions)
    shown = [tour.driver for tour in tours if not drivers or tour.driver in drivers]
    stops = {driver: replay.stops[driver][(reached or {}).get(driver, 0) :] for driver in shown}
    _note_visits(scenario, marks, stops.values())
    for name in replay.handovers & marks.keys():
        _flag(marks[name], "handover", True, f"Handover: one driver takes on {scenario.vehicles} that another left")
    for name in (unserved or {}).keys() & marks.keys():
        if left := (unserved or {})[name]:
            _flag(marks[name], "left", left, f"Ends {vehicles(scenario, abs(left))} {'over' if left > 0 else 'short'}")
    for violation in replay.violations:
        if violation.station in marks and "violated" not in marks[violation.station]:
            _flag(marks[violation.station], "violated", True, violation.message)
    visited = {stop.station for driven in stops.values() for stop in driven}
    for name in marks.keys() - visited if drivers else ():
        marks[name]["aside"] = True
    if tours and not reached and _width([marks[name] for name in visited & marks.keys()]) < _width(marks.values()) / 3:
        for name in marks.keys() - visited:  # the map opens on the tours
            marks[name]["far"] = True
    done = [tour for tour in (revision.done if revision else ()) if not drivers or tour.driver in drivers]
    done += [
        Tour(t.driver, tuple(m for m in t.moves if not m.is_wait)[: reached[t.driver]])
        for t in tours
        if reached and reached.get(t.driver)
    ]
    legend = [
        *_driver_legend(scenario, shown if len(shown) <= _DRIVERS_IN_LEGEND else []),
        *([("━", palette.DONE, "done")] if done else []),
        ("╍", "", f"no {scenario.vehicles}"),
        *([] if pins else [("❶", "", "stop order")]),
        ("×2", "", "cars led" if scenario.carrier == "convoy" else f"{scenario.vehicles} aboard"),
        ("▲", "", "surplus"),
        ("▼", "", "shortage"),
    ]
    frame = f"{len(marks)} {positions.points.get(scenario.depot)} {sorted(drivers or ())}"
    choice: dict[str, Any] = {"selectable": True, "selected": selected} if selectable else {}
    if moment and moment.station in marks and not selected:
        choice |= {"selected": moment.station}
        marks[moment.station]["short"] += f", {moment.when(scenario)}"
    for pin in (pin for pin in pins if pin.station in marks):
        marks[pin.station].setdefault("pins", []).append((pin.words, pin.colour))
        marks[pin.station]["tip"].append(pin.tip)
    drawn = [*_done_tours(scenario, positions, done), *_tours(scenario, positions, stops, is_numbered=not pins)]
    return _scene(scenario, positions, marks, legend, tours=drawn, frame=frame, **choice)


def _width(marks: Collection[_Mark]) -> float:
    return float(max((max(axis) - min(axis) for axis in zip(*(mark["at"] for mark in marks), strict=True)), default=0))


def flow_scene(scenario: Draft, flow: Iterable[tuple[str, str, float]], tours: Sequence[Tour]) -> Scene:
    """A `flow` of drivers as bands, both directions together, and on them the vehicles that the `tours` carry."""
    positions, passes, carried = map_positions(scenario), defaultdict[ways.Pair, float](float), Counter[ways.Pair]()
    for origin, destination, count in flow:
        passes[min(origin, destination), max(origin, destination)] += count
    for move in (move for tour in tours for move in tour.moves if move.load and not move.is_wait):
        carried[move.origin, move.destination] += move.load
    paths = ways.paths(scenario, positions, {*passes, *carried})

    def leg(pair: ways.Pair, load: float, tip: str) -> dict[str, Any]:
        return {"from": pair[0], "to": pair[1], "path": paths[pair], "load": load, "tip": tip}

    drivers = [leg(pair, n, f"Driven {n:.3g} times, in either direction") for pair, n in passes.items()]
    cars = [leg(pair, n, vehicles(scenario, n)) for pair, n in carried.items()]
    drawn = [
        {"driver": -1, "name": "Flow of drivers", "colour": palette.DONE, "done": True, "band": True, "legs": drivers},
        {"driver": -2, "name": f"Flow of {scenario.vehicles}", "colour": palette.SURPLUS, "legs": cars},
    ]
    legend = [
        ("▬", palette.DONE, "flow of drivers, wider for more"),
        ("➤", palette.SURPLUS, f"flow of {scenario.vehicles}"),
        ("▲", "", "surplus"),
        ("▼", "", "shortage"),
    ]
    most = max(carried.values(), default=1)
    marks = _station_marks(scenario, positions)
    return _scene(scenario, positions, marks, legend, tours=drawn, convoy=most, frame=f"flows {len(marks)}")


def losses_scene(draft: Draft, no_vehicle: Sequence[float], no_place: Sequence[float]) -> Scene:
    """The customers a week who are turned away at each station, for either cause."""
    positions = map_positions(draft)
    marks = {station.id: _station_mark(draft, station, positions.points[station.id]) for station in draft.stations}
    for mark, empty, full in zip(marks.values(), no_vehicle, no_place, strict=True):
        mark["surplus"] = round(empty + full) * (1 if full > empty else -1)
        mark["tip"] = [f"In a week, {about(empty)} find no {draft.vehicle} and {about(full)} no place"]
    worst = sorted(marks.values(), key=lambda mark: -abs(mark["surplus"]))
    in_view = sum(abs(mark["surplus"]) for mark in worst) / 2
    for number, mark in enumerate(worst):  # the map opens on those that lose half of the customers
        mark["far"], in_view = in_view <= 0 and number > 3, in_view - abs(mark["surplus"])
    legend = [
        ("▲", palette.SURPLUS, "mostly no place"),
        ("▼", palette.SHORTAGE, f"mostly no {draft.vehicle}"),
        ("●", palette.NEUTRAL, "next to none lost"),
    ]
    return _scene(draft, positions, marks, legend, frame=f"losses {len(marks)}", unsigned=True)


def station_facts(scenario: Draft, station: Station, replay: Replay) -> list[str]:
    """Its counts and the calls at it, a line each, as the map's tooltip has them."""
    mark = _station_mark(scenario, station, (0, 0))
    _note_visits(scenario, {station.id: mark}, replay.stops.values())
    return list(mark["tip"])


def _driver_legend(scenario: Draft, drivers: Sequence[int]) -> list[_LegendItem]:
    """As in "driver 1, 2, Small van"."""
    names = {driver: shortened(driver_in_sentence(scenario, driver), 18) for driver in drivers}
    counting = {b for a, b in pairwise(drivers) if (names[a], names[b]) == (f"driver {a}", f"driver {b}")}
    return [("━", palette.driver_colour(d), str(d) if d in counting else names[d]) for d in drivers]


def _scene(
    draft: Draft, positions: Positions, marks: Mapping[str, _Mark], legend: list[_LegendItem], **parts: Any
) -> Scene:
    flagged = {
        "depot": ("⌂", "", "depot"),
        "base": ("□", "", "crew base"),
        "handover": ("◇", "", "handover"),
        "left": ("◎", palette.SURPLUS, "left over"),
        "violated": ("◯", palette.VIOLATION, "violation"),
        "out": ("✕", "", "left out"),
        "estimated": ("◌", "", "estimated"),
    }
    legend += [item for flag, item in flagged.items() if any(flag in mark for mark in marks.values())]
    streets = ways.background(draft, positions)
    data = {
        "kind": positions.kind,
        "stations": list(marks.values()),
        "tours": [],
        "streets": streets,
        "credit": "© OpenStreetMap contributors" if streets and ways.follows_streets(draft) else "",
        "legend": legend,
        "convoy": max([draft.convoy_capacity, *(member.convoy_capacity or 0 for member in draft.crew)]),
        "colours": {
            "surplus": palette.SURPLUS,
            "shortage": palette.SHORTAGE,
            "neutral": palette.NEUTRAL,
            "violation": palette.VIOLATION,
            "accent": palette.ACCENT,
        },
    }
    return Scene(positions.kind, script_json(data | parts))


def _station_marks(draft: Draft, positions: Positions) -> dict[str, _Mark]:
    marks = {station.id: _station_mark(draft, station, positions.points[station.id]) for station in draft.stations}
    if draft.depot in marks:
        _flag(marks[draft.depot], "depot", True, "Depot")
    _note_bases(draft, marks)
    for name in estimated_stations(draft):
        _flag(marks[name], "estimated", True, "Far from a road: its distances are straight-line estimates")
    for name in positions.guessed:
        _flag(marks[name], "estimated", True, "No position of its own: drawn near its neighbours")
    return marks


def _note_bases(draft: Draft, marks: Mapping[str, _Mark]) -> None:
    """Where drivers start or end, other than at the depot. A driver underway sets out from no base."""
    crew = [driver for driver in draft.working if driver.number <= len(draft.crew)]
    places = {place for driver in crew for place in (driver.start_at, driver.end_at)}
    for place in (places & marks.keys()) - {draft.depot}:
        starting, ending = [d for d in crew if d.start_at == place], [d for d in crew if d.end_at == place]
        for words, drivers in (
            ("Start of", [d for d in starting if not (draft.now and d.underway)]),
            ("End of", ending),
        ):
            if names := [driver_in_sentence(draft, driver.number) for driver in drivers]:
                more = len(names) - _VISITS_IN_TOOLTIP
                listed = ", ".join(names[:_VISITS_IN_TOOLTIP]) + (f" and {more} more" if more > 0 else "")
                marks[place]["tip"].append(f"{words} the shift: {listed}")
        if ending or not all(driver.underway for driver in starting):
            marks[place]["base"] = True


def _station_mark(draft: Draft, station: Station, point: MapPoint) -> _Mark:
    places = "no limit" if station.capacity is None else counted(station.capacity, "place")
    wanted = f"{station.target:,}" if station.least == station.most else f"{station.least:,} to {station.most:,}"
    counts = f"{vehicles(draft, station.start)} now, {wanted} wanted, {places}"
    counts += "" if station.priority == 1 else f", priority {station.priority:g}"
    tip = [] if station.is_left_out else [counts + (", pinned" if station.pinned else "")]
    tip += [f"Closed {hours}"] if (hours := draft.hours_of(station)) else []
    return {
        "id": station.id,
        "name": station.label,
        "short": shortened(station.label, 24),
        "at": point,
        "surplus": station.surplus,
        "tip": tip + ([f"Tonight only: {exception_sentence(draft, station)}"] if station.exception else []),
        **({"out": True} if station.is_left_out else {}),
    }


def _flag(mark: _Mark, flag: str, value: int, words: str) -> None:
    mark[flag] = value
    mark["tip"].append(words)


def _note_visits(scenario: Draft, marks: Mapping[str, _Mark], tours: Iterable[Sequence[Stop]]) -> None:
    visits: defaultdict[str, list[Stop]] = defaultdict(list)
    for stop in (stop for stops in tours for stop in stops if stop.taken or stop.waits or stop.break_minutes):
        visits[stop.station].append(stop)
    for name in visits.keys() & marks.keys():
        here = sorted(visits[name], key=lambda stop: stop.arrive)
        marks[name]["tip"] += [_visit(scenario, stop) for stop in here[:_VISITS_IN_TOOLTIP]]
        if len(here) > _VISITS_IN_TOOLTIP:
            marks[name]["tip"].append(f"… and {len(here) - _VISITS_IN_TOOLTIP} more")


def _visit(scenario: Draft, stop: Stop) -> str:
    deeds = [f"waits {span(stop.depart - stop.arrive)}"] if stop.waits else []
    if stop.taken:
        deeds.append(f"{'takes' if stop.taken > 0 else 'leaves'} {vehicles(scenario, abs(stop.taken))}")
    deeds += [f"has a break until {clock(scenario, stop.sets_off)}"] if stop.break_minutes else []
    who = driver_in_sentence(scenario, stop.driver)
    return f"{clock(scenario, stop.reaches)} {who}, stop {stop.number}: {', '.join(deeds)}"


def _done_tours(scenario: Draft, positions: Positions, tours: Sequence[Tour]) -> list[dict[str, Any]]:
    placed = positions.points.keys()
    drives = {t.driver: [d for d in drives_of(t) if placed >= {d.origin, d.destination}] for t in tours}
    paths = ways.paths(scenario, positions, {(d.origin, d.destination) for tour in drives.values() for d in tour})
    return [
        {
            "driver": driver,
            "name": f"{scenario.driver(driver).name}, done",
            "colour": palette.DONE,
            "done": True,
            "legs": [
                {
                    "from": drive.origin,
                    "to": drive.destination,
                    "path": paths[drive.origin, drive.destination],
                    "load": drive.load_in,
                    "tip": f"{clock(scenario, drive.start)} to {clock(scenario, drive.end)}, "
                    + vehicles(scenario, drive.load_in),
                }
                for drive in tour
            ],
        }
        for driver, tour in drives.items()
    ]


def _tours(
    scenario: Draft, positions: Positions, stops: Mapping[int, Sequence[Stop]], *, is_numbered: bool
) -> list[dict[str, Any]]:
    drives = {
        driver: [(a, b) for a, b in pairwise(tour) if a.station in positions.points and b.station in positions.points]
        for driver, tour in stops.items()
    }
    paths = ways.paths(scenario, positions, {(a.station, b.station) for tour in drives.values() for a, b in tour})
    return [
        {
            "driver": driver,
            "name": scenario.driver(driver).name,
            "colour": palette.driver_colour(driver),
            "legs": [
                {
                    "from": a.station,
                    "to": b.station,
                    "path": paths[a.station, b.station],
                    "load": a.load_out,
                    "stop": b.number if is_numbered and b is not stops[driver][-1] else 0,
                    "tip": f"{clock(scenario, a.sets_off)} to {clock(scenario, b.reaches)}, "
                    + vehicles(scenario, a.load_out),
                }
                for a, b in tour
            ],
        }
        for driver, tour in drives.items()
    ]
