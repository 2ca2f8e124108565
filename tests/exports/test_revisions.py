import io

from openpyxl import load_workbook

from relocation_core.exports.checked import checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.exports.kinds import export, file_name
from relocation_core.exports.revisions import crew_news
from relocation_core.model.plan import Revision
from relocation_core.replanning.changes import changes_sentence, sheet_changes
from tests.nights import relay_night
from tests.revised import revised_errands, three_errands

STAMP = "Revision 1, from 22:05"


def test_each_driver_learns_whether_their_sheet_changed():
    assert {driver: str(news) for driver, news in crew_news(checked_plan(*revised_errands())).items()} == {
        1: "Last stop. Leaves 2 cars at B at 22:08. No more drives after that.",
        2: "New times. The same stops, up to 2 min later; done at 22:18 instead of 22:16.",
        3: "Not changed.",
    }


def test_a_lost_driver_with_nothing_aboard_is_not_among_those_with_a_new_sheet():
    scenario, plan = revised_errands(at=3)
    assert changes_sentence(scenario, sheet_changes(scenario, plan)) == "New times for <b>Kari</b> (1 of 2 sheets)."


def test_a_driver_underway_reads_where_they_go_on_and_a_lost_one_where_to_leave_the_load():
    lost, late, punctual = driver_sheets(checked_plan(*revised_errands(at=7)))
    assert lost.terms == "Takes the 2 cars aboard to B, and stops work there by 22:08."
    assert late.terms == "Goes on from D at 22:10, with 2 cars aboard. Ends at depot. Convoy of up to 2 cars."
    assert (late.driver, punctual.driver, punctual.notice) == (2, 3, "Revision 1, from 22:07: Not changed.")


def test_sheets_and_workbook_are_marked_and_names_stay_text():
    checked = checked_plan(*revised_errands())
    page, own = export(checked, "sheets").decode(), export(checked, "sheets", driver=3).decode()
    assert "Ola drops out." in page and "&lt;b&gt;Kari" in page and "<b>Kari" not in page
    assert f"{STAMP}: <strong>Not changed." in own and "Kari" not in own
    book = load_workbook(io.BytesIO(export(checked, "xlsx")))
    assert (book["Summary"]["A2"].value, book["Driver 3"]["A2"].value) == (STAMP, f"{STAMP}: Not changed.")
    assert file_name(checked, "sheets") == "errands-driver-sheets-revision-1.html"


def test_a_mend_before_the_shift_is_marked_in_map_files_too():
    scenario, plan = relay_night()
    checked = checked_plan(scenario, plan.replace(revision=Revision(None, earlier=plan.tours, number=2)))
    assert all(b"Revision 2, before the shift" in export(checked, kind) for kind in ("gpx", "geojson"))


def test_a_first_plan_has_no_mark():
    assert b"Revision" not in export(checked_plan(*three_errands()), "sheets")


def test_the_report_is_marked_and_says_what_its_figures_cover():
    report = export(checked_plan(*revised_errands()), "html").decode()
    assert f"{STAMP}. Ola drops out." in report and "All figures are for the rest of the night, from 22:05" in report


def test_a_lost_driver_s_last_drop_is_not_called_no_more_stops():
    assert sheet_changes(*revised_errands())[0].sentence == "Ola: leaves 2 at B, and then stops work."
