"""A sweep as files: summary.csv, and a plan for each point."""

import csv
import io
import zipfile
from collections.abc import Iterator

from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.model.scenario import Scenario
from relocation_core.sweeps.request import Point, Sweep


def files_from_sweep(scenario: Scenario, sweep: Sweep) -> Iterator[tuple[str, bytes]]:
    """Names and contents. Plans that finish earliest are in the folder `earliest`, named for the horizon they need."""
    earliest = {}
    for point in sweep.points:
        yield f"{point.setting.file_stem}.json", json_from_plan(sweep.open(scenario, point)[1]).encode()
        if point.earliest:
            earliest[_earliest_file(point)] = point
    for name, point in earliest.items():
        yield name, json_from_plan(sweep.open(scenario, point, "makespan")[1]).encode()
    yield "summary.csv", csv_from_sweep(sweep).encode()


def zip_from_sweep(scenario: Scenario, sweep: Sweep) -> bytes:
    """All files, and the scenario."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("scenario.json", json_from_scenario(scenario))
        for name, content in files_from_sweep(scenario, sweep):
            archive.writestr(name, content)
    return buffer.getvalue()


def csv_from_sweep(sweep: Sweep) -> str:
    """A row for each point. It holds numbers and fixed words only."""
    rows = [
        {
            "drivers": point.setting.drivers,
            "convoy_capacity": point.setting.convoy_capacity,
            "horizon": point.setting.horizon,
            "status": point.status("length"),
            "total_length": point.shortest.length,
            "lower_bound": point.lower_bound,
            "drivers_used": point.shortest.drivers_used,
            "finish": point.shortest.finish,
            "driver_time": point.shortest.driver_time,
            "cars_moved": sweep.cars - point.shortest.cars_left,
            "share_moved": sweep.share_moved(point),
            "earliest_finish": point.earliest and point.earliest.finish,
            "finish_bound": point.finish_bound,
            "file": f"{point.setting.file_stem}.json",
            "earliest_file": point.earliest and _earliest_file(point),
        }
        for point in sweep.points
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _earliest_file(point: Point) -> str:
    return f"earliest/{point.setting_for('makespan').file_stem}.json"
