"""The brute force, for plans in which some drivers keep their drives and loads and may only wait between them."""

import math
from itertools import pairwise

from tests.second_opinion.brute_force import _Model


def best_value(night, tours, objective):
    """The least length, cost, net cost or finish with `tours` (driver → moves, as in a plan file), or None."""
    if objective != "finish":
        return _KeptModel(night, tours).solve(objective, {} if objective == "net" else {"shortfall": 0})
    finish = night["horizon"] + 1
    while finish and _KeptModel(night | {"horizon": finish - 1}, tours).solve("length", {"shortfall": 0}) is not None:
        finish -= 1
    return finish if finish <= night["horizon"] else None


class _KeptModel(_Model):
    def __init__(self, night, tours):
        self.tours = tours
        super().__init__(night)

    def _flow(self, shift, count):
        own = [moves for driver, moves in self.tours.items() if self.terms.shifts[driver - 1] == shift]
        for moves in own:
            self._keep(shift, [move for move in moves if move["from"] != move["to"]])
        return super()._flow(shift, count - len(own))

    def _keep(self, shift, drives):
        """Each drive leaves at one minute, and not before the one before it has arrived."""
        terms, timed = self.terms, []
        for drive in drives:
            length, minutes = terms.ways[drive["from"], drive["to"]][0], round(drive["arrive"] - drive["depart"])
            leaves = {}
            for minute in range(int(shift.begin), int(shift.until) - minutes + 1):
                wage = terms.per_driver + terms.per_hour * (minute + minutes - shift.begin) / 60
                chosen = self._variable(1, length=length, cost=terms.per_km * length + wage * (drive is drives[-1]))
                self.changes[drive["from"], minute][chosen] -= drive["load"]
                self.changes[drive["to"], minute + minutes][chosen] += drive["load"]
                leaves[chosen] = minute
            self.rows.append((dict.fromkeys(leaves, 1), 1, 1))
            timed.append((leaves, minutes))
        for (first, minutes), (second, _) in pairwise(timed):
            self.rows.append((second | {chosen: -minute for chosen, minute in first.items()}, minutes, math.inf))

    def _plan(self, values, goal, promised):
        return promised
