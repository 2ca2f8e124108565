"""When a prover should give its core back."""

from bisect import bisect

from relocation_core.solvers.board import Board

_LEAST_SECONDS, _LEAST_SHARE = 8.0, 0.3
_LEAST_GAIN = 0.03  # of the gap that is left


class Headway:
    """A prover's bound on the price has stalled if the later half of its time has closed next to none of the gap."""

    def __init__(self, board: Board, seconds: float) -> None:
        self.board, self.began, self.patience = board, board.elapsed(), max(_LEAST_SECONDS, _LEAST_SHARE * seconds)
        self.times, self.bounds = [0.0], [0.0]

    def note(self, bound: float) -> None:
        if bound > self.bounds[-1]:
            self.times.append(self.board.elapsed() - self.began)
            self.bounds.append(bound)

    def has_stalled(self) -> bool:
        spent, bound, plan = self.board.elapsed() - self.began, self.bounds[-1], self.board.complete()
        if plan is None or spent < self.patience:
            return False
        return bound - self.bounds[bisect(self.times, spent / 2) - 1] < _LEAST_GAIN * (self.board.price(plan) - bound)
