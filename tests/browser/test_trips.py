"""From a station list and its trips to what each driver buys."""

from playwright.sync_api import expect

from tests.browser.driving import enter, settle, visit
from tests.browser.test_import import press, shows, upload

STATIONS = (
    "id,name,lat,lon,capacity,bikes\nh,Hill,45.78,3.08,10,0\nv,Valley <b>,45.77,3.09,10,10\nq,Quiet,45.77,3.08,10,5"
)
TRIPS = "started_at,ended_at,start_station_id,end_station_id\n" + "".join(
    f"2025-03-{day:02} 08:{minute:02},2025-03-{day:02} 08:{minute + 9},h,v\n"
    for day in range(3, 24)
    for minute in range(10, 16)
)


def test_stations_and_trips_lead_to_the_driver_chart(server, page):
    page.goto(f"{server.url}/Import")
    upload(page, **{"stations.csv": STATIONS})
    press(page, "Use these stations")
    rule = page.locator(".st-key-from_trips")
    expect(rule).to_be_visible()
    settle(page)
    rule.locator("input[type=file]").set_input_files(
        {"name": "trips.csv", "mimeType": "text/csv", "buffer": TRIPS.encode()}
    )
    shows(page, "Back-test on your last 5 weekdays")
    shows(page, "the proportional rule holds at 1 station: Quiet.")
    expect(rule.get_by_test_id("stPlotlyChart")).to_have_count(2)
    settle(page)
    rule.get_by_role("button", name="Use", exact=True).click()
    expect(rule.get_by_role("button", name="In use")).to_be_visible()

    visit(page, "What if")
    page.get_by_role("textbox", name="Drivers (k)").fill("1-2")
    page.get_by_role("spinbutton", name="Time limit, seconds").fill("3")
    press(page, "Run sweep")
    shows(page, "about 12 customers turned away if nobody drives. The first driver saves about 12 customers a day.")
    expect(page.get_by_role("button", name="Run sweep")).to_be_visible()
    settle(page)
    expect(page.get_by_text("Back-test on")).to_have_count(0)
    page.get_by_text("More charts").click()
    expect(page.locator(".st-key-customers .textpoint").first).to_contain_text("12")
    settle(page)
    enter(page, "Value of a customer", 1)
    shows(page, "Out of date")
    press(page, "Run sweep")
    shows(page, "Lowest net cost:")
    expect(page.get_by_role("button", name="Run sweep")).to_be_visible()
    press(page, "See the back-test")
    shows(page, "Back-test on your last 5 weekdays")
