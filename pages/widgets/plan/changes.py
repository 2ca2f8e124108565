"""Whose sheets a revised plan changes, and how."""

import streamlit as st

from pages.widgets.common.text import bullets, plain
from relocation_core.figures.escaping import shortened
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock
from relocation_core.replanning.changes import changes_sentence, sheet_changes

_HEADINGS = {"stops": "Other stops or loads", "times": "Only other times"}
_MOST_LISTED, _MOST_IN_LINE = 100, 5


def show_changes(scenario: Draft, plan: Plan) -> None:
    """One line, with each driver's changes behind a button. Nothing for a plan that revises none."""
    if (revision := plan.revision) is None:
        return
    changes = sheet_changes(scenario, plan)
    since = "" if revision.at is None else f", from {clock(scenario, revision.at)}"
    more = len(revision.happened) - _MOST_IN_LINE
    why = " ".join(shortened(each, 110) for each in revision.happened[:_MOST_IN_LINE]) + f" And {more:,} more." * (
        more > 0
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="changes"):
        said = plain(f"{why} {changes_sentence(scenario, changes)}")
        st.markdown(f"**Revision {revision.number}{plain(since)}.** {said}", width="stretch")
        with st.popover("What changed", icon=":material/difference:", type="tertiary"), st.container(width=560):
            if revision.happened:
                st.markdown(bullets(revision.happened, _MOST_LISTED))
            for kind, heading in _HEADINGS.items():
                if sentences := [change.sentence for change in changes if change.kind == kind]:
                    st.markdown(f"**{heading}**\n\n{bullets(sentences, _MOST_LISTED)}")
            if same := [scenario.driver(change.driver).name for change in changes if change.kind == "same"]:
                st.markdown(f"**As before:** {plain(', '.join(same))}")
