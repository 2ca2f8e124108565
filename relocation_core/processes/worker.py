"""A plain subprocess that runs calls for its parent, and ends when the parent does, however that ends.

Unlike one from `multiprocessing`, it does not run the parent's script again. Both sides send pickles down a pipe.
Threads do all reading and writing, so that a frozen child never blocks the caller.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self

import psutil

from relocation_core.model.errors import InputError

STOP_GRACE = 4.0  # seconds that a call has to answer a stop before its process is ended
_POLL = 0.02


class WorkerLost(RuntimeError):
    """A call ended with no result: its process was killed, or it failed."""


class Worker:
    """One call at a time. The process stays loaded between calls; `close` ends it and all that it started.

    It finds this very copy of the package, keeps to one core, and does not hear the terminal's Ctrl-C.
    """

    def __init__(self, *, quiet: bool = False) -> None:
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__package__}.child import serve; serve()"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        )
        self.pid, self._closed = self._process.pid, False
        self._orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True)
        self._listener.start()
        threading.Thread(target=self._speak, args=(self._process.stdin,), daemon=True).start()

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
        """Run "module:function", which takes the same two callbacks. Raises its InputError, or WorkerLost."""
        self._send("call", (function, arguments))
        deadline, loss = math.inf, "ended unexpectedly, perhaps for lack of memory"
        while True:
            if deadline == math.inf and should_stop():
                deadline = time.monotonic() + grace
                self._send("stop", None)
            if time.monotonic() >= deadline:
                loss = "did not answer in time and was ended"
                self.close()
            is_gone = self._closed or not self._listener.is_alive()  # what it has sent is still heard
            try:
                kind, content = self._answers.get(block=not is_gone, timeout=_POLL)
            except queue.Empty:
                if is_gone:
                    raise WorkerLost(loss) from None
                continue
            if kind == "result":
                return content
            if kind != "news":
                raise InputError(*content) if kind == "refused" else WorkerLost(content)
            on_progress(content)

    def tell(self, news: Any) -> None:
        """Put something in `child.inbox`, for the running call to read."""
        self._send("news", news)

    def close(self) -> None:
        if self._closed:
            return
        self._closed, family = True, []
        with suppress(psutil.Error):
            family = psutil.Process(self.pid).children(recursive=True)
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)  # reaches the children of a worker that is already dead
        self._process.kill()
        for relative in family:
            with suppress(psutil.Error):
                relative.kill()
        self._orders.put(b"")
        with suppress(subprocess.TimeoutExpired):
            self._listener.join(STOP_GRACE)
            self._process.wait(STOP_GRACE)

    def _send(self, kind: str, content: Any) -> None:
        self._orders.put(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))

    def _speak(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while order := self._orders.get():
                pipe.write(order)
                pipe.flush()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):  # killed, perhaps in mid-sentence
            while True:
                self._answers.put(pickle.load(pipe))
