"""How many drivers are needed tonight, and how many are worth hiring over a season."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.inputs import bound
from pages.widgets.common.text import plain
from pages.widgets.solve.terms import ask_for_value
from pages.widgets.what_if.form import ask_for_sweep
from pages.widgets.what_if.results import show_results
from pages.widgets.what_if.season import show_season, show_so_far
from pages.widgets.what_if.season_form import ask_for_season
from relocation_core.jobs.queue import Job
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.seasons.job import SeasonJob
from relocation_core.seasons.saved import SavedSeason, load_season
from relocation_core.storage.studies import kind_of, latest_study
from relocation_core.sweeps.job import SweepJob
from relocation_core.sweeps.saved import SavedSweep, load_sweep

KINDS = {"sweep": "Tonight", "season": "A season"}
Study = SweepJob | SeasonJob
Saved = TypeVar("Saved", SavedSweep, SavedSeason)


def ask_for_kind() -> tuple[str, str | None]:
    """The kind of study, and the id of the one to show: that in the address, or else the night's latest."""
    key, night = st.query_params.get(state.SWEEP), state.night_id()
    chosen = st.session_state.setdefault("what_if_kinds", {})
    latest = key or (None if night in chosen else latest_study(workspace, night))
    kind = chosen[night] = kind_of(workspace, latest) if latest else chosen.get(night, "sweep")

    def choose(new: str) -> None:
        chosen[night] = new
        state.look_at(sweep=None)

    choice = bound("what_if_kind", kind, choose)
    st.segmented_control("Look at", list(KINDS), required=True, format_func=KINDS.__getitem__, **choice)
    return kind, key or latest_study(workspace, night, kind)


@st.fragment(run_every=2.0)
def follow(job: Study, show: Callable[[], None]) -> None:
    """Progress, Stop and the results so far. The whole screen is drawn again when the job ends."""
    if not job.is_active or not job.workspace.has("sweeps", job.id):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        left = f"Solving: at most {job.time_limit * (1 - job.progress):.0f} s to go. Results improve as it runs."
        if isinstance(job, SeasonJob):
            left = f"Playing the nights: {job.progress:.0%}."
        text = "Stopping…" if job.stopped else left if job.progress else jobs.waiting_message(job)
        st.progress(job.progress, text)
        st.button("Stop and keep results", icon=":material/stop:", on_click=job.stop, disabled=job.stopped)
    show()


def in_currency(saved: Saved) -> Saved:
    """The night's, which may have been set since."""
    currency = state.draft().currency
    is_same = saved.scenario.currency == currency
    return saved if is_same else replace(saved, scenario=saved.scenario.replace(currency=currency))


def show_caveats(saved: SavedSweep | SavedSeason, job: Job | None, *, holds: bool) -> None:
    if job is not None and job.error:
        st.warning(plain(job.error), icon=":material/warning:")
    elif not saved.finished:
        st.info(f"This {kind} was stopped early. These are its results until then.", icon=":material/info:")
    if not holds:
        st.info(f"Out of date: the scenario was edited after this {kind}. Run it again.", icon=":material/history:")


def show_tonight(scenario: Scenario | None, saved: SavedSweep | None) -> None:
    with layout.showing_problems():
        if scenario and (request := ask_for_sweep(scenario, saved)):
            state.look_at(sweep=state.desk().sweep(request).id)
            st.rerun()
    if saved is not None:
        show_caveats(saved, job, holds=scenario is not None and saved.holds_for(scenario))
        show_results(in_currency(saved))
    elif scenario is not None:
        layout.show_answer("How many drivers do you need?")
        st.markdown(
            "Press **Run sweep** to plan this night for each crew size. You will see the fewest drivers that move "
            f"every {scenario.vehicle}, how much sooner a larger crew finishes, and what each costs. To try other "
            f"{scenario.carrier} sizes, horizons or tolerances as well, list several, such as `5, 8`."
        )


def show_a_season(draft: Draft, saved: SavedSeason | None) -> None:
    with layout.showing_problems():
        if scenario and (setup := ask_for_season(draft, saved)):
            state.look_at(sweep=state.desk().season(setup).id)
            st.rerun()
    if saved is not None:
        show_caveats(saved, job, holds=saved.holds_for(draft))
        show_season(in_currency(saved))
    elif scenario is not None:
        layout.show_answer("How many drivers are worth hiring?")
        st.markdown(
            "Your real days are played one after another, with a plan for each night, for each crew size. You will see "
            "what each driver saves and costs. "
            "With the value of a customer you also get a roster by weekday. It needs no counts. "
            "To try it with no files, open the sample *Bike town* under Start."
        )


layout.page("What if", heading=False)
workspace, scenario = state.workspace(), state.scenario()
with layout.title_bar("What if"):
    kind, key = ask_for_kind()
    ask_for_value(state.draft(), "what_if_value", width=170)
job = next((each for each in (*jobs.jobs_of(SweepJob), *jobs.jobs_of(SeasonJob)) if each.id == key), None)

if isinstance(job, SweepJob) and job.is_active:
    follow(job, lambda: show_results(load_sweep(workspace, str(key))))
elif isinstance(job, SeasonJob) and job.is_active:
    follow(job, lambda: show_so_far(load_season(workspace, str(key))))
else:
    if scenario is None:
        layout.show_problems(state.draft().problems())
        layout.link("Stations", "Mend the scenario on the Stations screen")
    if kind == "sweep":
        show_tonight(scenario, load_sweep(workspace, key) if key else None)
    else:
        show_a_season(state.night().own, load_season(workspace, key) if key else None)
