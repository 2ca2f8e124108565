"""A run's downloads. A file is built only when its button is pressed."""

import html
from functools import partial

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from pages.widgets.live import links
from relocation_core.exports.checked import CheckedPlan, UnfitPlanError, checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.exports.kinds import FORMATS, export, file_name
from relocation_core.exports.tracks import lack_of_coordinates
from relocation_core.storage.store import Run

_checked, _sheets = by_identity(checked_plan), by_identity(driver_sheets)


@st.fragment
def show_downloads(run: Run) -> None:
    run = run.named_as(state.scenario())
    try:
        checked = _checked(run.scenario, run.plan)
    except UnfitPlanError as error:
        layout.show_problems(error.problems)
        return
    if checked.warning:
        st.info(f"{checked.warning} The files hold its tours as they are.", icon=":material/info:")
    if state.looked_at():
        st.caption(
            "These files are not those of the night's plan. Do not hand them to drivers unless you use this one."
        )
    elif run.scenario is not state.scenario():
        st.caption("The files are for the scenario as it was solved, without your later edits.")
    lack = lack_of_coordinates(checked)
    whole, one = st.columns(2, gap="large")
    with whole:
        st.markdown("**The whole plan**")
        for kind, each in FORMATS.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                _button(run, checked, kind, each.label, disabled=each.needs_coordinates and bool(lack))
                st.caption(each.purpose)
        if lack:
            st.caption(plain(lack))
    with one:
        _show_one_driver(run, checked, has_coordinates=not lack)


def _show_one_driver(run: Run, checked: CheckedPlan, *, has_coordinates: bool) -> None:
    sheets = {sheet.driver: sheet for sheet in _sheets(checked)}
    if not sheets:
        return
    st.markdown("**For one driver**")
    with st.container(horizontal=True):
        driver = st.selectbox(
            "Sheet of", list(sheets), format_func=checked.names.__getitem__, label_visibility="collapsed", width=170
        )
        _button(run, checked, "sheets", "Their sheet", driver=driver)
        _button(run, checked, "gpx", "Their route", driver=driver, disabled=not has_coordinates)
    if not state.looked_at() and (dispatch := state.dispatch()).handouts:
        if dispatch.outing:
            links.show_link(dispatch, dispatch.handouts[-1].driver_ids.of(driver))
        else:
            links.offer_links(dispatch, is_primary=False)
    sheet = sheets[driver]
    lines = (f"{step.stop}. {step.sentence}. {step.notes}".strip() for step in sheet.steps)
    text = html.escape("\n".join((*sheet.heading, *lines)))
    with st.container(key="sheet_preview"):  # one of Streamlit's that scrolls cannot take the focus
        st.html(f'<div class="sheet-preview" role="region" aria-label="The sheet" tabindex="0">{text}</div>')


def _button(
    run: Run, checked: CheckedPlan, kind: str, label: str, *, driver: int | None = None, disabled: bool = False
) -> None:
    remarks, dispatch = jobs.baseline(run).remarks if kind == "html" else (), state.dispatch()
    has_links = kind == "sheets" and dispatch.outing and dispatch.handouts and dispatch.handouts[-1].run == run.id
    own = dispatch.links(links.address()) if has_links and not dispatch.has_ended else None
    layout.download(
        label,
        partial(export, checked, kind, driver=driver, remarks=remarks, links=own),
        file_name(checked, kind, driver=driver),
        mime=FORMATS[kind].media_type,
        key=f"download_{kind}_{driver}",
        type="primary" if (kind, driver) == ("sheets", None) else "secondary",
        disabled=disabled,
        width=150,
    )
