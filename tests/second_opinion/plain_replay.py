"""The rules of a plan, applied one after another to the dicts of a scenario file and a plan file."""

import math
from dataclasses import dataclass

from tests.second_opinion.terms import CLOSE, terms_of


@dataclass(frozen=True)
class Outcome:
    """`broken` names the rules that the plan breaks. The rest is measured from its moves, whatever it claims.

    `unmoved` is the vehicles too many or the vehicles too few, whichever is more, with no regard to priorities.
    """

    broken: set
    length: float
    cost: float
    finish: float
    unserved: dict
    shortfall: float
    unmoved: int
    net: float


def play(night, plan):
    terms, broken = terms_of(night), set()
    tours = {tour["driver"]: tour["moves"] for tour in plan["tours"]}
    if len(tours) < len(plan["tours"]) or not all(1 <= driver <= len(terms.shifts) for driver in tours):
        broken.add("drivers")

    length = wages = finish = 0
    changes = {name: [] for name in terms.places}
    for driver, shift in enumerate(terms.shifts, 1):
        moves = tours.get(driver, [])
        drives = [move for move in moves if move["from"] != move["to"]]
        broken.update(_faults_of_tour(shift, moves), _faults_of_drives(terms, shift, drives))
        broken.update(_faults_of_breaks(terms, shift, moves))
        changes[shift.start_at].append((shift.begin, shift.load))
        for drive in drives:
            length += terms.ways.get((drive["from"], drive["to"]), (0, 0))[0]
            changes.get(drive["from"], []).append((drive["depart"], -drive["load"]))
            changes.get(drive["to"], []).append((drive["arrive"], drive["load"]))
        if drives:
            wages += terms.per_driver + terms.per_hour * (moves[-1]["arrive"] - shift.begin) / 60
            finish = max(finish, moves[-1]["arrive"])

    unserved = {}
    for name, place in terms.places.items():
        for now, _ in changes[name]:
            stock = place.start + sum(change for time, change in changes[name] if time <= now + CLOSE)
            if not 0 <= stock <= place.limit:
                broken.add("shortage" if stock < 0 else "capacity")
        final = place.start + sum(change for _, change in changes[name])
        if off := final - min(max(final, place.least), place.most):
            unserved[name] = off
    serves_all = plan["status"] in ("optimal", "feasible") and plan.get("objective") != "value"
    admitted = {} if serves_all else plan.get("unserved", {})
    if unserved != {name: off for name, off in admitted.items() if off}:
        broken.add("target")

    cost = wages + terms.per_km * length
    for key, value in (("total_length", length), ("total_cost", cost)):
        if plan.get(key) is not None and not math.isclose(plan[key], value, rel_tol=CLOSE, abs_tol=CLOSE):
            broken.add("claim")
    shortfall = sum(terms.places[name].priority * abs(off) for name, off in unserved.items())
    unmoved = max(sum(max(0, sign * off) for off in unserved.values()) for sign in (1, -1))
    return Outcome(broken, length, cost, finish, unserved, shortfall, unmoved, cost + terms.per_customer * shortfall)


def _faults_of_tour(shift, moves):
    at, now = shift.start_at, shift.begin
    for move in moves:
        if move["from"] != at or abs(move["depart"] - now) > CLOSE:
            yield "chain"
        if move["arrive"] < move["depart"] - CLOSE:
            yield "travel"
        if not 0 <= move["load"] <= shift.convoy:
            yield "load"
        at, now = move["to"], move["arrive"]
    if at != shift.end_at and (moves or shift.underway):
        yield "chain"
    if moves and now > shift.until + CLOSE:
        yield "horizon"


def _faults_of_drives(terms, shift, drives):
    for drive, first, last in _handling(shift, drives):
        _, minutes = terms.ways.get((drive["from"], drive["to"]), (0, math.inf))
        minutes += terms.handling * (first + last) + terms.pause * drive.get("break", False)
        if abs(drive["arrive"] - drive["depart"] - minutes) > CLOSE:
            yield "travel"
        unloads = drive["arrive"] - terms.handling * last
        for name, count, begin in ((drive["from"], first, drive["depart"]), (drive["to"], last, unloads)):
            if count and name in terms.places and terms.places[name].is_closed(begin, begin + terms.handling * count):
                yield "closed"


def _handling(shift, drives):
    """Each drive, with the vehicles handled at its origin and at its destination."""
    loads = [shift.load, *(drive["load"] for drive in drives), 0]
    for number, drive in enumerate(drives):
        before, load, after = loads[number : number + 3]
        yield drive, abs(load - before) if number == 0 else max(0, load - before), max(0, load - after)


def _faults_of_breaks(terms, shift, moves):
    if any(move.get("break") and (move["from"] == move["to"] or not terms.pause) for move in moves):
        yield "break"
    since = shift.begin - shift.worked
    for drive, first, _ in _handling(shift, [move for move in moves if move["from"] != move["to"]]):
        if drive.get("break"):
            loaded = drive["depart"] + terms.handling * first
            if loaded - since > terms.after + CLOSE:
                yield "break"
            since = loaded + terms.pause
    if moves and moves[-1]["arrive"] - since > terms.after + CLOSE:
        yield "break"
