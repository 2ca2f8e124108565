"""The one way in to all methods."""

from collections.abc import Callable

from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds import least_total
from relocation_core.solvers.obstacles import earliest_finish_in, obstacle_in
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.reopt import reopt


def solve(
    scenario: Scenario,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    board = Board(scenario, options or SolveOptions())
    board.offer((), "reopt")
    if obstacle := obstacle_in(board.network):
        board.prove_impossible(obstacle.message)
    board.raise_bound(least_total(board.network, board.network.lengths))
    board.raise_finish_bound(earliest_finish_in(board.network))
    for share in (0.0, 0.5):
        if should_stop and should_stop():
            break
        reopt(board, share=share)
        if on_progress:
            on_progress(board.progress())
    return board.result()
