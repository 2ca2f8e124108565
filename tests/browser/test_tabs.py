"""Two tabs, and two visitors."""

import psutil
from playwright.sync_api import expect

from relocation_core.formats.samples import load_sample
from tests.browser.driving import Server, new_page, new_tab, press, settle, type_in_table, visit
from tests.editing.test_tonight import street


def test_two_tabs_edit_what_each_shows_and_lose_nothing(page, server):
    desk = server.desk_of(street())
    for tab in (first := page, second := new_tab(page.context)):
        tab.goto(server.address(desk, "Stations"))
        settle(tab)
    type_in_table(second, 1, "Abbey")
    type_in_table(second, 2, "Bridge")
    visit(second, "Start")
    press(second, "Village")
    type_in_table(first, 3, "Castle")
    type_in_table(first, 4, "Dock")
    assert [s.name for s in desk.night.draft.stations[1:5]] == ["Abbey", "Bridge", "Castle", "Dock"]
    assert desk.workspace.store.nights.load(desk.workspace.last_opened()).scenario == load_sample("village")
    first.reload()
    expect(first.get_by_role("heading", name="5 stations")).to_be_visible()


def test_a_colleague_s_link_does_not_become_the_visitor_s_workspace_unless_they_say_so(browser, page, server):
    def bare_address_leads_to(tab):
        tab.goto(server.url)
        settle(tab)
        return tab.url.split("w=")[1][:32]

    desk = server.desk_of(street())
    page.goto(server.address(desk))
    expect(page.locator(".st-key-guest")).to_contain_text("A link has led you")
    own = bare_address_leads_to(page)
    assert desk.workspace.id != own == bare_address_leads_to(page)
    expect(page.locator(".st-key-guest")).to_have_count(0)
    visit(page, "Saved")
    press(page, "New workspace")
    press(page, "Start a new one")
    assert bare_address_leads_to(page) not in (own, desk.workspace.id)

    other = new_page(browser)
    other.goto(server.address(desk))
    press(other, "Make this mine")
    assert bare_address_leads_to(other) == desk.workspace.id
    other.context.close()


def test_closed_tabs_give_their_open_files_back(browser, tmp_path):
    with Server(tmp_path, {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}) as server:
        counts = []
        for _ in range(8):
            tab = new_page(browser)
            tab.goto(f"{server.url}/Saved")
            settle(tab)
            counts.append(psutil.Process(server.process.pid).num_fds())
            tab.context.close()
    assert min(counts[-3:]) <= counts[0] + 6  # three for each tab, if they were kept
