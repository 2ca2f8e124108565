"""Giving drivers their links, and taking them back."""

from urllib.parse import urlsplit

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain
from relocation_core.exports.sheets import qr_code
from relocation_core.model import dates
from relocation_core.service.dispatch import Dispatch, public_address

_LOCAL = ("localhost", "127.0.0.1", "::1")


def address() -> str:
    """Of the dashboard, for a phone: as the operator has set it, or else as this browser has it."""
    here, base = urlsplit(st.context.url or ""), st.get_option("server.baseUrlPath").strip("/")
    return public_address() or f"{here.scheme or 'http'}://{here.netloc or 'localhost:8501'}/{base}".rstrip("/")


def offer_links(dispatch: Dispatch, *, is_primary: bool = True) -> None:
    why = (
        "Each driver gets a page for their phone, on which they report their stops. Later plans reach it by themselves."
    )
    if st.button(
        "Give the drivers their links",
        type="primary" if is_primary else "secondary",
        icon=":material/qr_code_2:",
        help=why,
    ):
        with layout.showing_problems():
            zone = st.context.timezone or ""
            dispatch.hand_out(zone if zone in dates.zones() else "")
            st.rerun()


def show_link(dispatch: Dispatch, driver: int) -> None:
    """That of the driver with this id, as text and as a QR code."""
    if dispatch.has_ended:
        st.caption("The links have ended, since the night is more than a day past.")
        return
    if (path := dispatch.paths().get(driver)) is None:
        st.caption("This driver's link is withdrawn.")
        st.button("Make a new link", on_click=dispatch.set_link, args=[driver], kwargs={"is_withdrawn": False})
        return
    link = f"{address()}{path}"
    with st.container(horizontal=True, wrap=False, key="driver_link"):
        st.html(f'<img src="{qr_code(link)}" alt="QR code of the link" width="148" height="148">', width="content")
        with st.container(gap="xsmall"):
            st.code(link, None, wrap_lines=True)
            with st.container(horizontal=True, gap="xsmall"):
                st.link_button("Open", link, icon=":material/open_in_new:")
                why = "The link stops working at once, also on a printed sheet. The reports stay."
                st.button(
                    "Withdraw", help=why, on_click=dispatch.set_link, args=[driver], kwargs={"is_withdrawn": True}
                )
    if urlsplit(link).hostname in _LOCAL:
        st.caption("This address works only on this computer. For phones, see “Drivers' phones” in the manual.")


@st.dialog("Forget this night's reports?")
def ask_to_forget() -> None:
    dispatch = state.dispatch()
    count = len(dispatch.logbook().reports)
    st.markdown(plain(f"All links end, and the night's {count:,} reports and its morning counts are deleted for good."))
    if st.button("Forget them", type="primary"):
        dispatch.forget()
        st.rerun()
