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
from relocation_core.model.wording import title
from relocation_core.storage.database import Database, pack, unpack
from relocation_core.storage.store import Workspace
from relocation_core.sweeps.answer import describe_request, full_answer, main_line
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


def add_sweep(workspace: Workspace, night: str, key: str, scenario: Scenario, sweep: Sweep) -> None:
    """Make the place for a sweep of a night, which `update_sweep` then fills."""
    name = f"{title(scenario, 'Untitled')[-380:]}: {describe_request(sweep.request)}"
    with workspace.store.database.change() as connection:
        version = workspace.store.versions.put(scenario)
        row = (key, workspace.id, name, night, version, time.time(), _packed(sweep, finished=False))
        connection.execute("INSERT INTO sweeps VALUES (?, ?, ?, ?, ?, ?, 'There is no answer yet.', ?)", row)
        connection.executemany("INSERT INTO sweep_plans VALUES (?, ?, ?)", _plan_rows(key, sweep, set()))


def update_sweep(database: Database, key: str, scenario: Scenario, sweep: Sweep, *, finished: bool) -> None:
    """Save the results so far, unless the sweep was deleted meanwhile."""
    saved = {number for (number,) in database.rows("SELECT key FROM sweep_plans WHERE sweep = ?", key)}
    rows, summary = _plan_rows(key, sweep, saved), full_answer(scenario, sweep, main_line(sweep, Setting.of(scenario)))
    with database.change() as connection:
        query = "UPDATE sweeps SET summary = ?, document = ? WHERE id = ?"
        if connection.execute(query, (summary, _packed(sweep, finished=finished), key)).rowcount:
            connection.executemany("INSERT INTO sweep_plans VALUES (?, ?, ?)", rows)
            beaten = [(key, number) for number in saved - sweep.plans.keys()]
            connection.executemany("DELETE FROM sweep_plans WHERE sweep = ? AND key = ?", beaten)


def load_sweep(workspace: Workspace, key: str) -> SavedSweep:
    name, of, version, blob = workspace.columns("sweeps", key, "name, night, version, document")
    data = unpack(blob)
    sweep = Sweep(
        request=SweepRequest(**data["request"]),
        points=tuple(_point_from_dict(_upgraded(point, data)) for point in data["points"]),
        plans=_SavedPlans(workspace.store.database, key),
        elapsed=data["elapsed"],
        notes=tuple(data["notes"]),
    )
    return SavedSweep(key, name, of, workspace.solved(version), sweep, data["finished"])


def latest_sweep(workspace: Workspace, night: str) -> str | None:
    query = "SELECT id FROM sweeps WHERE workspace = ? AND night = ? ORDER BY changed DESC LIMIT 1"
    return next((key for (key,) in workspace.store.database.rows(query, workspace.id, night)), None)


def run_of_point(workspace: Workspace, key: str, setting: Setting, objective: Objective) -> str:
    """Save a point's plan as a run, and return its id. The same point again adds no second run."""
    saved = load_sweep(workspace, key)
    point = next(point for point in saved.sweep.points if point.setting == setting)
    scenario, plan = saved.sweep.open(saved.scenario, point, objective)
    run = f"{key}-{point.setting_for(objective).file_stem}-{objective}"
    return workspace.save_run(saved.night, scenario, plan, run)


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
