"""`relocate app`: open the dashboard."""

import argparse
import os
import subprocess
import sys

from relocation_core.formats.samples import dashboard_folder
from relocation_core.model.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="port to serve on (default: 8501, or the next free one)")
    parser.add_argument("--address", default="127.0.0.1", help="address to bind (default: this machine only)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 < args.port < 65536:
        raise InputError(f"--port is {args.port}. Use a number from 1 to 65535.")
    command = streamlit_command(args.port, address=args.address, headless=args.no_browser)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that ending this process ends the server
    return subprocess.call(command)


def streamlit_command(port: int | None = None, *, address: str = "127.0.0.1", headless: bool = True) -> list[str]:
    """The command line that serves the dashboard without asking or telling any outside host."""
    settings = {
        "server.address": address,
        "server.showEmailPrompt": "false",
        "browser.gatherUsageStats": "false",
        "client.showSidebarNavigation": "false",
        **({"server.headless": "true"} if headless else {}),
        **({"server.port": str(port)} if port else {}),
    }
    flags = [f"--{key}={value}" for key, value in settings.items()]
    return [sys.executable, "-m", "streamlit", "run", str(dashboard_folder() / "app.py"), *flags]
