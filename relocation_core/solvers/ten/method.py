"""TEN's exact part: solve the whole time-expanded network on finer and finer grids."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal

from relocation_core.model.plan import INSTANT, Origin
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.runtime.scip import optimize
from relocation_core.solvers.ten.expansion import expand
from relocation_core.solvers.ten.size import WHOLE_NETWORK, Grid, grids
from relocation_core.solvers.ten.tours import ghosts, offer_flows
from relocation_core.solvers.ten.whole_model import WholeModel

_Goal = Literal["cheapest", "any", "cheapest in time", "least shortfall", "cheapest partial", "fewest left"]
_PARTIAL = ("least shortfall", "cheapest partial", "fewest left")


@WHOLE_NETWORK
def ten(board: Board, seconds: float) -> None:
    """Ends the solve if it leaves nothing to find."""
    solver = _Solver(board, seconds)
    for number in range(len(grids(board))):
        choices = grids(board)  # a better plan may have shortened the night
        if solver.is_over() or number >= len(choices):
            break
        grid = choices[number]
        board.announce(f"Solving the time-expanded network, in steps of {grid.step:.3g} min")
        if board.impossible:
            is_settled = solver.best_partial(grid)
        elif board.options.objective == "makespan":
            is_settled = solver.earliest(grid)
        else:
            is_settled = solver.cheapest(grid)
        if is_settled and grid.rounding == "exact" and grid.covers:
            board.halt()


class _Solver:
    """Each goal's method returns whether SCIP saw it through."""

    def __init__(self, board: Board, seconds: float) -> None:
        self.board, self.stop_at = board, board.elapsed() + seconds
        self.expand = lru_cache(maxsize=1)(partial(expand, Arcs(board.network, board.network.essential)))
        self.has_finished = False

    def is_over(self) -> bool:
        return self.board.is_over() or self.board.elapsed() >= self.stop_at

    def cheapest(self, grid: Grid) -> bool:
        if math.isinf(self._solve(grid, "cheapest")) and grid.proves:
            return self._conclude_impossible(grid)
        is_settled = self.has_finished
        if grid.rounding == "both" and not self.is_over():
            self._solve(replace(grid, rounding="up"), "cheapest in time")
        return is_settled

    def earliest(self, grid: Grid) -> bool:
        """Take a step off the night until no plan fits, then find the shortest that ends as early as the best."""
        board, steps = self.board, grid.steps
        while not self.is_over() and not board.is_proved():
            if plan := board.complete():
                steps = min(steps, math.ceil((plan.finish - INSTANT) / grid.step) - 1)
            if steps < 0 or math.isinf(self._solve(replace(grid, steps=steps), "any")):
                if grid.proves and plan is None and steps == grid.steps:
                    return self._conclude_impossible(grid)
                if grid.proves:
                    board.prove(Proofs(finish=(steps + 1) * grid.step))
                break
            steps -= 1
        plan = board.complete()
        steps = math.floor((plan.finish + INSTANT) / grid.step) if plan else grid.steps
        self._solve(replace(_fitting(grid), steps=steps), "cheapest in time")
        return self.has_finished and board.is_proved()

    def best_partial(self, grid: Grid) -> bool:
        """The least shortfall, then the lowest price at which it can be had, then how many cars any plan leaves."""
        board, fitting = self.board, _fitting(grid)
        shortfall = self._solve(fitting, "least shortfall")
        if not self.has_finished or board.best is None:
            return self.has_finished
        self._solve(fitting, "cheapest partial")
        is_settled = self.has_finished
        if fitting.proves:  # each car that is left counts at two stations at most
            self._raise_left_bound(shortfall / (2 * board.network.priority.max()))
        if grid.proves and board.proofs.cars_left < board.best.cars_left:
            self._raise_left_bound(self._solve(grid, "fewest left"))
        return is_settled

    def _raise_left_bound(self, cars: float) -> None:
        if math.isfinite(cars):
            self.board.prove(Proofs(cars_left=math.ceil(cars - 1e-4)))

    def _conclude_impossible(self, grid: Grid) -> bool:
        scenario = self.board.scenario
        more_room = "allow longer convoys" if scenario.vehicles == "cars" else "use larger trucks"
        cause = f"No plan moves every {scenario.vehicle} within the horizon, even with handovers."
        self.board.prove(Proofs(impossible=f"{cause} Add drivers or time, or {more_room}."))
        return self.best_partial(grid)

    def _solve(self, grid: Grid, goal: _Goal) -> float:
        """Offer what is found, and return SCIP's bound."""
        board, spots = self.board, list[set[int]]()
        self.has_finished = False
        while not self.is_over():
            model = self._model(grid, goal)
            board.keep_attempt(Origin(step=grid.step))
            for spot in spots:
                model.forbid_ghosts(spot)
            bound = self._optimize(model, raises_bound=goal == "cheapest" and grid.proves)
            self.has_finished = model.scip.getStatus() in ("optimal", "infeasible")
            if not model.scip.getNSols():
                return bound
            is_final = goal not in ("least shortfall", "fewest left") or not self.has_finished
            flows = model.flows_with_least_load() if is_final else model.flows(model.scip.getBestSol())
            offer_flows(board, grid, flows)
            found = [spot for spot in ghosts(flows) if spot not in spots and model.cars]
            if not found:
                return bound
            spots += found
            self.has_finished = False
        return 0.0

    def _model(self, grid: Grid, goal: _Goal) -> WholeModel:
        board, is_partial = self.board, goal in _PARTIAL or self.board.network.by_value
        model = WholeModel(board.network, grid, self.expand(grid), seed=board.options.seed, partial=is_partial)
        if board.network.by_value:
            model.aim_for_best_value()
        elif goal == "any":
            model.scip.setParam("limits/solutions", 1)
        elif goal == "least shortfall":
            model.aim_for_least_shortfall()
        elif goal == "fewest left":
            model.aim_for_fewest_left()
        elif goal == "cheapest partial" and board.best:
            model.limit_shortfall(board.shortfall(board.best))
        best = board.best if goal == "cheapest partial" else board.complete()
        if best and goal in ("cheapest in time", "cheapest partial"):
            model.scip.setObjlimit(board.price(best) * (1 + 1e-7) + 1e-6)
        return model

    def _optimize(self, model: WholeModel, *, raises_bound: bool) -> float:
        board = self.board
        return optimize(
            model.scip,
            board,
            self.stop_at - board.elapsed(),
            lambda solution: offer_flows(board, model.grid, model.flows(solution)),
            board.raise_price_bound if raises_bound else None,
        )


def _fitting(grid: Grid) -> Grid:
    """The grid in the form whose plans fit the real night."""
    return grid if grid.rounding == "exact" else replace(grid, rounding="up")
