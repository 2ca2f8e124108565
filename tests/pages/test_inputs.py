from streamlit.testing.v1 import AppTest


def screen():
    import streamlit as st

    from pages.widgets.common import inputs

    inputs.begin_run()
    st.selectbox("Column", ["", "name"], **inputs.bound("column", "name", print))


def test_a_value_is_sent_again_after_a_run_that_may_have_been_cut_short_and_not_later(monkeypatch):
    app, sent = AppTest.from_function(screen), []
    for now in (100.0, 100.1, 105.0):
        monkeypatch.setattr("pages.widgets.common.inputs.monotonic", lambda now=now: now)
        sent.append(app.run().selectbox[0].proto.set_value)
    assert sent == [True, True, False]
