"""Sweeps in a workspace. The figures are one small document; a plan is read only when its point is opened."""

import dataclasses
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Objective, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.storage.database import Database, pack, unpack
from relocation_core.storage.store import Workspace
from relocation_core.sweeps.answer import answer, main_line
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.results import Found, Point, Sweep


@dataclass(frozen=True)
class SavedSweep:
    """`scenario_id` is None once that scenario is deleted. A sweep that is not `finished` runs, or was cut off."""

    id: str
    name: str
    scenario_id: str | None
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


def add_sweep(workspace: Workspace, key: str, scenario: Scenario, sweep: Sweep) -> None:
    """Make the place for a sweep of the current scenario, which `update_sweep` then fills."""
    drivers = sweep.request.drivers
    name = f"{scenario.name[:400] or 'Untitled'}: k {drivers[0]}" + (f" to {drivers[-1]}" if drivers[1:] else "")
    with workspace.store.database.change() as connection:
        version = workspace.store.versions.put(connection, scenario)
        row = (key, workspace.id, name, workspace.scenario_id(), version, time.time(), _packed(sweep, finished=False))
        connection.execute("INSERT INTO sweeps VALUES (?, ?, ?, ?, ?, ?, 'There is no answer yet.', ?)", row)
        connection.executemany("INSERT INTO sweep_plans VALUES (?, ?, ?)", _plan_rows(key, sweep, set()))
    workspace.prefer(sweep=key)


def update_sweep(database: Database, key: str, scenario: Scenario, sweep: Sweep, *, finished: bool) -> None:
    """Save the results so far, unless the sweep was deleted meanwhile."""
    saved = {number for (number,) in database.rows("SELECT key FROM sweep_plans WHERE sweep = ?", key)}
    rows, summary = _plan_rows(key, sweep, saved), answer(scenario, sweep, main_line(sweep, Setting.of(scenario)))
    with database.change() as connection:
        query = "UPDATE sweeps SET summary = ?, document = ? WHERE id = ?"
        if connection.execute(query, (summary, _packed(sweep, finished=finished), key)).rowcount:
            connection.executemany("INSERT INTO sweep_plans VALUES (?, ?, ?)", rows)
            beaten = [(key, number) for number in saved - sweep.plans.keys()]
            connection.executemany("DELETE FROM sweep_plans WHERE sweep = ? AND key = ?", beaten)


def load_sweep(workspace: Workspace, key: str) -> SavedSweep:
    name, of, version, blob = workspace.columns("sweeps", key, "name, scenario, version, document")
    data = unpack(blob)
    sweep = Sweep(
        request=SweepRequest(**data["request"]),
        points=tuple(_point_from_dict(_upgraded(point, data)) for point in data["points"]),
        plans=_SavedPlans(workspace.store.database, key),
        elapsed=data["elapsed"],
        notes=tuple(data["notes"]),
    )
    return SavedSweep(key, name, of, workspace.solved(version), sweep, data["finished"])


def shown_sweep(workspace: Workspace) -> str | None:
    """The id of the current scenario's sweep that was started or opened last."""
    query = "SELECT id FROM sweeps WHERE workspace = ? AND scenario = ? ORDER BY id = ? DESC, changed DESC LIMIT 1"
    found = workspace.store.database.rows(
        query, workspace.id, workspace.scenario_id(), workspace.preferences().get("sweep")
    )
    return found[0][0] if found else None


def open_sweep(workspace: Workspace, key: str) -> None:
    """Show a sweep, with its scenario as the current one. A deleted scenario is brought back."""
    saved = load_sweep(workspace, key)
    of = saved.scenario_id or workspace.open_draft(saved.scenario)
    workspace.open_scenario(of)
    with workspace.store.database.change() as connection:
        connection.execute("UPDATE sweeps SET scenario = ? WHERE id = ?", (of, key))
    workspace.prefer(sweep=key)


def open_point(workspace: Workspace, key: str, setting: Setting, objective: Objective) -> None:
    """Save a point's plan as a run, and make it the current one. Opening it again adds no second run."""
    saved = load_sweep(workspace, key)
    point = next(point for point in saved.sweep.points if point.setting == setting)
    scenario, plan = saved.sweep.open(saved.scenario, point, objective)
    run = f"{key}-{point.setting_for(objective).file_stem}-{objective}"
    workspace.open_run(workspace.save_run(scenario, plan, key=run, of=saved.scenario_id), setting.edited)


class _SavedPlans(Mapping[int, Plan]):
    def __init__(self, database: Database, sweep: str) -> None:
        self._database, self._sweep = database, sweep

    def __getitem__(self, key: int) -> Plan:
        for (blob,) in self._database.rows(
            "SELECT plan FROM sweep_plans WHERE sweep = ? AND key = ?", self._sweep, key
        ):
            return plan_from_dict(unpack(blob))
        raise InputError("The sweep has just found a better plan for that point. Try again.")

    def __iter__(self) -> Iterator[int]:
        return (key for (key,) in self._database.rows("SELECT key FROM sweep_plans WHERE sweep = ?", self._sweep))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _plan_rows(key: str, sweep: Sweep, saved: set[int]) -> list[tuple[str, int, bytes]]:
    return [(key, number, pack(dict_from_plan(sweep.plans[number]))) for number in sweep.plans.keys() - saved]


def _packed(sweep: Sweep, *, finished: bool) -> bytes:
    return pack(dataclasses.asdict(dataclasses.replace(sweep, plans={})) | {"finished": finished})


def _upgraded(point: dict[str, Any], sweep: dict[str, Any]) -> dict[str, Any]:
    """The first release had like drivers, exact targets and one count of cars, and called the best plan "shortest"."""
    if "shortest" in point:
        point |= {"cars": sweep["cars"], "best": point.pop("shortest")}
        for found in filter(None, (point["best"], point["earliest"])):
            found |= {"drivers_needed": found["drivers_used"], "shortfall": 2 * found["cars_left"]}
    return point


def _point_from_dict(data: dict[str, Any]) -> Point:
    setting, best, earliest = (data.pop(key) for key in ("setting", "best", "earliest"))
    return Point(Setting(*setting), best=Found(**best), earliest=earliest and Found(**earliest), **data)
