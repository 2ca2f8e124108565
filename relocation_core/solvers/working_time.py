"""A driver's minutes of work, and the minutes that they take once the breaks are added. Nobody is taken to wait.

Breaks are put just where they are due, which no tour can beat. `worked` is the work since the last one.
"""

import math

import numpy as np

from relocation_core.model.driver import Breaks
from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats


def work_within(rule: Breaks | None, minutes: float, worked: float = 0.0) -> float:
    """The most work that so many minutes hold."""
    if rule is None or math.isinf(minutes) or minutes <= 0:
        return minutes
    stretches, rest = divmod(minutes + worked, rule.after + rule.minutes)
    return max(0.0, stretches * rule.after + min(rest, rule.after) - worked)


def with_breaks(rule: Breaks | None, work: Floats | float, worked: float = 0.0) -> Floats:
    """The fewest minutes that so much work takes."""
    if rule is None:
        return np.asarray(work)
    return np.asarray(work + rule.minutes * (np.ceil((worked + work) / (rule.after + INSTANT)) - 1).clip(min=0))
