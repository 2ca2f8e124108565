"""Say, before anything is installed, if the dependencies have no wheels for this Python. Any Python 3 can run this."""

import platform
import sys
import sysconfig


def problem(version: "tuple[int, int]", system: str) -> str:
    """`system` is named as for wheels, such as "win-arm64"."""
    if system == "win-arm64":
        return "SCIP and PyArrow have no builds for Windows on Arm. Install the x64 Python, which Windows runs too."
    newest = (3, 13) if system == "macosx-x86_64" else (3, 15)
    if not (3, 11) <= version <= newest:
        return "This machine needs Python 3.11 to 3." + str(newest[1]) + ". Try: make run PYTHON=python3.13"
    return ""


if __name__ == "__main__":
    here = "macosx-" + platform.machine() if sys.platform == "darwin" else sysconfig.get_platform()
    sys.exit(problem(sys.version_info[:2], here) or None)
