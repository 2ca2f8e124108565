"""Driver sheets as one HTML page, for paper and for phones. Any mail or chat viewer shows it, script or no script."""

import hashlib
from collections.abc import Mapping

import segno

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.instructions import driver_sheets, timing_note
from relocation_core.exports.revisions import crew_news
from relocation_core.figures.templating import render


def sheets_html(checked: CheckedPlan, *, driver: int | None = None, links: Mapping[int, str] | None = None) -> str:
    """Every driver's sheet, or just that of `driver`. Each prints on pages of its own, with its link if it has one."""
    sheets = [sheet for sheet in driver_sheets(checked) if driver in (None, sheet.driver)]
    return render(
        "relocation_core.exports",
        "sheets.html",
        checked=checked,
        sheets=sheets,
        news=crew_news(checked) if driver is None else {},
        timing=timing_note(checked),
        links={number: (link, qr_code(link)) for number, link in (links or {}).items() if driver in (None, number)},
        plan_key=hashlib.sha256(repr((checked.title, checked.plan.tours)).encode(errors="replace")).hexdigest()[:16],
    )


def qr_code(link: str) -> str:
    """As the address of an image, black on white in either theme."""
    return str(segno.make_qr(link, error="m").svg_data_uri(light="white", border=4, omitsize=True))
