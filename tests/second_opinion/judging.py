"""Where the product meets the second opinion: dicts go in, and the brute force's values are kept for reuse."""

from functools import cache

from relocation_core.formats.scenario_json import draft_from_dict
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import night_of

CLOSE = 1e-6
_LONG_NIGHT = 18  # minutes


def scenario_of(night):
    return draft_from_dict(night).as_scenario()


def best_of(case, objective="length", lack="shortfall"):
    """The brute force's plan. Where the night has no end, it is the best of a long night, so a better one may exist."""
    return _best_of(case, objective, lack)


@cache
def _best_of(case, objective, lack):
    night = night_of(case)
    return best_plan(night | {"horizon": night["horizon"] or _LONG_NIGHT}, objective, lack=lack)


def optimum(case, objective="length"):
    return play(night_of(case), best_of(case, objective))


def fewest_left(case):
    """The fewest vehicles that any plan leaves unmoved, which priorities may keep the best plan from."""
    return optimum(case).unmoved and play(night_of(case), best_of(case, "length", "unmoved")).unmoved
