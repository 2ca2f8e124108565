"""The search's strategy: rounds of annealing that grow longer, each from the best plan or afresh."""

from collections.abc import Callable, Sequence

from relocation_core.model.timing import Route
from relocation_core.solvers.board import Board
from relocation_core.solvers.search.searcher import Searcher

# Temperatures are in typical legs, and round lengths in steps for each unbalanced station.
_HOT, _WARM, _COLD = 1.0, 0.25, 0.03
_OPENING, _LONGEST, _GROWTH = 60, 8000, 4
_POLISH = 100
_CHUNK_SECONDS = 0.02
_OFFER_EVERY = 0.2  # seconds
_SHORTEN_LAST = 0.2  # of the time, when the objective is the finish


class Rounds:
    def __init__(self, board: Board, lane: int) -> None:
        self.board, self.lane = board, lane
        self.searcher = Searcher(board.network, board.options.seed * 1024 + lane)
        self.size = max(len(self.searcher.search.needy), 10)
        self.pace = 10_000.0  # steps a second
        self.offered, self.offered_at = 0, 0.0
        self.found_by = "search"

    def open(self) -> None:
        """Get a first plan, and a fair one soon after."""
        board = self.board
        if board.hints and self.lane == 0:
            self._polish(board.hints.pop(), "search")
        self._begin(board.best_routes(), strict=True)
        if self.lane == 0:
            self._set_goal(strict=bool(board.impossible))
            self._cool(_WARM, self._by_steps(_OPENING * self.size, 0.05 * board.remaining()))

    def run(self) -> None:
        board, steps, number, stale = self.board, _OPENING * self.size, self.lane, 0
        while not board.is_over() and not (stale >= 2 and (board.impossible or board.is_proved())):
            best = board.best
            while board.hints:
                self._polish(board.hints.pop(), "liftflow+search")
            number += 1
            steps = min(steps * _GROWTH, _LONGEST * self.size)
            seconds = self._phase_seconds()
            is_last = steps * (1 + min(_GROWTH, _LONGEST * self.size / steps)) > self.pace * seconds
            is_fresh = number % 3 != 0 or (is_last and steps < _LONGEST * self.size)
            strict = bool(board.impossible) or (not board.complete() and (number % 2 == 0 or is_last))
            if is_last and strict and not board.impossible and seconds > 0.2 * board.options.time_limit:
                strict, seconds = False, seconds * 0.6  # keep trying for every car, but leave time for a partial plan
            self._begin(board.best_routes(), strict=strict)
            self._cool(_HOT if is_fresh else _WARM, self._by_steps(10**15 if is_last else steps, seconds))
            stale = stale + 1 if board.best is best else 0

    def run_steps(self, steps: int) -> None:
        """One round that looks at no clock, so that the same seed gives the same plan."""
        board = self.board
        self._begin(board.hints.pop() if board.hints else board.best_routes(), strict=True)
        self._set_goal(strict=bool(board.impossible))
        for part in range(200):
            count = steps * (part + 1) // 200 - steps * part // 200
            for done in range(0, count, 1000):
                if not board.is_over():
                    self.searcher.anneal(min(1000, count - done), heat=_HOT * (_COLD / _HOT) ** (part / 199))
            if part % 20 == 19:
                self._offer()

    def _phase_seconds(self) -> float:
        kept_back = _SHORTEN_LAST * self.board.options.time_limit if self._hurries() else 0
        return self.board.remaining() - kept_back

    def _hurries(self) -> bool:
        """Whether the goal is still an earlier finish."""
        board = self.board
        has_time = board.remaining() > (_SHORTEN_LAST + 0.01) * board.options.time_limit or board.options.steps
        return bool(board.options.objective == "makespan" and has_time and not board.is_proved())

    def _begin(self, routes: Sequence[Route], *, strict: bool) -> None:
        self.searcher.set_horizon(self.board.network.horizon)
        self.searcher.forget_best()
        self.searcher.build(routes, strict=strict)
        self._offer()
        self._set_goal(strict=strict)

    def _set_goal(self, *, strict: bool) -> None:
        board, plan = self.board, self.board.complete()
        squeeze = 0.0
        if board.options.objective == "makespan":
            finish = plan.finish if plan else board.network.horizon
            if self._hurries():
                squeeze = max(board.network.time_step, 1e-3 * (plan.finish if plan else board.finish_bound), 1e-5)
            self.searcher.set_horizon(finish - (squeeze if plan else 0), squeeze=squeeze)
        self.searcher.set_prices(strict=strict and plan is None)

    def _polish(self, routes: Sequence[Route], found_by: str) -> None:
        self.found_by = found_by
        self._begin(routes, strict=bool(self.board.impossible))
        self._cool(_WARM / 2, self._by_steps(_POLISH * self.size, 0.1 * self.board.remaining()))
        self.found_by = "search"

    def _by_steps(self, steps: int, seconds: float) -> Callable[[int], float]:
        """How far a round has got, which ends after `steps` or `seconds`."""
        board, began = self.board, self.board.elapsed()
        return lambda done: max(done / steps, (board.elapsed() - began) / max(seconds, 1e-3))

    def _cool(self, heat: float, progress: Callable[[int], float]) -> None:
        board, done, began = self.board, 0, self.board.elapsed()
        if self.lane == 0:
            board.announce("Searching for better tours")
        while (share := progress(done)) < 1 and not board.is_over():
            chunk = int(min(max(20, self.pace * _CHUNK_SECONDS), 50 + done / 10))
            self.searcher.anneal(chunk, heat=heat * (_COLD / heat) ** share)
            done += chunk
            self.pace = done / max(board.elapsed() - began, 1e-6)
            if board.elapsed() > self.offered_at + _OFFER_EVERY * (1 + self.size / 200):
                self._offer()
        self._offer()

    def _offer(self) -> None:
        board, now, best = self.board, self.searcher.now, self.board.best
        if now["best_count"] == self.offered:
            return
        self.offered, self.offered_at = int(now["best_count"]), board.elapsed()
        standing = (now["best_unserved"] // 2, now["best_length"] * (1 - 1e-9))
        if best is None or board.options.objective == "makespan" or standing <= (best.cars_left, best.total_length):
            if not board.offer_routes(self.searcher.best_routes(), self.found_by):
                self.searcher.forget_best()
