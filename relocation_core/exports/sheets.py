"""Driver sheets as one HTML page, for paper and for phones. It has no script, so any mail or chat viewer shows it."""

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.instructions import driver_sheets, timing_note
from relocation_core.exports.revisions import crew_news
from relocation_core.figures.templating import render


def sheets_html(checked: CheckedPlan, *, driver: int | None = None) -> str:
    """Every driver's sheet, or just that of `driver`. Each prints on pages of its own."""
    sheets = [sheet for sheet in driver_sheets(checked) if driver in (None, sheet.driver)]
    news, timing = crew_news(checked) if driver is None else {}, timing_note(checked)
    return render("relocation_core.exports", "sheets.html", checked=checked, sheets=sheets, news=news, timing=timing)
