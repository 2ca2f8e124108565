"""Remember what was built from large immutable objects, without hashing them on every rerun."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_KEPT = 8


def by_identity(build: Callable[P, R]) -> Callable[P, R]:
    """Cache the last few results. Text, numbers and small collections of them match by value, all else by identity."""
    results: OrderedDict[Hashable, tuple[R, object]] = OrderedDict()
    lock = threading.Lock()

    @functools.wraps(build)
    def cached(*args: P.args, **kwargs: P.kwargs) -> R:
        key = (*map(_key, args), *((name, _key(value)) for name, value in kwargs.items()))
        with lock:
            if key in results:
                results.move_to_end(key)
                return results[key][0]
        result = build(*args, **kwargs)
        with lock:
            results[key] = (result, (args, kwargs))  # holding the arguments keeps their ids from being reused
            if len(results) > _KEPT:
                results.popitem(last=False)
        return result

    return cached


def _key(value: object) -> Hashable:
    names = isinstance(value, tuple) and all(isinstance(item, str) for item in value)
    return value if names or isinstance(value, str | int | float | frozenset) else (id(value),)
