"""Every kind of file that a plan can be handed over as. The dashboard and the command line share this list."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relocation_core.analysis.impact import key_facts
from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.names import file_part
from relocation_core.exports.sheets import sheets_html
from relocation_core.exports.tables import csv_from_plan, xlsx_from_plan
from relocation_core.exports.text import scenario_stem
from relocation_core.exports.tracks import geojson_from_plan, gpx_from_plan
from relocation_core.figures.palette import driver_colour
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown
from relocation_core.model.wording import clock, counted, rule_sentences, span, vehicles


class Format(NamedTuple):
    label: str
    suffix: str
    media_type: str
    purpose: str
    needs_coordinates: bool = False


FORMATS = {
    "sheets": Format("Driver sheets", "html", "text/html", "A sheet per driver, to print or to read on a phone."),
    "html": Format("Report", "html", "text/html", "Summary, map, charts and sheets. Needs no internet."),
    "xlsx": Format(
        "Excel",
        "xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Summary, steps, stations, and a tab per driver.",
    ),
    "csv": Format("CSV", "csv", "text/csv", "One row per step, for other programs."),
    "geojson": Format("GeoJSON", "geojson", "application/geo+json", "Stations and drives, for a GIS.", True),
    "gpx": Format("GPX", "gpx", "application/gpx+xml", "A route and a track per driver, for a navigation app.", True),
}


def export(
    checked: CheckedPlan,
    kind: str,
    *,
    driver: int | None = None,
    remarks: Sequence[str] = (),
    links: Mapping[int, str] | None = None,
) -> bytes:
    """The content of a file of a `kind` in FORMATS. `driver` picks one's sheet or GPX; `remarks` go into the report.

    The `links` to the drivers' pages, by their numbers, go onto the sheets and nowhere else.
    """
    if driver is not None:
        _check_driver(checked, kind, driver)
    facts = key_facts(checked.scenario, checked.plan, checked.replay)
    match kind:
        case "sheets":
            return sheets_html(checked, driver=driver, links=links).encode(errors="replace")
        case "html":
            from relocation_core.exports.report import report_html  # Plotly and folium are slow to import

            return report_html(checked, facts, [*remarks, _settings(checked)]).encode(errors="replace")
        case "xlsx":
            return xlsx_from_plan(checked, facts)
        case "csv":
            return csv_from_plan(checked)
        case "geojson":
            return geojson_from_plan(checked, driver_colour)
        case "gpx":
            return gpx_from_plan(checked, driver=driver)
    raise InputError(f"The format is {shown(kind)}. Use one of {', '.join(FORMATS)}.")


def file_name(checked: CheckedPlan, kind: str, *, driver: int | None = None) -> str:
    title = scenario_stem(checked.scenario, "relocation-plan" if not checked.scenario.name else "plan")
    part = {"sheets": "driver-sheets", "html": "report"}.get(kind, "plan")
    if driver is not None:
        part = file_part(driver, checked.names[driver])
    if revision := checked.plan.revision:
        part += f"-revision-{revision.number}"
    return f"{title}-{part}.{FORMATS[kind].suffix}"


def _settings(checked: CheckedPlan) -> str:
    scenario = checked.scenario
    length = "with no time limit" if scenario.horizon is None else f"and may last {span(scenario.horizon)}"
    largest = vehicles(scenario, max(driver.convoy_capacity for driver in scenario.on_duty))
    bases = dict.fromkeys(scenario.label(driver.start_at) for driver in scenario.on_duty)
    start = " and ".join(bases) if len(bases) <= 3 else counted(len(bases), "base")
    opening = f"The shift starts at {clock(scenario, 0)} from {start}, {length}"
    if scenario.now:
        opening = f"All figures are for the rest of the night, from {clock(scenario, scenario.now)}"
    ranges = " Each station may end anywhere within its range." if scenario.has_ranges else ""
    size = f"{counted(scenario.station_count, 'station')}, {scenario.carrier}s of up to {largest}."
    return " ".join([size, f"{opening}.{ranges}", *rule_sentences(scenario)])


def _check_driver(checked: CheckedPlan, kind: str, driver: int) -> None:
    if kind not in ("sheets", "gpx"):
        raise InputError(f"Only sheets and GPX can be for one driver. Leave the driver out to export {kind}.")
    drivers = list(checked.stops)
    if driver not in drivers:
        working = ", ".join(map(str, drivers))
        raise InputError(f"Driver {driver} has no tour in this plan. Drivers with a tour: {working or 'none'}.")
