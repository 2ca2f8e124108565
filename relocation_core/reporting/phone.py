"""What a driver's page is told, and what it may send. It learns nothing of other drivers, or of costs."""

from collections.abc import Callable, Sequence
from typing import Any

from relocation_core.exports.instructions import Step
from relocation_core.formats.documents import whole
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.values import closed_text, is_count, is_number, is_text, shown
from relocation_core.model.wording import clock
from relocation_core.reporting.handouts import Call, Handout
from relocation_core.reporting.logbook import Report, entries_of, load_correction

MAX_ID, MAX_NOTE = 100, 300  # characters


class UnreadableReport(InputError):
    """Sending it again would not help."""


def tour_for_phone(driver: int, handouts: Sequence[Handout], reports: Sequence[Report]) -> dict[str, Any]:
    """The last plan's calls, with what has been reported of them. `aboard` is the load before the first."""
    last, entries = handouts[-1], entries_of(driver, handouts, reports)
    scenario, sheet = last.checked.scenario, last.sheets.get(driver)
    terms, calls = scenario.driver(last.driver_ids.number(driver) or 0), (entry for entry in entries if entry.is_open)
    stops, on_the_way, steps = [], list[Step](), sheet.steps if sheet else ()
    for step in steps:
        if step.taken:
            call, report, *_ = next(calls)
            told = {"took": report.took} if report else {}
            work = {"id": call.id, "take": call.take, "standing": call.standing, "remark": step.note}
            stops.append(work | _place(step, on_the_way) | told)
            on_the_way = []
        elif step.action in ("wait", "break") or (step.action == "pass" and step.words.startswith("drive")):
            on_the_way.append(step)
    return {
        "revision": last.revision,
        "stops": stops,
        "end": _place(steps[-1], on_the_way) if steps and not steps[-1].taken else None,
        "driver": terms.name,
        "night": last.checked.title,
        "vehicle": scenario.vehicle,
        "capacity": terms.convoy_capacity,
        "aboard": terms.load + load_correction(driver, handouts, entries),
        "since": clock(scenario, scenario.now) if scenario.now else "",
        "working_time": sheet.working_lines if sheet else [],
        "news": [[each.revision, each.news[driver]] for each in handouts if driver in each.news],
    }


def _on_the_way(step: Step) -> str:
    if step.action == "break":
        return f"{step.sentence}."
    return f"{step.place}: {step.words if step.action == 'wait' else 'drive through'}."


def _place(step: Step, on_the_way: Sequence[Step]) -> dict[str, Any]:
    """`breaks` has those of the lines `before` it that are breaks."""
    station, before = step.station, list(map(_on_the_way, on_the_way))
    breaks = [_on_the_way(each) for each in on_the_way if each.action == "break"]
    words = {"name": step.place, "note": closed_text(station.note), "before": before, "breaks": breaks}
    return {
        "number": step.stop,
        "station": station.id,
        "time": step.clock,
        "lat": station.lat,
        "lon": station.lon,
    } | words


def report_from_phone(data: Any, find: Callable[[str], tuple[Call, int] | None], now: float | None) -> Report:
    """`find` gives the driver's call with an id, and their convoy's size. The report came at the minute `now`."""
    if not isinstance(data, dict):
        raise UnreadableReport('A report is a JSON object with "id", "stop" and "took".')
    key, stop, took, standing = data.get("id"), data.get("stop"), whole(data.get("took")), whole(data.get("standing"))
    note, age, is_undo = data.get("note", ""), data.get("age", 0), data.get("undo") is True
    if not (isinstance(stop, str) and (found := find(stop))):
        raise UnreadableReport(f'"stop" is {shown(stop)}, which is none of yours. Use an id from your tour.')
    call, most = found
    checks = {
        "id": (is_text(key) and 0 < len(key or "") <= MAX_ID, f"text of 1 to {MAX_ID} characters"),
        "took": (is_undo or is_count(took, -most, most), f"a whole number from -{most} to {most}"),
        "standing": (standing is None or is_count(standing, 0, MAX_CARS_AT_STATION), "a whole number, 0 or more"),
        "note": (is_text(note) and len(note) <= MAX_NOTE, f"text of at most {MAX_NOTE} characters"),
        "age": (is_number(age), "the seconds since the answer was given"),
    }
    if wrong := [f'"{name}" is {shown(data.get(name))}. Use {cure}.' for name, (ok, cure) in checks.items() if not ok]:
        raise UnreadableReport(*wrong)
    minute = None if now is None else now - age / 60
    return Report(str(key), call, None if is_undo else took, standing, closed_text(" ".join(note.split())), minute)
