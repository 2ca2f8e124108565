"""A Worker's own side of the pipes."""

import os
import pickle
import queue
import threading
import traceback
from contextlib import suppress
from pkgutil import resolve_name
from typing import IO, Any

from relocation_core.model.errors import InputError

inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()  # from `Worker.tell`
_calls: queue.SimpleQueue[tuple[Any, threading.Event]] = queue.SimpleQueue()


def serve() -> None:
    # The pipes move to descriptors that no child inherits and no library touches. On Windows, importing NumPy hangs
    # while a thread reads standard input (numpy issue 24290).
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lock = threading.Lock()

    def answer(kind: str, content: Any) -> None:
        with lock, suppress(OSError):  # with the parent gone, the other thread is about to end the process
            answers.write(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))
            answers.flush()

    threading.Thread(target=_take_orders, args=(orders,), daemon=True).start()
    while True:
        (function, arguments), stop = _calls.get()
        try:
            call = resolve_name(function)
            answer("result", call(*arguments, on_progress=lambda news: answer("news", news), should_stop=stop.is_set))
        except InputError as error:
            answer("refused", error.problems)
        except Exception as error:
            traceback.print_exc()
            answer("lost", "ran out of memory" if isinstance(error, MemoryError) else "failed (see the server's log)")


def _take_orders(orders: IO[bytes]) -> None:
    """The pipe closes when the parent ends, even if it is killed."""
    stop = threading.Event()
    try:
        while True:
            kind, content = pickle.load(orders)
            if kind == "call":
                _calls.put((content, stop := threading.Event()))
            elif kind == "stop":
                stop.set()
            else:
                inbox.put(content)
    finally:
        with suppress(Exception):
            import psutil  # only here, for a quick start

            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
        os._exit(0)
