"""Where a sweep spends its time. Each open goal has a weight, and gets that share of the core-seconds."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from relocation_core.model.plan import Plan
from relocation_core.sweeps.request import Setting
from relocation_core.sweeps.results import Point, Sweep

_EDGE = 1.5  # the largest crew without a full plan: it decides the answer
_VALUE = 4.0  # the largest crew's best value, which leads the answer
_SMALLER_VALUE = 0.8  # that of a crew too small to drive that plan
_PRICE = 1.2  # a plan that no smaller crew can drive, or the largest crew's, which may beat them all
_BETWEEN = 0.12  # a crew that shares the plan of a smaller one, while the next larger does better
_LOWEST_OPEN = 0.6  # the smallest crew that is not ruled out: a plan for it would serve all the others
_PROOF = 0.6
_FINISH_AT_EDGE = 0.6
_FINISH = 0.25
_PARTIAL_AT_EDGE = 0.7  # its share of cars is part of the answer
_PARTIAL = 0.12
_PATIENCE = 2  # fruitless solves before a partial plan is left as it is, since no bound ever closes it
_FIRST_LOOK = 0.2  # of a goal's share, so that the whole picture appears early
_GROWTH = 5  # a solve may take this many times what its goal has had


class Goal(NamedTuple):
    """A solve worth running. "best" lowers the cost or the length.

    "proof" runs the bounds alone, which may prove the setting impossible.
    """

    setting: Setting
    aim: Literal["best", "makespan", "value", "proof"]


class Agenda:
    """`shortest` and `longest` bound the seconds that one solve may get."""

    def __init__(self, shortest: float, longest: float) -> None:
        self.shortest, self.longest = shortest, longest
        self._spent: defaultdict[Goal, float] = defaultdict(float)
        self._fruitless: Counter[Goal] = Counter()
        self._dropped: set[Goal] = set()

    def next(self, sweep: Sweep, running: Collection[Goal], budget: float) -> tuple[Goal, float] | None:
        """The most neglected goal and its seconds, out of `budget` core-seconds. None if all is answered."""
        weights = self.weights(sweep)
        total = (budget + sum(self._spent[goal] for goal in weights)) / (sum(weights.values()) or 1)
        free = [goal for goal in weights if goal not in running]
        # With cores to spare, a search runs twice, from different seeds.
        free = free or [goal for goal in weights if goal.aim != "proof" and self._spent[goal]]
        if not free:
            return None
        owed = {goal: total * weights[goal] - self._spent[goal] for goal in free}
        fresh = [goal for goal in free if not self._spent[goal] and goal.aim != "proof"]
        goal = max(fresh or free, key=owed.__getitem__)
        if fresh:
            seconds = min(owed[goal] * _FIRST_LOOK, self.shortest * _GROWTH)
        else:
            seconds = min(owed[goal], max(self._spent[goal], self.shortest * _GROWTH) * _GROWTH)
        seconds = min(max(seconds, self.shortest), self.longest)
        self._spent[goal] += seconds
        return goal, seconds

    def note(self, goal: Goal, improved: bool) -> None:
        self._fruitless[goal] = 0 if improved else self._fruitless[goal] + 1

    def drop(self, goal: Goal) -> None:
        self._dropped.add(goal)

    def weights(self, sweep: Sweep) -> dict[Goal, float]:
        weights: dict[Goal, float] = {}
        for stretch in sweep.stretches():
            for goal, weight in self._open_goals(stretch):
                weights[goal] = max(weight, weights.get(goal, 0))
        return {goal: weight for goal, weight in weights.items() if goal not in self._dropped}

    def _open_goals(self, line: Sequence[Point]) -> Iterator[tuple[Goal, float]]:
        for below, point, above in zip([None, *line[:-1]], line, [*line[1:], None], strict=True):
            better, proof = Goal(point.setting, "best"), Goal(point.setting, "proof")
            at_edge = point.verdict != "works" and (above is None or above.verdict == "works")
            is_own = point.verdict == "works" and (below is None or below.best != point.best)
            if point.verdict == "impossible":
                if self._fruitless[better] < _PATIENCE + at_edge:
                    yield better, _PARTIAL_AT_EDGE if at_edge else _PARTIAL
            elif at_edge:
                yield from ((better, _EDGE), (proof, _PROOF))
            elif point.verdict != "works":
                yield better, _LOWEST_OPEN if below is None or below.verdict == "impossible" else _PARTIAL
            elif point.status() != "optimal" and (is_own or above is None):
                yield better, _PRICE
            elif point.status() != "optimal" and above and above.best != point.best:
                yield better, _BETWEEN
            if point.paying and point.status("value") != "optimal" and not (above and point.paying == line[-1].paying):
                yield Goal(point.setting, "value"), _SMALLER_VALUE if above else _VALUE
            if point.status("makespan") != "optimal" and not point.is_hopeless:
                is_fewest = point.verdict == "works" and (below is None or below.verdict != "works")
                sooner = Goal(point.setting.timeless, "makespan")
                yield sooner, _FINISH_AT_EDGE if at_edge or is_fewest else _FINISH


def starting_plan(sweep: Sweep, goal: Goal) -> Plan | None:
    """The best plan that fits. A setting that was not tried yet borrows from the nearest larger one that works."""
    setting = goal.setting
    if goal.aim == "makespan":
        point = next(each for each in reversed(sweep.points) if each.setting.timeless == setting)
    else:
        point = next(each for each in sweep.points if each.setting == setting)
    if goal.aim == "value":
        paying = point.paying
        return sweep.plans[paying.key] if paying and paying.key is not None and paying.drivers_used else None
    found = (point.earliest if goal.aim == "makespan" else None) or point.best
    if point.verdict == "untried" or not found.drivers_used:
        larger = [each for each in sweep.points if each.verdict == "works" and point.within(each)]
        found = larger[0].best if larger and found.cars_left else found
    return sweep.plans[found.key] if found.key is not None and found.drivers_used else None
