"""Opening screens without a browser, and reading them."""

from streamlit.testing.v1 import AppTest

from relocation_core.formats.samples import dashboard_folder
from tests.desks import desk_of


def app_on(page, **address):
    app = AppTest.from_file(str(dashboard_folder() / "app.py"), default_timeout=60)
    app.query_params.update(address)
    return app.switch_page(page).run()


def opened(page, draft, plan=None):
    desk = desk_of(draft, plan)
    return app_on(page, w=desk.workspace.id), desk


def said(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def labelled(elements, label):
    return next(element for element in elements if element.label.replace("\\", "").startswith(label))
