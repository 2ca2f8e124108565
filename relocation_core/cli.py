"""The `relocate` command."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from relocation_core.model.errors import InputError, InputWarning

# Command → (module in `commands`, help). A module is imported only when its command runs.
_COMMANDS = {
    "app": ("app", "open the dashboard"),
    "solve": ("solve", "plan a scenario"),
    "replan": ("replan", "plan the rest of a night after a mishap"),
    "system": ("system", "save a scenario as a system, to be planned night after night"),
    "night": ("night", "plan a saved system's night, list its nights, or report on one"),
    "check": ("check", "judge a plan against its scenario"),
    "import": ("importing", "make a scenario from a feed or a spreadsheet"),
    "sweep": ("sweep", "find out how many drivers are needed"),
    "season": ("season", "find out how many drivers are worth hiring, by playing real days"),
    "export": ("export", "write a plan as sheets, map data or a report"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 when done, 1 for no complete plan or a faulty one, 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows is cp1252, which cannot spell every name
        sys.stdout.reconfigure(errors="backslashreplace")
    if argv is None:
        atexit.register(gc.freeze)  # or Python would search the compiler's many objects once more, for seconds if busy
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="relocate", description="Plan the nightly relocation of shared vehicles.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module_name, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if words[:1] == [name]:
            module = import_module(f"relocation_core.commands.{module_name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        with _printing_notices():
            return int(args.run(args))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


@contextmanager
def _printing_notices() -> Iterator[None]:
    """A warning about the input is a plain sentence on standard error, without Python's file and line."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is InputWarning:
            print(message, file=sys.stderr)
        else:
            usual(message, category, *where)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield
