"""The best plans of a tiny night, from a model that lists every drive at every minute and hands them to HiGHS.

All times must be whole minutes, and the night must have an end. Each function returns a plan as a dict,
or None if not even a partial plan keeps the rules, as when a driver who is underway cannot get home.
"""

import math
from collections import Counter, defaultdict
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from tests.second_opinion.plain_replay import play
from tests.second_opinion.terms import terms_of


def best_plan(night, objective="length", *, lack="shortfall"):
    """The least `lack` (shortfall or unmoved), and among those plans the least length, cost or finish.

    Of the plans that finish earliest, it is the shortest. For the least "net" cost, no lack comes first.
    """
    if objective == "net":
        return _Model(night).solve("net", {})
    model, goal = _Model(night), "cost" if objective == "cost" else "length"
    least, plan = 0, model.solve(goal, {lack: 0})
    if plan is None:
        if (plan := model.solve(lack, {})) is None:
            return None
        least = getattr(play(night, plan), lack)
        plan = model.solve(goal, {lack: least})
    while objective == "finish" and (finish := play(night, plan).finish) > 0:
        if (sooner := _Model(night | {"horizon": finish - 1}).solve(goal, {lack: least})) is None:
            break
        plan = sooner
    return plan


class _Node(NamedTuple):
    """A driver stands at a station. Only handling time and closed periods make `kept` and `state` matter.

    `kept` vehicles stay aboard from the last drive to the next. A driver who has "dropped" some takes none here,
    and one who is "fresh" has not driven yet. Under a rule for breaks, they have `worked` so long since the last.
    On a tour that is given, they have made so many `drives`.
    """

    station: str
    minute: int
    kept: int
    state: str
    worked: int = 0
    drives: int = 0


class _Arc(NamedTuple):
    """The variable `passes` counts the drivers on the arc. They lead `each` times the variable `carried` vehicles."""

    tail: _Node | str
    head: _Node | str
    passes: int
    carried: int = 0
    each: int = 0
    has_break: bool = False


class _Model:
    """Drivers with the same terms are one flow, which goes from "home" through the night and back."""

    def __init__(self, night):
        self.night, self.terms = night, terms_of(night)
        self.fleet = sum(p.start for p in self.terms.places.values()) + sum(s.load for s in self.terms.shifts)
        self.has_breaks = bool(self.terms.pause)
        self.has_loads = self.terms.handling or any(place.closed for place in self.terms.places.values())
        self.highest, self.rows = [], []
        self.sums = {name: Counter() for name in ("length", "cost", "shortfall", "unmoved")}
        self.changes = defaultdict(Counter)  # (station, minute) → variable → vehicles gained for each
        self.arcs = {shift: self._flow(shift, count) for shift, count in Counter(self.terms.shifts).items()}
        self._stocks()
        lost = {variable: self.terms.per_customer * weight for variable, weight in self.sums["shortfall"].items()}
        self.sums["net"] = Counter({**self.sums["cost"], **lost})

    def _variable(self, highest, **weights):
        self.highest.append(highest)
        for name, weight in weights.items():
            self.sums[name][len(self.highest) - 1] = weight
        return len(self.highest) - 1

    def _flow(self, shift, count, given=None):
        """A `given` tour is a list of each drive's destination and load."""
        terms = self.terms
        first = _Node(
            shift.start_at, shift.begin, *((shift.load, "fresh") if self.has_loads else (0, "")), shift.worked
        )
        arcs = [_Arc("home", first, self._variable(count))]
        self.rows.append(({arcs[0].passes: 1}, 0 if shift.may_rest and not given else count, count))
        nodes, seen = [first] if shift.begin <= shift.until else [], {first}
        for node in nodes:
            onward = list(self._drives(shift, count, node, given))
            later = node._replace(minute=node.minute + 1, worked=node.worked + self.has_breaks)
            if later.minute <= shift.until and later.worked <= terms.after:
                onward.append(_Arc(node, later, self._variable(count)))
            nodes += dict.fromkeys(arc.head for arc in onward if arc.head not in seen)
            seen.update(arc.head for arc in onward)
            arcs += onward
            if node.station == shift.end_at and node.kept == 0 and node.drives == len(given or ()):
                wage = terms.per_driver + terms.per_hour * (node.minute - shift.begin) / 60
                arcs.append(_Arc(node, "home", self._variable(count, cost=wage)))
        balance = defaultdict(Counter)
        for arc in arcs:
            balance[arc.tail][arc.passes] -= 1
            balance[arc.head][arc.passes] += 1
        self.rows += [(row, 0, 0) for row in balance.values()]
        self._no_drives_without_a_driver(arcs)
        return arcs

    def _drives(self, shift, count, node, given):
        for (origin, to), (length, minutes) in self.terms.ways.items():
            assert minutes == int(minutes), "The brute force needs whole minutes."
            assert minutes or (not self.has_breaks and (self.terms.handling or not self.has_loads)), "Drives take time."
            for head, load, has_break in self._arrivals(shift, node, to) if origin == node.station else ():
                if given is not None:
                    if node.drives == len(given) or given[node.drives][0] != to:
                        continue
                    if load not in (None, given[node.drives][1]):
                        continue
                    head, load = head._replace(drives=node.drives + 1), given[node.drives][1]
                often = count if head.minute > node.minute else 2 * count + self.fleet
                passes = self._variable(often, length=length, cost=self.terms.per_km * length)
                carried, each = (self._variable(shift.convoy * often), 1) if load is None else (passes, load)
                if load is None:
                    self.rows.append(({carried: 1, passes: -shift.convoy}, -math.inf, 0))
                self.changes[origin, node.minute][carried] -= each
                self.changes[to, head.minute][carried] += each
                yield _Arc(node, head, passes, carried, each, has_break)

    def _arrivals(self, shift, node, to):
        """Each way to make a drive that keeps the shift, the breaks and the closed periods."""
        terms, minutes = self.terms, self.terms.ways[node.station, to][1]
        for (load, first, last, state), has_break in product(self._loadings(shift, node), {False, self.has_breaks}):
            loading, unloading = terms.handling * first, terms.handling * last
            arrive = int(node.minute + loading + terms.pause * has_break + minutes + unloading)
            worked = (0 if has_break else node.worked + loading) + minutes + unloading
            if arrive > shift.until or max(worked, node.worked + loading) > terms.after:
                continue
            if first and terms.places[node.station].is_closed(node.minute, node.minute + loading):
                continue
            if not (last and terms.places[to].is_closed(arrive - unloading, arrive)):
                yield _Node(to, arrive, (load or 0) - last, state, worked * self.has_breaks), load, has_break

    def _loadings(self, shift, node):
        """Each load of a drive from `node` (None is any), the vehicles handled at each end, and the driver's state."""
        if not self.has_loads:
            return [(None, 0, 0, "")]
        loads = range(0 if node.state == "fresh" else node.kept, shift.convoy + 1)
        return [
            (load, abs(load - node.kept), load - kept, "dropped" if kept < load else "")
            for load in ([node.kept] if node.state == "dropped" else loads)
            for kept in range(load + 1)
        ]

    def _no_drives_without_a_driver(self, arcs):
        """Drives that take no time could go round in a circle by themselves. Somebody has to come to the circle."""
        into = defaultdict(list)
        for arc in arcs:
            if arc.head != "home":
                into[arc.head.minute].append(arc)
        for minute, arriving in into.items():
            instant = [arc for arc in arriving if arc.tail != "home" and arc.tail.minute == minute]
            names = sorted({arc.head.station for arc in instant})
            for group in (group for size in range(2, len(names) + 1) for group in combinations(names, size)):
                inside = [a.passes for a in instant if a.tail.station in group and a.head.station in group]
                entries = [a.passes for a in arriving if a.head.station in group and a.passes not in inside]
                many = sum(self.highest[passes] for passes in inside)
                self.rows.append((dict.fromkeys(inside, 1) | dict.fromkeys(entries, -many), -math.inf, 0))

    def _stocks(self):
        last = int(max(max(shift.until, shift.begin) for shift in self.terms.shifts))
        unmoved = self._variable(self.fleet, unmoved=1)
        too_many, too_few = {unmoved: -1}, {unmoved: -1}
        for name, place in self.terms.places.items():
            before = {}
            for minute in range(last + 1):
                given = sum(s.load for s in self.terms.shifts if (s.start_at, s.begin) == (name, minute))
                given += 0 if minute else place.start
                stock = self._variable(min(place.limit, self.fleet))
                self.rows.append(({**self.changes[name, minute], **before, stock: -1}, -given, -given))
                before = {stock: 1}
            over, under = (self._variable(self.fleet, shortfall=place.priority) for _ in range(2))
            self.rows.append(({stock: 1, over: -1, under: 1}, place.least, place.most))
            too_many[over] = too_few[under] = 1
        self.rows += [(too_many, -math.inf, 0), (too_few, -math.inf, 0)]

    def solve(self, goal, at_most):
        rows = self.rows + [(self.sums[name], -math.inf, most + 1e-6) for name, most in at_most.items()]
        cells = [(i, variable, weight) for i, (row, _, _) in enumerate(rows) for variable, weight in row.items()]
        row_numbers, variables, weights = zip(*cells, strict=True)
        matrix = coo_array((weights, (row_numbers, variables)), shape=(len(rows), len(self.highest)))
        result = milp(
            [self.sums[goal][variable] for variable in range(len(self.highest))],
            integrality=1,
            bounds=Bounds(0, self.highest),
            constraints=LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows]),
            options={"mip_rel_gap": 0},
        )
        assert result.status in (0, 2), result.message  # solved, or infeasible
        return None if result.status else self._plan([round(value) for value in result.x], goal, result.fun)

    def _plan(self, values, goal, promised):
        tours = []
        for shift, arcs in self.arcs.items():
            drivers = [number for number, own in enumerate(self.terms.shifts, 1) if own == shift]
            tours += [{"driver": drivers.pop(0), "moves": moves} for moves in _walks(arcs, values)]
        plan = {"format": self.night["format"].replace("scenario", "plan"), "status": "unknown", "tours": tours}
        outcome = play(self.night, plan)
        assert outcome.broken <= {"target"}, outcome
        assert math.isclose(getattr(outcome, goal), promised, abs_tol=1e-4), outcome
        status = "unknown" if outcome.unserved else "feasible"
        return plan | {"status": status, "total_length": outcome.length, "unserved": outcome.unserved}


def _walks(arcs, values):
    """Split a flow into each driver's moves. A walk over all its arcs passes "home" between two drivers."""
    graph = nx.MultiDiGraph()
    graph.add_node("home")
    for arc in arcs:
        passes = values[arc.passes]
        carried = values[arc.carried] * arc.each
        for number in range(passes):
            graph.add_edge(arc.tail, arc.head, **{"load": (carried + number) // passes, "break": arc.has_break})
    graph = graph.subgraph({"home"} | nx.descendants(graph, "home"))
    moves = []
    for tail, head, key in nx.eulerian_circuit(graph, "home", keys=True):
        if head == "home":
            while moves and moves[-1]["from"] == moves[-1]["to"]:
                moves.pop()
            if moves:
                yield moves
            moves = []
        elif tail != "home":
            move = {"from": tail.station, "to": head.station, "depart": tail.minute, "arrive": head.minute}
            moves.append(move | graph.edges[tail, head, key])
