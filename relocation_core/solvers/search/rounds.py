"""The search's strategy: rounds of annealing that grow longer, each reheating the best plan that any part has."""

import math

import numpy as np

from relocation_core.model.timing import Routes
from relocation_core.model.travel import Ints
from relocation_core.solvers.board import Board
from relocation_core.solvers.search.crews import changed
from relocation_core.solvers.search.districts import Districts
from relocation_core.solvers.search.garage.planner import plan_trips
from relocation_core.solvers.search.searcher import Searcher, Shifts
from relocation_core.solvers.search.tuning import Tuning
from relocation_core.solvers.searched import for_search
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, VALUE_AIM, Supports

_CHUNK_SECONDS = 0.02
_TUNING = Tuning()
_SEARCHING = "Searching for better tours"


@Supports(SERVICE_RULES, COMPLETE_AIMS + VALUE_AIM)
def first_round(board: Board, seconds: float) -> None:
    """Get a first plan, and a fair one soon after."""
    board.announce(_SEARCHING)
    board.rounds = Rounds(for_search(board), 0)
    board.rounds.begin_from_start()
    board.rounds.annealer.cool(_TUNING.warm, _TUNING.first_round * board.rounds.size, seconds)


@Supports(SERVICE_RULES, COMPLETE_AIMS + VALUE_AIM, method="auto")
def search(board: Board, seconds: float, core: int = 0) -> None:
    """It takes all the time that is left."""
    board.announce(_SEARCHING)
    rounds = board.rounds if core == 0 and board.rounds else Rounds(for_search(board), core)
    if core == 0:
        board.rounds = None  # or the two would keep each other's arrays alive
    rounds.run()


@Supports(SERVICE_RULES, COMPLETE_AIMS + VALUE_AIM, method="auto")
def search_steps(board: Board, seconds: float) -> None:
    """One round that no clock steers, so that the same seed gives the same plan."""
    board.announce(_SEARCHING)
    rounds = Rounds(for_search(board), 0)
    rounds.begin_from_start()
    rounds.annealer.cool(rounds.hot, board.options.steps or 0, math.inf)


@Supports(SERVICE_RULES, VALUE_AIM)
def try_crews(board: Board, seconds: float, core: int = 0) -> None:
    """Short rounds from large changes to the best plan. They go on past their time while that has no tour."""
    board.announce("Trying other crews")
    rounds, stop_at = Rounds(for_search(board), core + 512), board.elapsed() + seconds
    seen, annealer = rounds.board, rounds.annealer
    while not board.is_over() and (board.elapsed() < stop_at or not seen.best_routes()):
        routes, to_serve = changed(seen.network, seen.best_routes(), annealer.searcher.random, _TUNING)
        annealer.begin(routes, strict=False, to_serve=to_serve)
        annealer.cool(_TUNING.warm, _TUNING.trial_round * rounds.size, 0.15 * seconds)


def lend_core(board: Board, seconds: float, core: int) -> None:
    board.announce(_SEARCHING)
    board.lent_cores.append(core)


class Rounds:
    """The search on one core."""

    def __init__(self, board: Board, core: int) -> None:
        self.board, self.core = board, core
        self.annealer = _Annealer(board, core)
        self.size = max(int((board.network.surplus != 0).sum()), 10)
        # The more stops a convoy's load spans, the more it takes to shake the tours out of their shape.
        span = board.network.convoy * int((board.network.surplus != 0).sum()) / (2 * board.scenario.cars_to_move or 1)
        self.hot = min(max(_TUNING.hot, span / 5), _TUNING.hottest)

    def run(self) -> None:
        """Until the board is over, or rounds stop helping where there is no gap left to close."""
        searcher = self.annealer.searcher
        late_trips = plan_trips(self.board, searcher.search, seed=int(searcher.random.integers(2**62)))
        board, steps, number, stale = self.board, _TUNING.first_round * self.size, self.core, 0
        longest = _TUNING.longest_round * self.size
        while not board.is_over() and not (stale >= 2 and (board.impossible or board.is_proved())):
            best, seconds = board.best, self._phase_seconds()
            number, steps = number + 1, min(steps * _TUNING.round_growth, longest)
            affordable = self.annealer.pace * seconds
            if steps < longest and affordable < 25 * steps:  # a long round beats two short ones
                steps = min(longest, int(affordable))
            is_last = affordable < 1.6 * steps
            strict = bool(board.impossible) or (not board.complete() and (number % 2 == 0 or is_last))
            if strict and is_last and not board.impossible and seconds > 0.3 * board.options.time_limit:
                strict, seconds = False, 0.7 * seconds  # try for every car, but leave time for a partial plan
            self.annealer.begin(late_trips or board.best_routes(), strict=strict)
            heat = _TUNING.warm if number % 3 == 0 and steps == longest else self.hot
            heat *= min(max(affordable / (_TUNING.full_heat_from * self.size), _TUNING.mild / heat), 1)
            if is_last and board.network.rates.per_driver and not strict:
                heat = self.annealer.cool(heat, math.inf, seconds, until=_TUNING.spare_seen_at)
                has_spare = searcher.spare_tour(_TUNING.spare_fill_when_hot) is not None
                seconds = self._phase_seconds() * (1 - _TUNING.spare_share * has_spare)
            self.annealer.cool(heat, math.inf if is_last else steps, seconds)
            if is_last or number % 2:
                self._spare_a_driver(math.inf if is_last else steps)
            stale, late_trips = stale + 1 if board.best is best else 0, None

    def _spare_a_driver(self, steps: float) -> None:
        """No single step saves a call-out once all tours have grown, so a round is held to one tour fewer."""
        board, annealer, searcher, best = self.board, self.annealer, self.annealer.searcher, None
        while board.network.rates.per_driver and board.complete() and board.best is not best and not board.is_over():
            best = board.best
            annealer.begin(board.best_routes(), strict=False)
            if (t := searcher.spare_tour(_TUNING.spare_fill)) is None:
                return
            share = 1 if searcher.spare_tour(_TUNING.easy_fill) is None else _TUNING.easy_share
            searcher.do_without(t)
            first_price = _TUNING.spare_overtime_price
            annealer.cool(_TUNING.spare_heat, steps, share * self._phase_seconds(), first_price=first_price)

    def begin_from_start(self) -> None:
        board = self.board
        self.annealer.begin(board.hint or board.best_routes(), strict=True)
        self.annealer.aim(strict=bool(board.impossible))

    def _phase_seconds(self) -> float:
        kept_back = _TUNING.shortening_share * self.board.options.time_limit if _hurries(self.board) else 0
        return self.board.remaining() - kept_back


def _hurries(board: Board) -> bool:
    """Whether the goal is still an earlier finish."""
    has_time = board.remaining() > (_TUNING.shortening_share + 0.01) * board.options.time_limit or board.options.steps
    return bool(board.options.objective == "makespan" and has_time and not board.is_proved())


class _Annealer:
    """A Searcher that cools on a schedule, and hands what it finds to the board."""

    def __init__(self, board: Board, core: int) -> None:
        self.board, self.core = board, core
        self.searcher = Searcher(board.network, board.options.seed * 1024 + core, _TUNING)
        self.districts = Districts(self.searcher)
        self.pace = 20_000.0  # steps a second
        self.offered = 0

    def begin(self, routes: Routes, *, strict: bool, to_serve: Ints | None = None) -> None:
        """By value, what the routes leave is not served unless it is named, or there are none."""
        if to_serve is None and routes and self.board.network.by_value:
            to_serve = np.empty(0, np.int64)
        self.searcher.set_deadline(math.inf)
        self.searcher.forget_best()
        self.searcher.build(routes, Shifts.STRICT if strict else Shifts.LENIENT, to_serve)
        self._offer()
        self.aim(strict=strict)

    def aim(self, *, strict: bool) -> None:
        board, plan = self.board, self.board.complete()
        if board.options.objective == "makespan":
            finish = plan.finish if plan else board.proofs.finish
            hurry = max(board.network.time_step, 1e-3 * finish, 1e-5) if _hurries(board) else 0.0
            self.searcher.set_deadline(finish - hurry if plan else math.inf, hurry=hurry)
        self.searcher.set_prices(Shifts.STRICT if strict and plan is None else Shifts.LENIENT)

    def cool(self, heat: float, steps: float, seconds: float, *, until: float = 1, first_price: float = 0) -> float:
        """Cool from `heat` within `steps` or `seconds`, whichever run out first. Untimed, it is repeatable.

        It stops at the share `until` of that, and returns the heat. Overtime may cost at most `first_price` at first.
        """
        prices, current, most_price = self.searcher.prices, heat, _TUNING.most_overtime_price
        minute_price = prices["least_overtime"] / _TUNING.least_overtime_price
        dearest = np.log([first_price or most_price, most_price, _TUNING.last_overtime_price])
        board, began, done, share = self.board, self.board.elapsed(), 0, 0.0
        is_timed, size, root = math.isfinite(seconds), board.network.size, _TUNING.cooling_root
        offer_at = size / 1500 if is_timed else 0.0
        chunk_seconds = _CHUNK_SECONDS * max(1, size / 600)  # after each it waits for the interpreter lock
        while share < until and not board.is_over():
            most = max(20, self.pace * chunk_seconds) if is_timed else 500
            chunk = int(min(most, max(20, size / 10) + done / 10, steps - done))
            current = (heat**root + share * (_TUNING.cold**root - heat**root)) ** (1 / root)
            prices["most_overtime"] = minute_price * math.exp(np.interp(share, (0, 0.85, 1), dearest))
            cores = 1 + len(board.lent_cores) if self.core == 0 and share < _TUNING.split_share else 1
            if cores > 1 and (taken := self.districts.anneal(cores, heat=current)):
                chunk = taken
            else:
                self.searcher.anneal(chunk, heat=current)
            done, spent = done + chunk, max(board.elapsed() - began, 1e-6)
            self.pace, share = done / spent, max(done / steps, spent / max(seconds, 1e-3))
            if (spent if is_timed else share) > offer_at:
                self._offer()
                offer_at += 0.2 + size / 1500 if is_timed else 0.1
        self._offer()
        return current

    def _offer(self) -> None:
        board, now, best = self.board, self.searcher.now, self.board.best
        is_complete = now["best_shortfall"] == 0
        may_win = (
            best is None
            or (
                is_complete
                and (board.options.objective == "makespan" or now["best_cost"] * (1 - 1e-9) <= board.price(best))
            )
            or not best.is_complete
        )
        if now["best_count"] != self.offered and may_win:
            self.offered = int(now["best_count"])
            if not board.offer_routes(self.searcher.best_routes(), "search"):
                self.searcher.forget_best()  # its handovers could not be timed after all
