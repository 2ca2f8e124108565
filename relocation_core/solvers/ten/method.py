"""TEN: solve the time-expanded network on finer and finer grids."""

import math
from dataclasses import replace
from typing import Literal

from relocation_core.model.plan import INSTANT
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.runtime.scip import optimize
from relocation_core.solvers.ten.model import TimeExpandedModel
from relocation_core.solvers.ten.size import Grid, grids
from relocation_core.solvers.ten.tours import ghosts, offer_flows

_Goal = Literal["shortest", "any", "shortest in time", "partial"]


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
            is_settled = solver.most_cars(grid)
        elif board.options.objective == "makespan":
            is_settled = solver.earliest(grid)
        else:
            is_settled = solver.shortest(grid)
        if is_settled and grid.rounding == "exact" and grid.covers:
            board.halt()


class _Solver:
    """Each goal's method returns whether SCIP saw it through."""

    def __init__(self, board: Board, seconds: float) -> None:
        self.board, self.stop_at = board, board.elapsed() + seconds
        self.arcs = Arcs(board.network, board.network.essential)
        self.has_finished = False

    def is_over(self) -> bool:
        return self.board.is_over() or self.board.elapsed() >= self.stop_at

    def shortest(self, grid: Grid) -> bool:
        if math.isinf(self._solve(grid, "shortest")) and grid.proves:
            return self._conclude_impossible(grid)
        is_settled = self.has_finished
        if grid.rounding == "both" and not self.is_over():
            self._solve(replace(grid, rounding="up"), "shortest in time")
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
                    board.raise_finish_bound((steps + 1) * grid.step)
                break
            steps -= 1
        plan = board.complete()
        steps = math.floor((plan.finish + INSTANT) / grid.step) if plan else grid.steps
        self._solve(replace(_fitting(grid), steps=steps), "shortest in time")
        return self.has_finished and board.is_proved()

    def most_cars(self, grid: Grid) -> bool:
        self._solve(_fitting(grid), "partial")
        return self.has_finished

    def _conclude_impossible(self, grid: Grid) -> bool:
        self.board.prove_impossible(
            "No plan moves every car within the horizon, even with handovers. "
            "Add drivers or time, or allow longer convoys."
        )
        return self.most_cars(grid)

    def _solve(self, grid: Grid, goal: _Goal) -> float:
        """Offer what is found, and return SCIP's bound."""
        board, spots = self.board, list[set[int]]()
        self.has_finished = False
        while not self.is_over():
            model = TimeExpandedModel(self.arcs, grid, seed=board.options.seed, partial=goal == "partial")
            for spot in spots:
                model.forbid_ghosts(spot)
            if goal == "any":
                model.scip.setParam("limits/solutions", 1)
            elif goal != "partial" and board.complete():
                model.start_from(board.best_routes())
            bound = self._optimize(model, raises_bound=goal == "shortest" and grid.proves)
            self.has_finished = model.scip.getStatus() in ("optimal", "infeasible")
            if not model.scip.getNSols():
                return bound
            flows = model.calmest_flows()
            offer_flows(board, grid, flows)
            found = [spot for spot in ghosts(board.network, flows) if spot not in spots]
            if not found:
                return bound
            spots += found
            self.has_finished = False
        return 0.0

    def _optimize(self, model: TimeExpandedModel, *, raises_bound: bool) -> float:
        board = self.board
        return optimize(
            model.scip,
            board,
            self.stop_at - board.elapsed(),
            lambda solution: offer_flows(board, model.grid, model.flows(solution)),
            board.raise_bound if raises_bound else None,
        )


def _fitting(grid: Grid) -> Grid:
    """The grid in the form whose plans fit the real night."""
    return grid if grid.rounding == "exact" else replace(grid, rounding="up")
