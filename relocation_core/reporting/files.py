"""The morning report as a file."""

import json

from relocation_core.exports.board_page import BoardPage
from relocation_core.model.wording import title
from relocation_core.reporting.figures import reports_gantt
from relocation_core.reporting.morning import Morning

KINDS = ("html", "json")


def morning_file(morning: Morning, kind: str) -> bytes:
    if kind == "json":
        return (json.dumps(morning.as_dict(), indent=1) + "\n").encode()
    figures, cars = morning.figures, morning.evening.vehicles.capitalize()
    tables = {"Stations off target or unknown": morning.station_rows(), "Every stop": morning.stop_rows()}
    page = BoardPage(
        title=f"Morning report: {title(morning.evening, 'The night')}",
        answer=morning.headline,
        remarks=morning.remarks,
        facts=[
            ("Stops reported", f"{figures['stops_reported']:,} of {figures['stops_planned']:,}"),
            (f"{cars} moved", f"{figures['moved_reported']:,} of {figures['moved_planned']:,}"),
            ("Stations off target", f"{len(morning.off_target):,}"),
            ("Stations unknown", f"{len(morning.unknown):,}"),
        ],
        charts={},
        table=morning.driver_rows(),
        assumptions=["A stop with no report is unknown, and never counted as done.", *morning.revisions()],
        on_screen={"Planned against done": reports_gantt(morning.logbook).update_layout(margin_t=76)},
        tables=tables,
    )
    return page.html().encode(errors="replace")
