"""The operator's settings for background work, read from the environment."""

import os

from relocation_core.model.errors import InputError
from relocation_core.model.values import shown


def cores() -> int:
    """How many cores solves may use in all: CONVOY_PLANNER_CORES, else all that this process may run on."""
    given = os.environ.get("CONVOY_PLANNER_CORES", "").strip()
    if not given:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not (given.isdecimal() and len(given) <= 4 and 1 <= int(given) <= 1024):
        raise InputError(f"CONVOY_PLANNER_CORES is {shown(given)}. Use a whole number from 1 to 1,024, or unset it.")
    return int(given)


def scheduler() -> str | None:
    """The address of the Dask scheduler that runs sweeps: CONVOY_PLANNER_SCHEDULER."""
    return os.environ.get("CONVOY_PLANNER_SCHEDULER", "").strip() or None
