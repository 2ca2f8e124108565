"""The player on a page. Once it is there, the server has no part in it."""

import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.plan.plan_views import replayed
from relocation_core.figures.maps import tile_source
from relocation_core.figures.playback import playback_html
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.storage.store import Run

_FILL_THE_WINDOW = """<style>
.st-key-playback iframe { height: max(420px, 100vh - var(--above, 250px)); display: block; }
body:has(.st-key-saving_remarks) { --above: 305px; }
</style>"""


def show_playback(run: Run) -> None:
    st.html(_FILL_THE_WINDOW)
    with st.container(key="playback"):
        st.iframe(_page(run.scenario, run.plan), height="stretch", alt="The night, played on the map")


@by_identity
def _page(scenario: Scenario, plan: Plan) -> str:
    return playback_html(scenario, plan.tours, replayed(scenario, plan), tiles=tile_source())
