"""What a schedule is made of, and how it is run."""

import inspect
import math
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import NamedTuple

import psutil

from relocation_core.solvers.board import Board
from relocation_core.solvers.paying import PayingBoard
from relocation_core.solvers.runtime.isolation import run_isolated
from relocation_core.solvers.runtime.kernel_cache import GROUPS, is_compiled
from relocation_core.solvers.runtime.waiting import wait_for_kernels

_NAMES = {"bounds": "proof of the gap", "liftflow": "flow model", "ten": "time-expanded model", "reopt": "pairing"}


class Step(NamedTuple):
    """If the night has so many `stations` and `when` holds, the `part` gets a `share` of the time that is left.

    That is the time of the steps that it is one of. If it `is_last`, those after it are then left out.
    A part that is named is a function of the board and its seconds, and perhaps of the `core` that it runs on.
    """

    part: "Part"
    share: float | Callable[[Board], float] = 1.0
    stations: range | None = None
    when: Callable[[Board], bool] | None = None
    is_last: bool = False

    def is_due(self, board: Board) -> bool:
        return (self.stations is None or board.network.size in self.stations) and (not self.when or self.when(board))


Steps = tuple[Step, ...]


def run(steps: Steps, board: Board, seconds: float = math.inf, core: int = 0) -> None:
    """The first step runs even if the time is up, so that the shortest limit still gives a plan."""
    stop_at = board.elapsed() + min(seconds, board.remaining())
    for step in steps if board.network.teams else ():
        if step.is_due(board):
            share = step.share(board) if callable(step.share) else step.share
            _run_part(step.part, board, share * max(0.0, stop_at - board.elapsed()), core)
            if step.is_last:
                return
        if board.is_over() or board.elapsed() >= stop_at:
            return


def _run_part(part: "Part", board: Board, seconds: float, core: int) -> None:
    if isinstance(part, tuple):
        run(part, board, seconds, core)
    elif isinstance(part, str):
        with noting_failure(board, _NAMES.get(part.split(".")[0], "search")):
            function = resolve_name(f"{__package__}.{part}")
            function(board, seconds, **({"core": core} if "core" in inspect.signature(function).parameters else {}))
    else:
        with noting_failure(board, "compiler" if isinstance(part, WaitForKernels) else "solver"):
            part.run(board, seconds, core)


@dataclass(frozen=True)
class Apart:
    """Steps for a child process. If the kernels are compiled in memory only, they stay in this one."""

    steps: Steps

    def run(self, board: Board, seconds: float, core: int) -> None:
        if is_compiled(["bounds"]):
            run_isolated(partial(run, self.steps, seconds=seconds, core=core), board, seconds)
        else:
            run(self.steps, board, seconds, core)


@dataclass(frozen=True)
class SideBySide:
    """What the first core does, the second, and each further one."""

    first: Steps | Apart
    second: Steps | Apart
    further: Steps = ()

    def run(self, board: Board, seconds: float, core: int) -> None:
        parts = [self.first, self.second, *[self.further] * (cores_of(board) - 2 if self.further else 0)]
        threads = [
            threading.Thread(target=_run_part, args=(part, board, seconds, core + number), daemon=True)
            for number, part in enumerate(parts)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()


@dataclass(frozen=True)
class WaitForKernels:
    """If they have yet to be compiled, a second core runs the steps `meanwhile`, which need only the bounds'."""

    groups: Sequence[str] = GROUPS
    meanwhile: Steps = ()

    def run(self, board: Board, seconds: float, core: int) -> None:
        steps = tuple(step for step in self.meanwhile if step.is_due(board) and cores_of(board) > 1)
        wait_for_kernels(board, self.groups, partial(run, steps) if steps else None)


@dataclass(frozen=True)
class OnWhatPays:
    """Steps for the lowest cost, on the work that the relaxation of the best value has chosen."""

    steps: Steps

    def run(self, board: Board, seconds: float, core: int) -> None:
        # With nothing to move, a driver underway may still need a place for their load.
        if board.relaxation and ((paying := PayingBoard(board)).network.surplus.any() or board.best is None):
            run(self.steps, paying, seconds, core)


Part = str | Steps | Apart | SideBySide | WaitForKernels | OnWhatPays


def cores_of(board: Board) -> int:
    process = psutil.Process()
    usable = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1
    return 1 if board.options.steps and board.options.method == "auto" else board.options.workers or usable


@contextmanager
def noting_failure(board: Board, name: str) -> Iterator[None]:
    """A part that fails is logged and becomes a note, and the others go on."""
    try:
        yield
    except Exception as error:
        board.fail(f"The {name} failed ({str(error) or type(error).__name__}).", traceback.format_exc())
