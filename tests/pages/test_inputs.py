from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.testing.v1 import AppTest


def screen():
    import streamlit as st

    from pages.widgets.common import inputs

    st.selectbox("Column", ["", "name"], **inputs.bound("column", "name", print))


def test_a_value_is_sent_until_the_browser_has_its_input_and_then_no_more():
    app = AppTest.from_function(screen).run()
    assert app.selectbox[0].proto.set_value
    assert app._run(WidgetStates()).selectbox[0].proto.set_value  # a click that came before the input was drawn
    assert not app.run().selectbox[0].proto.set_value
