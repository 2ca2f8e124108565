"""A plain subprocess that runs calls for its parent, and ends when the parent does, however that ends.

Both sides send pickles: the parent down the child's standard input, the child up its standard output.
A called function takes the keywords `on_progress` and `should_stop`, as `solve` does.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pkgutil import resolve_name
from typing import IO, Any, Self

import psutil

from relocation_core.model.errors import InputError
from relocation_core.processes.launching import python_module

STOP_GRACE = 4.0  # seconds that a call has to answer a stop before its process is ended
_POLL = 0.05


class WorkerLost(RuntimeError):
    """A call ended with no result: its process was killed, or it failed."""


class Worker:
    """One call at a time. The process stays loaded between calls; `close` ends it and all that it started."""

    def __init__(self) -> None:
        self._process = python_module(__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.pid = self._process.pid
        self._family: set[psutil.Process] = set()
        self._answers: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._closed = False
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(
        self,
        function: str,
        *arguments: Any,
        on_progress: Callable[[Any], None] = lambda _: None,
        should_stop: Callable[[], bool] = lambda: False,
        grace: float = STOP_GRACE,
    ) -> Any:
        """Run "module:function". Raises its InputError, or WorkerLost."""
        self._send((function, arguments))
        stopped = None
        while stopped is None or time.monotonic() < stopped + grace:
            if stopped is None and should_stop():
                stopped = time.monotonic()
                self._send(None)
            try:
                kind, content = self._answers.get(timeout=_POLL)
            except queue.Empty:
                continue
            if kind == "result":
                return content
            if kind == "refused":
                raise InputError(*content)
            if kind == "lost":
                raise WorkerLost(content)
            if sys.platform == "win32":  # which has no process groups
                self._note_family()
            on_progress(content)
        self.close()
        raise WorkerLost("did not answer in time and was ended")

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._note_family()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)  # reaches the children of a worker that is already dead
        self._process.kill()
        for relative in self._family:
            with suppress(psutil.Error):
                relative.kill()
        self._process.wait()
        with suppress(OSError):
            _pipe(self._process.stdin).close()

    def _note_family(self) -> None:
        with suppress(psutil.Error):
            self._family.update(psutil.Process(self.pid).children(recursive=True))

    def _send(self, message: Any) -> None:
        with suppress(OSError, ValueError):  # the listener reports a dead process
            _write(_pipe(self._process.stdin), message)

    def _listen(self) -> None:
        with _pipe(self._process.stdout) as answers, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(("lost", "was ended from outside, perhaps for lack of memory"))


def _pipe(pipe: IO[bytes] | None) -> IO[bytes]:
    assert pipe is not None
    return pipe


def _write(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    # The pipes move to descriptors that no child inherits, and that no library prints to.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.Queue[tuple[str, tuple[Any, ...], threading.Event]] = queue.Queue()
    lock = threading.Lock()

    def answer(kind: str, content: Any) -> None:
        with lock, suppress(OSError):  # with the parent gone, the other thread is about to end the process
            _write(answers, (kind, content))

    threading.Thread(target=_take_orders, args=(orders, calls), daemon=True).start()
    while True:
        function, arguments, stop = calls.get()
        try:
            call = resolve_name(function)
            answer("result", call(*arguments, on_progress=lambda news: answer("news", news), should_stop=stop.is_set))
        except InputError as error:
            answer("refused", error.problems)
        except Exception as error:
            traceback.print_exc()
            answer("lost", "ran out of memory" if isinstance(error, MemoryError) else "failed (see the server's log)")


def _take_orders(orders: IO[bytes], calls: queue.Queue[tuple[str, tuple[Any, ...], threading.Event]]) -> None:
    """The pipe closes when the parent ends, even if it is killed."""
    stop = threading.Event()
    try:
        while True:
            if (order := pickle.load(orders)) is None:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((order[0], order[1], stop))
    finally:
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        os._exit(0)


if __name__ == "__main__":
    _serve()
