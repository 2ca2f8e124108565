"""A season's answer, its charts, its calendar and its map. A click on a night opens its plan."""

from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.charts import clicked, show_chart, show_clickable
from pages.widgets.common.maps import show_map
from pages.widgets.common.text import bullets, plain
from relocation_core.model.dates import date_in_words
from relocation_core.model.wording import counted
from relocation_core.seasons import figures
from relocation_core.seasons.answer import Advice, roster_in_words
from relocation_core.seasons.files import season_page
from relocation_core.seasons.request import evening_before
from relocation_core.seasons.results import Chain
from relocation_core.seasons.saved import SavedSeason, run_of_night
from relocation_core.sweeps.files import zipped


def show_so_far(saved: SavedSeason) -> None:
    """While it is played there is no advice yet."""
    season = saved.season
    layout.show_answer(f"{len(season.days):,} of {counted(season.days_in_all, 'day')} are played with every crew.")
    if season.days:
        _show_charts(saved)


def show_season(saved: SavedSeason) -> None:
    if click := clicked():
        _open(saved, click[0])
    system, season = saved.scenario, saved.season
    if not season.days:
        layout.show_answer("No day of this season was played.")
        st.markdown(plain(season.notes[-1] if saved.finished else "Play it again."))
        return
    advice = Advice(system, season)
    with st.container(gap="xsmall"):
        layout.show_answer(advice.lead)
        played = f"Simulated on {len(season.days):,}" + f" of {season.days_in_all:,}" * (
            len(season.days) < season.days_in_all
        )
        st.markdown(plain(" ".join([f"{played} days.", *advice.remarks()])))
    _show_charts(saved)
    rows = advice.weekday_table()
    st.table({column: [plain(row[column]) for row in rows] for column in rows[0]}, border="horizontal")
    with st.container(horizontal=True):
        layout.download("Page for the board", partial(season_page, system, season), "season.html", mime="text/html")
        layout.download("Nights, mornings and plans", lambda: zipped(saved.files()), "season.zip")
    chain = _show_calendar(saved, advice.chain)
    with st.container(gap="xsmall"):
        st.markdown(f"**Where customers are still lost** :gray[{plain(figures.worst_stations(system, chain))}]")
        show_map(figures.losses(system, chain), key="season_map", height=440)
    st.markdown("**What this rests on**")
    st.caption(bullets(advice.assumptions(), most=20))


def _show_charts(saved: SavedSeason) -> None:
    charts = figures.crew_charts(saved.scenario, saved.season)
    for column, (title, chart) in zip(st.columns(2, gap="large"), charts.items(), strict=False):
        with column.container(gap="xsmall"):
            st.markdown(f"**{title}**")
            show_chart(chart, key=f"season_{title}")


def _show_calendar(saved: SavedSeason, first: Chain) -> Chain:
    """Returns the chain that the planner looks at."""
    season = saved.season
    chains: dict[str, Chain] = {}
    for each in (first, season.rostered or first, *season.chains):
        chains.setdefault(roster_in_words(each.roster), each)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.markdown("**The nights** :gray[Click one to open its plan.]", width="stretch")
        chain = chains[st.selectbox("Crew", list(chains), key=f"season_crew_{saved.id}", width=300)]
        number = st.selectbox(
            "Night",
            range(len(season.days)),
            format_func=lambda n: date_in_words(str(evening_before(season.days[n]))),
            key=f"season_night_{saved.id}",
            width=190,
        )
        is_pressed = st.button("Open its plan", icon=":material/route:")
    if is_pressed:
        _open(saved, chain.nights[number].key)
    show_clickable(figures.calendar(saved.scenario, season, chain), key=f"season_calendar_{saved.id}")
    return chain


def _open(saved: SavedSeason, key: int) -> None:
    if saved.season.records[key].plan is None:
        st.toast("Nobody is on duty that night, so it has no plan.")
        return
    with layout.showing_problems():
        state.open_run(run_of_night(state.workspace(), saved, key))
        layout.go_to("Plan")
