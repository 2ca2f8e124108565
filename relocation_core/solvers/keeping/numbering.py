"""Give new tours to the drivers whose old ones they are most like."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from relocation_core.model.plan import Tour
from relocation_core.solvers.keeping.held import Sheet, sheet_of
from relocation_core.solvers.network import Network


def renumbered(
    network: Network, tours: Sequence[Tour], old: Mapping[int, Sheet], kept: Sequence[int]
) -> tuple[Tour, ...]:
    """Only drivers of equal terms trade tours, so the plan stays as valid as it was."""
    numbers: dict[int, int] = {}
    for team in network.teams:
        drivers = [number for number in team.numbers if number not in kept]
        of_team = [tour for tour in tours if tour.driver in drivers]
        drivers = [n for n in drivers if n in old] + [n for n in drivers if n not in old][: len(of_team)]
        if of_team and len(drivers) > 1:
            likeness = [[_likeness(sheet, old.get(n, ())) for n in drivers] for sheet in map(sheet_of, of_team)]
            rows, columns = linear_sum_assignment(np.array(likeness), maximize=True)
            numbers |= {of_team[row].driver: drivers[column] for row, column in zip(rows, columns, strict=True)}
    return tuple(sorted((Tour(numbers.get(t.driver, t.driver), t.moves) for t in tours), key=lambda t: t.driver))


def _likeness(sheet: Sheet, old: Sheet) -> float:
    """The stations in common, and first of all an unchanged sheet. A driver who was out anyway beats a new one."""
    return 1e6 * (sheet == old) + len({drive[1] for drive in sheet} & {drive[1] for drive in old}) + 0.5 * bool(old)
