"""The wheel works away from the checkout."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder with the package alone. Its dependencies are those of the tests."""
    folder = tmp_path_factory.mktemp("installed")
    flags = [
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        "--disable-pip-version-check",
    ]
    subprocess.run([sys.executable, "-m", "pip", "install", *flags, "--target", folder, ROOT], check=True)
    return folder


def relocate(installed, *words):
    command = shutil.which("relocate", path=installed / ("Scripts" if (installed / "Scripts").is_dir() else "bin"))
    environment = os.environ | {"PYTHONPATH": str(installed)}
    return subprocess.Popen([command, *words], cwd=installed, env=environment, stdout=subprocess.PIPE, text=True)


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.*") if "__pycache__" not in path.parts}


def test_every_file_of_the_product_is_installed(installed):
    package = installed / "relocation_core"
    assert files_in(ROOT / "relocation_core") <= files_in(package)
    for name in ("pages", "sample_data", ".streamlit"):
        assert files_in(ROOT / name) == files_in(package / "_dashboard" / name)


def test_a_sample_is_solved_and_checked(installed):
    with relocate(
        installed, "solve", "clermont-ferrand", "--method=reopt", "--time-limit=1", "--out=plan.json"
    ) as solve:
        assert "move 42 cars" in solve.stdout.read()
    with relocate(installed, "check", "clermont-ferrand", "plan.json") as check:
        assert check.stdout.read().startswith("The plan keeps every rule.")
    assert (solve.returncode, check.returncode) == (0, 0)


def test_the_dashboard_is_served(installed):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    opener, answer = urllib.request.build_opener(urllib.request.ProxyHandler({})), None
    with relocate(installed, "app", f"--port={port}", "--no-browser") as server:
        try:
            deadline = time.monotonic() + 90
            while answer is None and server.poll() is None and time.monotonic() < deadline:
                time.sleep(0.2)
                with suppress(OSError), opener.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5) as response:
                    answer = response.read()
        finally:
            server.kill()
    assert answer == b"ok"
