"""The server, and its first screen. `streamlit run` imports this file for its `app`, which then runs it as Start."""

import streamlit as st

from pages.widgets.common.layout import show_error

if __name__ == "__main__":
    from pages.widgets.start.screen import show_start  # a map's component registers only if a screen imports it

    show_start()
else:
    app = st.App(__file__, on_script_error=show_error)
