"""Sweeps in a workspace."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Scenario
from relocation_core.storage.database import Database
from relocation_core.storage.names import settings_in_words
from relocation_core.storage.store import Workspace
from relocation_core.storage.studies import SavedParts, add_study, load_study, update_study
from relocation_core.sweeps.answer import full_answer, main_line
from relocation_core.sweeps.files import files_from_sweep
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.results import Found, Point, Sweep


@dataclass(frozen=True)
class SavedSweep:
    """`night` is an id. A sweep that is not `finished` runs, or was cut off."""

    id: str
    name: str
    night: str
    scenario: Scenario
    sweep: Sweep
    finished: bool

    def holds_for(self, scenario: Scenario) -> bool:
        """Whether `scenario` differs from the one swept only in what the sweep sets."""
        now, then = (each.demand and each.demand.replace(sets_targets=False) for each in (scenario, self.scenario))
        if now != then:
            return False
        setting = next((p.setting for p in self.sweep.points if not p.is_refused), Setting.of(self.scenario))
        try:
            return setting.applied_to(scenario).fingerprint == setting.applied_to(self.scenario).fingerprint
        except InputError:
            return False

    def files(self) -> Iterator[tuple[str, bytes]]:
        yield "scenario.json", json_from_scenario(self.scenario).encode()
        yield from files_from_sweep(self.scenario, self.sweep)


def add_sweep(workspace: Workspace, night: str, key: str, scenario: Scenario, sweep: Sweep) -> None:
    """Make the place for a sweep of a night, which `update_sweep` then fills."""
    request = sweep.request
    about = settings_in_words(scenario.carrier, request.drivers, request.convoys, request.horizons, request.tolerances)
    with workspace.store.database.change():
        add_study(workspace, night, key, scenario, about, _document(sweep, finished=False))
        update_sweep(workspace.store.database, key, scenario, sweep, finished=False)


def update_sweep(database: Database, key: str, scenario: Scenario, sweep: Sweep, *, finished: bool) -> None:
    summary = full_answer(scenario, sweep, main_line(sweep, Setting.of(scenario)))
    document = _document(sweep, finished=finished)
    update_study(database, key, summary, document, sweep.plans, lambda number: dict_from_plan(sweep.plans[number]))


def load_sweep(workspace: Workspace, key: str) -> SavedSweep:
    name, night, scenario, data = load_study(workspace, key)
    sweep = Sweep(
        request=SweepRequest(**data["request"]),
        points=tuple(_point_from_dict(_upgraded(point, data)) for point in data["points"]),
        plans=SavedParts(workspace.store.database, key, plan_from_dict),
        elapsed=data["elapsed"],
        notes=tuple(data["notes"]),
    )
    return SavedSweep(key, name, night, scenario, sweep, data["finished"])


def run_of_point(workspace: Workspace, key: str, setting: Setting, objective: Objective) -> str:
    """Save a point's plan as a run, and return its id. The same point again adds no second run."""
    saved = load_sweep(workspace, key)
    point = next(point for point in saved.sweep.points if point.setting == setting)
    scenario, plan = saved.sweep.open(saved.scenario, point, objective)
    run = f"{key}-{point.setting_for(objective).file_stem}-{objective}"
    return workspace.save_run(saved.night, scenario, plan, run)


def _document(sweep: Sweep, *, finished: bool) -> dict[str, Any]:
    return dataclasses.asdict(dataclasses.replace(sweep, plans={})) | {"finished": finished}


def _upgraded(point: dict[str, Any], sweep: dict[str, Any]) -> dict[str, Any]:
    """The first release had like drivers, exact targets and one count of cars, and called the best plan "shortest"."""
    if "shortest" in point:
        point |= {"cars": sweep["cars"], "best": point.pop("shortest")}
        for found in filter(None, (point["best"], point["earliest"])):
            found |= {"drivers_needed": found["drivers_used"], "shortfall": 2 * found["cars_left"]}
    return point


def _point_from_dict(data: dict[str, Any]) -> Point:
    data |= {key: Found(**data[key]) for key in ("best", "earliest", "paying") if data.get(key)}
    return Point(Setting(*data.pop("setting")), **data)
