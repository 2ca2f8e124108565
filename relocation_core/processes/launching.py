"""Start a module of this package as a process of its own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any


def python_module(module: str, *arguments: str, **streams: Any) -> subprocess.Popen[bytes]:
    """The child finds this very copy of the package, keeps to one core, and does not hear the terminal's Ctrl-C."""
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, env=environment, start_new_session=True, **streams)
