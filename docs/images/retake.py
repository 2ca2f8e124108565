"""Take the manual's screenshots again: `python -m docs.images.retake`."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from relocation_core.formats.samples import load_sample
from relocation_core.service.dispatch import Dispatch
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.solving import solve
from tests.browser import driving
from tests.browser.driving import click, open_tab, press, station_pixel, visit

SIDEBAR, WIDTH = 220, 1366


def keep(page: Page, name: str, *, height: int = 768, left: int = SIDEBAR) -> None:
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(WIDTH - 5, 760)
    page.wait_for_timeout(1500)
    path = Path(__file__).with_name(f"{name}.png")
    page.screenshot(path=path, clip={"x": left, "y": 0, "width": WIDTH - left, "height": height})


def take_all(page: Page, server: driving.Server) -> None:
    town, relay = map(load_sample, ("clermont-ferrand", "relay"))
    page.goto(server.url_of(town))
    press(page, "Make this mine")
    visit(page, "Stations")
    click(page, *station_pixel(page, max(town.stations, key=lambda station: station.surplus).id))
    keep(page, "stations")
    visit(page, "Solve")
    press(page, "Solve")
    page.get_by_role("button", name="Open the plan").wait_for()
    keep(page, "solve", height=600)
    press(page, "Open the plan")
    keep(page, "plan", left=0, height=738)
    visit(page, "Present")
    page.frame_locator("iframe").locator("#scrub").fill("450")
    keep(page, "present")

    page.goto(server.url_of(relay, solve(relay, SolveOptions(method="liftflow"))))
    press(page, "Make this mine")
    visit(page, "Plan")
    open_tab(page, "Gantt chart")
    press(page, "at Bridge")
    page.wait_for_timeout(1500)
    page.get_by_role("dialog").screenshot(path=Path(__file__).with_name("wait.png"))

    desk = server.desk_of(relay, solve(relay, SolveOptions(method="liftflow")))
    phone = page.context.new_page()
    phone.set_viewport_size({"width": 360, "height": 640})
    phone.goto(Dispatch(desk).hand_out().links(server.url)[1])
    phone.locator("#done").click()
    phone.wait_for_timeout(1000)
    phone.screenshot(path=Path(__file__).with_name("phone.png"))
    phone.close()


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        driving.Server(Path(home)) as server,
        sync_playwright() as playwright,
        driving.launch(playwright) as browser,
    ):
        take_all(driving.new_page(browser), server)
