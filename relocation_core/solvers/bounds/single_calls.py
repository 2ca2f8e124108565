"""Rows which say that a station's only call moves just what the station needs.

In the plain flows half a call may take twice the cars, and the other half none. So each station that one call could
serve gets a column for every pair of loads, arriving and leaving, that such a call can have. The passes of each load
cover those pairs, and what is not served in one call takes two. This holds whatever is handed over in the second case.
"""

import numpy as np

from relocation_core.solvers.bounds.pools import CutRow
from relocation_core.solvers.bounds.program import ArcProgram
from relocation_core.solvers.network import Network

_MOST_LOADS, _MOST_ROWS = 41, 50_000


def loads_for(network: Network) -> int:
    """How many loads to tell apart: all, or only empty and full where that would be too many."""
    loads = network.convoy + 1
    return loads if loads <= _MOST_LOADS and loads * network.size <= _MOST_ROWS else 2


def add_single_calls(program: ArcProgram, beyond: dict[int, int]) -> list[CutRow]:
    """`beyond` has the column, if any, for the cars that a station moves beyond its need."""
    network, full, rows = program.network, program.network.convoy, []
    if len(program.balances.fullness) != full + 1:
        return []
    for station in np.setdiff1d(np.flatnonzero(network.visits == 1), network.bases).tolist():
        need, width = int(network.surplus[station]), int(network.may_give[station] - network.must_give[station])
        pairs: dict[tuple[int, int], int] = {}  # the two loads add up to a full convoy and the cars taken
        for extra in range(min(width, full - abs(need)) + 1):
            total = full + need + (extra if need > 0 else -extra)
            pairs |= {(load, total - load): extra for load in range(max(0, total - full), total // 2 + 1)}
        row_of = program.balances.load_rows[station]
        for load in sorted({load for pair in pairs for load in pair}):
            row_of[load] = program.add_row(0)
        columns = program.add_choice([[(row_of[load], -1) for load in pair] for pair in pairs])
        extras = dict(zip(columns, pairs.values(), strict=True))
        rows.append(CutRow(np.array([station]), 2, [(column, 1) for column in extras]))
        if width:  # the single call's part of the cars beyond the need, and the other calls', are each within the range
            for way, least in ((1, 0), (-1, -1)):
                single = [(column, least - way * extra / width) for column, extra in extras.items()]
                rows.append(CutRow(np.empty(0, dtype=np.int64), least, [(beyond[station], way / width), *single]))
    return rows
