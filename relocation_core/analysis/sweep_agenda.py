"""Where a sweep spends its time. Each open question has a weight, and gets that share of the core-seconds."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from relocation_core.analysis.sweep import Point, Setting, Sweep
from relocation_core.model.plan import Plan

_EDGE = 1.5  # the largest crew without a full plan: it decides the answer
_LENGTH = 1.2  # a plan that no smaller crew can drive, or the largest crew's, which may beat them all
_LOWEST_OPEN = 0.6  # the smallest crew that is not ruled out: a plan for it would serve all the others
_PROOF = 0.6
_FINISH_AT_EDGE = 0.6
_FINISH = 0.25
_PARTIAL_AT_EDGE = 0.7  # its share of cars is part of the answer
_PARTIAL = 0.12
_PATIENCE = 2  # fruitless solves before a partial plan is left as it is, since no bound ever closes it
_FIRST_LOOK = 0.2  # of a question's share, so that the whole picture appears early
_GROWTH = 5  # a solve may take this many times what its question has had


class Question(NamedTuple):
    """A solve worth running. "proof" runs the flow model, which may prove the setting impossible."""

    setting: Setting
    aim: Literal["length", "makespan", "proof"]


class Agenda:
    """`shortest` and `longest` bound the seconds that one solve may get."""

    def __init__(self, shortest: float, longest: float) -> None:
        self.shortest, self.longest = shortest, longest
        self._spent: defaultdict[Question, float] = defaultdict(float)
        self._fruitless: Counter[Question] = Counter()
        self._dropped: set[Question] = set()

    def next(self, sweep: Sweep, running: Collection[Question], budget: float) -> tuple[Question, float] | None:
        """The most neglected question and its seconds, out of `budget` core-seconds. None if all is answered."""
        weights = self.weights(sweep)
        total = (budget + sum(self._spent[question] for question in weights)) / (sum(weights.values()) or 1)
        free = [question for question in weights if question not in running]
        # With cores to spare, a search runs twice, from different seeds.
        free = free or [question for question in weights if question.aim != "proof" and self._spent[question]]
        if not free:
            return None
        owed = {question: total * weights[question] - self._spent[question] for question in free}
        fresh = [question for question in free if not self._spent[question] and question.aim != "proof"]
        question = max(fresh or free, key=owed.__getitem__)
        if fresh:
            seconds = min(owed[question] * _FIRST_LOOK, self.shortest * _GROWTH)
        else:
            seconds = min(owed[question], max(self._spent[question], self.shortest * _GROWTH) * _GROWTH)
        seconds = min(max(seconds, self.shortest), self.longest)
        self._spent[question] += seconds
        return question, seconds

    def note(self, question: Question, improved: bool) -> None:
        self._fruitless[question] = 0 if improved else self._fruitless[question] + 1

    def drop(self, question: Question) -> None:
        self._dropped.add(question)

    def weights(self, sweep: Sweep) -> dict[Question, float]:
        weights: dict[Question, float] = {}
        for horizon in sweep.request.horizons:
            for convoy in sweep.request.convoys:
                for question, weight in self._open_questions(sweep.line(convoy, horizon)):
                    weights[question] = max(weight, weights.get(question, 0))
        return {question: weight for question, weight in weights.items() if question not in self._dropped}

    def _open_questions(self, line: Sequence[Point]) -> Iterator[tuple[Question, float]]:
        for below, point, above in zip([None, *line[:-1]], line, [*line[1:], None], strict=True):
            shorter, proof = Question(point.setting, "length"), Question(point.setting, "proof")
            at_edge = point.verdict != "works" and (above is None or above.verdict == "works")
            is_own = point.verdict == "works" and (below is None or below.shortest != point.shortest)
            if point.verdict == "impossible":
                if self._fruitless[shorter] < _PATIENCE + at_edge:
                    yield shorter, _PARTIAL_AT_EDGE if at_edge else _PARTIAL
            elif at_edge:
                yield from ((shorter, _EDGE), (proof, _PROOF))
            elif point.verdict != "works":
                yield shorter, _LOWEST_OPEN if below is None or below.verdict == "impossible" else _PARTIAL
            elif point.status("length") != "optimal" and (is_own or above is None):
                yield shorter, _LENGTH
            if point.status("makespan") != "optimal":
                is_fewest = point.verdict == "works" and (below is None or below.verdict != "works")
                sooner = Question(point.setting._replace(horizon=None), "makespan")
                yield sooner, _FINISH_AT_EDGE if at_edge or is_fewest else _FINISH


def starting_plan(sweep: Sweep, question: Question) -> Plan | None:
    """The best plan that fits. A setting that was not tried yet borrows from the nearest larger one that works."""
    setting = question.setting
    if question.aim == "makespan":
        point = next(each for each in reversed(sweep.points) if each.setting[:2] == setting[:2])
    else:
        point = next(each for each in sweep.points if each.setting == setting)
    found = (point.earliest if question.aim == "makespan" else None) or point.shortest
    if point.verdict == "untried" or not found.drivers_used:
        larger = [each for each in sweep.points if each.verdict == "works" and point.setting.within(each.setting)]
        found = larger[0].shortest if larger and found.cars_left else found
    return sweep.plans[found.key] if found.drivers_used else None
