"""Run a part of a solve in a process of its own, where a crash or an endless LP costs neither the plan nor the time.

The child has a Board of its own. Whatever it learns goes to the parent's, and the parent's best plan comes back.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from relocation_core.model.plan import Plan
from relocation_core.processes.launching import python_module
from relocation_core.solvers.board import Board

Part = Callable[[Board], None]

_SHARED = (
    *("consider", "hint", "keep_unrepaired"),
    *("raise_bound", "raise_finish_bound", "prove_impossible"),
    *("announce", "note", "halt"),
)


def run_isolated(part: Part, board: Board, seconds: float) -> None:
    """`part` must be picklable. It is ended after `seconds`, or when the board is over."""
    stop_at = board.elapsed() + seconds
    with python_module(__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        errors: list[str] = []
        listener = threading.Thread(target=_listen, args=(child.stdout, board, errors), daemon=True)
        informer = threading.Thread(target=_inform, args=(child, part, board), daemon=True)
        listener.start()
        informer.start()
        while listener.is_alive() and not board.is_over() and board.elapsed() < stop_at:
            listener.join(0.02)
        has_ended = not listener.is_alive()
        child.kill()
        listener.join()
        informer.join()
    if has_ended and errors != ["done"]:
        raise RuntimeError(errors[0] if errors else "its process ended unexpectedly")


def _listen(stream: IO[bytes], board: Board, endings: list[str]) -> None:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):  # killed, perhaps in mid-sentence
        while not endings:
            name, arguments = pickle.load(stream)
            if name in _SHARED:
                getattr(board, name)(*arguments)
            else:
                endings.append(name)


def _inform(child: subprocess.Popen[bytes], part: Part, board: Board) -> None:
    assert child.stdin is not None
    with contextlib.suppress(OSError), child.stdin:
        told = board.best
        state = {key: getattr(board, key) for key in ("bound", "finish_bound", "impossible")} | {"best": told}
        _send(child.stdin, (part, board.scenario, board.options, time.time() - board.elapsed(), state))
        while child.poll() is None:
            if board.best is not told:
                _send(child.stdin, told := board.best)
            time.sleep(0.02)


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _serve() -> None:
    """The child's side."""
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # SCIP prints its errors
    part, scenario, options, started, state = pickle.load(sys.stdin.buffer)
    board = Board(scenario, options)
    board.set_elapsed(time.time() - started)
    vars(board).update(state)
    threading.Thread(target=_follow_parent, args=(board.consider,), daemon=True).start()
    for name in _SHARED:
        setattr(board, name, _shared(getattr(board, name), to_parent))
    try:
        part(board)
        _send(to_parent, ("done", ()))
    except Exception as error:
        _send(to_parent, (f"{type(error).__name__}: {error}", ()))
    os._exit(0)


def _shared(method: Callable[..., None], to_parent: IO[bytes]) -> Callable[..., None]:
    def call_on_both(*arguments: Any) -> None:
        method(*arguments)
        _send(to_parent, (method.__name__, arguments))

    return call_on_both


def _follow_parent(consider: Callable[[Plan], None]) -> None:
    try:
        while True:
            consider(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)  # the parent is gone


if __name__ == "__main__":
    _serve()
