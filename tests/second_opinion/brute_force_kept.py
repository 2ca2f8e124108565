"""The brute force, for plans in which some drivers keep their drives and loads, but not their times."""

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
            super()._flow(shift, 1, [(move["to"], move["load"]) for move in moves if move["from"] != move["to"]])
        return super()._flow(shift, count - len(own))

    def _plan(self, values, goal, promised):
        return promised
