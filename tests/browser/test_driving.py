"""A driver's phone and the planner's screens, through a night."""

import json
import urllib.request
from dataclasses import replace

from playwright.sync_api import expect

import relocation_core as core
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.sheets import sheets_html
from relocation_core.service.dispatch import Dispatch
from tests.browser import driving
from tests.browser.accessibility import cut_labels, violations, violations_in_both_themes
from tests.browser.driving import open_tab, press, settle
from tests.nights import TRICKY_NAMES, closing_night, relay_night, timed
from tests.reporting.outings import DATE, RELAY_ROUTES

# Chromium's offline mode lapses for a moment in a reload, which lets a request through.
NO_SIGNAL = """const fetchOnline = fetch;
window.fetch = (...args) => sessionStorage.noSignal ? Promise.reject(new TypeError()) : fetchOnline(...args);"""


def relay():
    night = core.load_sample("relay")
    noted = [replace(station, note=TRICKY_NAMES[1]) for station in night.stations]
    night = night.replace(stations=noted, date=DATE)
    return night, timed(night, RELAY_ROUTES, fingerprint=night.fingerprint)


def test_a_short_pickup_with_no_signal_leads_to_a_revised_tour_with_the_right_load(browser, page, server):
    desk = server.desk_of(*relay())
    page.goto(server.address(desk, "Plan"))
    open_tab(page, "Live")
    press(page, "Give the drivers their links")
    phone = driving.new_page(
        browser, outside := [], viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True
    )
    phone.add_init_script(NO_SIGNAL)
    phone.goto(Dispatch(desk).links(server.url)[2])
    expect(phone.locator("#card")).to_contain_text("Old Town Take 2 cars Afterwards 1 should stand there.")
    expect(phone.locator("#note")).to_have_text(TRICKY_NAMES[1])
    assert violations(phone) + cut_labels(phone) == []
    phone.evaluate("navigator.serviceWorker.ready")

    phone.evaluate("sessionStorage.noSignal = 1")
    phone.context.set_offline(True)
    for button in ("Skipped", "Undo", "Another number", "One fewer", "Send"):
        phone.get_by_role("button", name=button, exact=True).tap()
    phone.reload()
    expect(phone.get_by_text("No signal: 3 reports kept")).to_be_visible()
    expect(phone.locator("#card")).to_contain_text("Market Drop 1 car 2 were planned.")
    assert Dispatch(desk).heard == 0

    phone.evaluate("delete sessionStorage.noSignal")
    phone.context.set_offline(False)
    expect(phone.get_by_text("All sent")).to_be_visible()
    assert [report.took for report in Dispatch(desk).logbook().reports] == [0, None, 1]
    expect(page.get_by_text("Driver 2 will have only 1 of the 2 cars to drop at Market")).to_be_visible()
    settle(page)
    assert violations_in_both_themes(page) == []
    press(page, "Re-plan from now")
    expect(page.get_by_label("Cars aboard")).to_have_value("1")
    page.get_by_role("dialog").get_by_role("button", name="Re-plan").click()
    expect(page.get_by_text("Revision 1, from 22:15")).to_be_visible()

    expect(phone.get_by_role("alert")).to_contain_text("Revision 1: Changed. 1 aboard instead of 2")
    expect(phone.locator("#done")).to_be_hidden()
    phone.get_by_role("button", name="Got it").tap()
    expect(phone.locator("#after")).to_contain_text("You have 1 car aboard.")
    assert (desk.night.draft.driver(2).load, desk.night.draft.station("old-town").start, outside) == (1, 2, [])
    phone.context.close()


def test_a_phone_tells_of_the_closing_the_wait_and_the_break(page, server):
    page.goto(Dispatch(server.desk_of(*closing_night())).hand_out().links(server.url)[1])
    expect(page.locator("#before")).to_have_text("Mall: wait until 23:16, since Market opens at 00:20.")
    expect(page.locator("#card")).to_contain_text("A break comes after this stop. Level -2 Closes 23:30.")
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#before.break")).to_contain_text("23:20 Mall: break of 30 min")
    page.get_by_text("All 2 stops").click()
    expect(page.locator("#list li").nth(1)).to_contain_text("break of 30 min")
    expect(page.locator("#night")).to_contain_text("Longest stretch of work: 21:40 to 23:20")


def test_a_downloaded_sheet_keeps_its_ticks(page, tmp_path):
    (sheet := tmp_path / "sheets.html").write_text(sheets_html(checked_plan(*relay_night())))
    page.goto(sheet.as_uri())
    page.get_by_role("checkbox").nth(1).check()
    page.goto("about:blank")
    page.goto(sheet.as_uri())
    assert [row for row, box in enumerate(page.get_by_role("checkbox").all()) if box.is_checked()] == [1]


def test_a_killed_server_loses_no_report_that_it_has_acknowledged_also_under_a_base_path(tmp_path):
    with driving.Server(tmp_path, {"STREAMLIT_SERVER_BASE_URL_PATH": "planner"}) as own:
        desk = own.desk_of(*relay())
        link = Dispatch(desk).hand_out().links(f"{own.url}/planner")[1]
        stops = json.load(urllib.request.urlopen(f"{link}/tour"))["stops"]
        for stop in stops:
            body = json.dumps({"id": stop["id"], "stop": stop["id"], "took": stop["take"]}).encode()
            assert urllib.request.urlopen(f"{link}/reports", body).status == 200
        own.process.kill()
    assert [report.took for report in Dispatch(desk).logbook().reports] == [1, 2, -3, 3, -1, -2]
