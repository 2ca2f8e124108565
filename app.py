"""The server, and its first screen. `streamlit run` imports this file for its `app`, which then runs it as Start."""

import gc

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.layout import show_error
from relocation_core.service.routes import DriverRoutes

if __name__ == "__main__":
    from pages.widgets.start.screen import show_start  # a map's component registers only if a screen imports it

    show_start()
else:
    routes = DriverRoutes(state.store, state.queue).under(st.get_option("server.baseUrlPath"))
    app = st.App(__file__, routes=routes, on_script_error=show_error)
    gc.freeze()  # or each full collection would search the libraries again, while all requests wait
