"""Start the dashboard and drive it in Chromium, on loopback only."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from playwright.sync_api import Browser, BrowserContext, Locator, Page, Playwright, Route, WebSocket
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft
from relocation_core.service.desk import Desk
from relocation_core.storage.store import open_store
from tests.desks import desk_of

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 45  # seconds
_QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
IS_AT_REST = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  return document.querySelector("[data-testid=stApp]")?.dataset.testScriptState === "notRunning"
    && document.querySelector(".st-key-navigation") !== null
    && !all("[data-stale=true], [data-testid=stSkeleton]").length
    && all("iframe[title$=st_folium]").every((frame) => frame.contentWindow.convoyView?.painting
      && frame.clientHeight > 0 && frame.contentWindow.convoyView.map.getSize().y > 0)
    && all("[data-testid=stPlotlyChart]").every((chart) => chart.querySelector(".main-svg"));
}"""
_STATION_PIXEL = """(id) => {
  const frame = document.querySelector("iframe[title$=st_folium]");
  const { at } = frame.contentWindow.convoyView.painting.stations.find(({ station }) => station.id === id);
  const { x, y } = frame.getBoundingClientRect();
  return [x + at.x + 1, y + at.y + 1];
}"""
_unanswered: WeakSet[Page] = WeakSet()  # tabs that have asked for a run of the script, and not heard of its end
_asked: WeakKeyDictionary[Page, int] = WeakKeyDictionary()  # how often each tab has asked for one


class Server:
    """A dashboard on a free port, with its data in `home` and no street tiles. It can be stopped and started again."""

    def __init__(self, home: Path, env: Mapping[str, str] | None = None) -> None:
        self.home = home
        self.env = {"CONVOY_PLANNER_HOME": str(home), "CONVOY_PLANNER_TILES": "off", **(env or {})}
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = home / "server.log"

    def start(self) -> "Server":
        self.home.mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "streamlit", "run", "app.py", f"--server.port={self.port}"]
        command += ["--server.headless=true", "--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(command, cwd=ROOT, env=os.environ | self.env, stdout=log, stderr=log)
        deadline = time.monotonic() + 90
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1):
                return self
            time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        self.process.kill()
        self.process.wait()

    def desk_of(self, draft: Draft, plan: Plan | None = None) -> Desk:
        """A new workspace that holds `draft`, with `plan` as its plan."""
        return desk_of(draft, plan, open_store(self.home))

    def address(self, desk: Desk, screen: str = "") -> str:
        return f"{self.url}/{screen}?w={desk.workspace.id}"

    def url_of(self, draft: Draft, plan: Plan | None = None) -> str:
        return self.address(self.desk_of(draft, plan))

    def __enter__(self) -> "Server":
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()


def find_chromium() -> str | None:
    """The headless shell comes first: it opens a tab with much less work."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, (os.environ.get("CONVOY_PLANNER_CHROMIUM", ""), *names))), None)


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET_CHROMIUM)


def new_page(browser: Browser, outside: list[str] | None = None, **options: Any) -> Page:
    """A new visitor's tab. Requests that would leave this machine are aborted, and noted in `outside`."""

    def refuse(route: Route) -> None:
        if outside is not None:
            outside.append(route.request.url)
        route.abort()

    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
    context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    context.set_default_timeout(PATIENCE * 1000)
    return new_tab(context)


def new_tab(context: BrowserContext) -> Page:
    page = context.new_page()
    _asked[page] = 0
    page.on("websocket", lambda connection: _follow_runs(page, connection))
    return page


def _follow_runs(page: Page, connection: WebSocket) -> None:
    """The screen looks at rest until the server begins a run, which on a busy machine outlasts any pause."""

    def sent(frame: Any) -> None:
        if BackMsg.FromString(frame).HasField("rerun_script"):
            _unanswered.add(page)
            _asked[page] += 1

    def received(frame: Any) -> None:
        message = ForwardMsg.FromString(frame)
        if message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            _unanswered.discard(page)

    connection.on("framesent", sent)
    connection.on("framereceived", received)
    connection.on("close", lambda _: _unanswered.discard(page))


def settle(page: Page) -> None:
    """Wait until the server has answered every action, and the screen has been drawn."""
    page.wait_for_function(IS_AT_REST)
    page.wait_for_timeout(150)
    deadline = time.monotonic() + PATIENCE
    while page in _unanswered:
        if time.monotonic() > deadline:
            raise TimeoutError(f"The server did not answer within {PATIENCE} s.")
        page.wait_for_timeout(20)
    page.wait_for_function(IS_AT_REST)


def visit(page: Page, screen: str) -> None:
    """Go to a screen by its link in the sidebar, which keeps the workspace."""
    link_to(page, screen).click()
    page.wait_for_function("title => document.title.startsWith(title)", arg=screen[:4])
    settle(page)


def link_to(page: Page, screen: str) -> Locator:
    return page.locator(".st-key-navigation a").filter(has=page.get_by_text(screen, exact=True))


def station_pixel(page: Page, station_id: str) -> tuple[float, float]:
    """Where in the window the first map shows a station."""
    return tuple(page.evaluate(_STATION_PIXEL, station_id))


def press(page: Page, button: str) -> None:
    target = page.get_by_role("button", name=button)
    if target.get_attribute("aria-haspopup"):  # opens without the server
        target.click()
        settle(page)
    else:
        answered(page, target.click)


def click(page: Page, x: float, y: float) -> None:
    answered(page, lambda: page.mouse.click(x, y))


def enter(page: Page, label: str, value: object) -> None:
    page.get_by_label(label, exact=True).fill(str(value))
    answered(page, lambda: page.keyboard.press("Enter"))


def choose(page: Page, label: str, option: str) -> None:
    page.get_by_role("combobox", name=label).click()
    page.keyboard.type(option)
    answered(page, page.get_by_role("option", name=option).first.click)


def open_tab(page: Page, name: str) -> None:
    page.get_by_role("tab", name=name).click()
    settle(page)


def type_in_table(page: Page, row: int, text: str) -> None:
    """Into the first column of the screen's editable table. Rows count from 0."""
    page.get_by_test_id("stDataFrame").dblclick(position={"x": 120, "y": 53 + 35 * row})
    page.locator(".gdg-input").fill(text)
    answered(page, lambda: page.keyboard.press("Enter"))


def answered(page: Page, act: Callable[[], object]) -> None:
    """Do something that asks the server for a run of the script, and wait until that has been drawn."""
    before, deadline = _asked[page], time.monotonic() + PATIENCE
    act()
    while _asked[page] == before:
        if time.monotonic() > deadline:
            raise TimeoutError("The action never reached the server.")
        page.wait_for_timeout(20)
    settle(page)
