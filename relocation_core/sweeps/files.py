"""A sweep as files: summary.csv, and a plan for each point."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator

from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.model.scenario import Scenario
from relocation_core.sweeps.request import Setting
from relocation_core.sweeps.results import Point, Sweep


def files_from_sweep(scenario: Scenario, sweep: Sweep) -> Iterator[tuple[str, bytes]]:
    """Names and contents. Plans that finish earliest are in the folder `earliest`, named for the horizon they need.

    Those of the best value end in `-value`.
    """
    earliest = {}
    for point in sweep.points:
        if point.best.key is not None:
            yield f"{point.setting.file_stem}.json", json_from_plan(sweep.open(scenario, point)[1]).encode()
        if point.paying:
            yield _paying_file(point), json_from_plan(sweep.open(scenario, point, "value")[1]).encode()
        if point.earliest:
            earliest[_earliest_file(point)] = point
    for name, point in earliest.items():
        yield name, json_from_plan(sweep.open(scenario, point, "makespan")[1]).encode()
    for tolerance in (each for each in sweep.request.tolerances if each is not None):
        planned = Setting.of(scenario)._replace(tolerance=tolerance)
        if not (draft := planned.edited(scenario)).problems():
            yield f"scenario{planned.file_suffix}.json", json_from_scenario(draft.as_scenario()).encode()
    yield "summary.csv", csv_from_sweep(scenario, sweep).encode()


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return buffer.getvalue()


def csv_from_sweep(scenario: Scenario, sweep: Sweep) -> str:
    """A row for each point. It holds numbers and fixed words only."""
    rows = [_row(scenario, point) for point in sweep.points]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _row(scenario: Scenario, point: Point) -> dict[str, object]:
    """The paper's night has the first columns only."""
    setting, best = point.setting, point.best
    row: dict[str, object] = {
        "drivers": setting.drivers,
        "convoy_capacity": setting.convoy_capacity,
        "horizon": setting.horizon,
        "status": point.status(),
        "total_length": best.length,
        "lower_bound": point.lower_bound,
        "drivers_used": best.drivers_used,
        "finish": best.finish,
        "driver_time": best.driver_time,
        "cars_moved": point.cars_moved,
        "share_moved": point.share_moved,
        "earliest_finish": point.earliest and point.earliest.finish,
        "finish_bound": point.finish_bound,
        "file": None if best.key is None else f"{setting.file_stem}.json",
        "earliest_file": point.earliest and _earliest_file(point),
    }
    if setting.tolerance is not None:
        row |= {"tolerance": setting.tolerance}
    if setting.tolerance is not None or scenario.format_version > 1:
        row |= {"cars_to_move": point.cars, "cars_left_bound": point.cars_left_bound, "shortfall": best.shortfall}
    if scenario.rates:
        row |= {"total_cost": best.cost, "cost_bound": point.cost_bound}
    if scenario.per_customer is not None:
        paying = point.paying
        row |= {"net_cost": paying and point.net_cost, "net_bound": point.net_bound}
        row |= {"value_drivers_used": paying and paying.drivers_used, "value_file": paying and _paying_file(point)}
    if scenario.demand:
        row |= {"turned_away_forecast": best.turned_away}
    return row


def _paying_file(point: Point) -> str:
    return f"{point.setting.file_stem}-value.json"


def _earliest_file(point: Point) -> str:
    return f"earliest/{point.setting_for('makespan').file_stem}.json"
