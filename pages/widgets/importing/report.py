"""What an import skipped or derived, and why."""

import pandas as pd
import streamlit as st

from pages.widgets.common.text import bullets
from relocation_core.importing.findings import ImportReport

_EXAMPLES = 2


def show_report(report: ImportReport, *, key: str) -> None:
    if not report.findings:
        return
    st.markdown(bullets(report.lines(_EXAMPLES), most=30))
    rows = [(each.action, each.place, each.reason, each.detail) for each in report.findings if each.place]
    if len(rows) > _EXAMPLES and st.toggle(f"List all {len(rows):,} one by one", key=key):
        st.dataframe(pd.DataFrame(rows, columns=["What", "Where", "Why", "Detail"]), hide_index=True)
