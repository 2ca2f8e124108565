"""The player on an operator's night."""

import re

from playwright.sync_api import expect

from relocation_core import SolveOptions, load_sample, solve
from relocation_core.figures.playback import playback_html
from relocation_core.model.replay import replay
from tests.nights import bike_night


def test_drivers_keep_their_own_bases_times_and_loads_and_stand_still_while_handling(page):
    scenario, plan = bike_night()
    page.set_content(playback_html(scenario, plan.tours, replay(scenario, plan)))

    def at(minute, doing, road, off):
        page.locator("#scrub").fill(str(round(1000 * minute / plan.finish)))
        expect(page.locator(".driver span")).to_have_text(doing)
        assert (page.inner_text("#road"), page.inner_text("#off")) == (str(road), str(off))
        return page.locator(".head").first.get_attribute("style")

    at(0, ["starts 22:04 at A", "1 bike to B"], road=1, off=2)
    begun = at(4.5, ["loads 2 bikes at A", "unloads 1 bike at A"], road=3, off=1)
    assert at(5.5, ["loads 2 bikes at A", "empty to depot"], road=2, off=1) == begun
    assert at(8, ["2 bikes to B", "finished at the depot"], road=2, off=1) != begun
    at(11, ["finished at B", "finished at the depot"], road=0, off=0)
    assert page.inner_text("#off + dt") == "stations out of range"


def test_in_a_city_a_driver_has_a_label_only_when_shown_alone(page):
    city = load_sample("metropolis")
    plan = solve(city, SolveOptions(method="reopt", time_limit=1))
    page.set_content(playback_html(city, plan.tours, replay(city, plan)))
    page.locator("#scrub").fill("400")
    loaded = page.locator(".driver", has_text=re.compile(r"cars? to")).first
    expect(loaded).to_be_visible()
    labelled = page.locator(".head:not([data-tag='']):visible")
    expect(labelled).to_have_count(0)
    loaded.click()
    expect(labelled).to_have_count(1)
