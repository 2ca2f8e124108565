"""What an import skipped or derived, and why."""

import pandas as pd
import streamlit as st

from pages.widgets.common.text import bullets
from relocation_core.importing.findings import ImportReport

_EXAMPLES = 2


def show_doubts(report: ImportReport) -> None:
    if doubts := report.doubts(_EXAMPLES):
        st.warning(f"**Check before you plan**\n\n{bullets(doubts, most=30)}", icon=":material/warning:")


def show_report(report: ImportReport, *, key: str) -> None:
    """The routine notes. The doubts belong above them, where `show_doubts` is called."""
    if routine := report.routine(_EXAMPLES):
        st.markdown(bullets(routine, most=30))
    rows = [(each.action, each.place, each.reason, each.detail) for each in report.findings if each.place]
    if len(rows) > _EXAMPLES and st.toggle(f"List all {len(rows):,} one by one", key=key):
        st.dataframe(pd.DataFrame(rows, columns=["What", "Where", "Why", "Detail"]), hide_index=True)
