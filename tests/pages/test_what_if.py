"""What a sweep's screen says of its answer."""

from pages.widgets.common.state import queue
from relocation_core.nights.edits import with_cells
from relocation_core.storage.lists import entries
from tests.pages.screens import app_on, labelled, opened, said
from tests.scenarios import line


def test_an_answer_names_its_limits_keeps_them_in_the_form_and_goes_out_of_date():
    app, desk = opened("pages/5_What_if.py", line(name="Line"))
    for label, text in {"Drivers (k)": "1-2", "Convoy sizes": "12", "Horizons": "400"}.items():
        labelled(app.text_input, label).set_value(text)
    labelled(app.number_input, "Time limit").set_value(5)
    labelled(app.button, "Run sweep").click().run()
    assert all(job.wait(120) for job in queue().jobs(desk.workspace))
    app = app_on("pages/5_What_if.py", w=desk.workspace.id)
    assert [labelled(app.text_input, label).value for label in ("Convoy sizes", "Horizons")] == ["12", "400"]
    limits = "This is for convoys of 12 and a horizon of 6 h 40, with exact targets."
    assert f"{limits} Your night itself has convoys of 3 and a horizon of 20 min." in said(app.markdown)
    [saved] = entries(desk.workspace, "sweeps")
    assert saved.name == "Line: 1 to 2 drivers, convoys of 12, within 6 h 40" and saved.summary.endswith(limits)
    assert not app.info

    desk.change(with_cells, {"A": {"start": 2, "target": 0}})
    assert said(app.run().info).startswith("Out of date")
    app.switch_page("pages/8_Saved.py").run()
    app.session_state["saved_kind_3"] = "sweeps"
    assert "out of date" in said(app.run().markdown)
