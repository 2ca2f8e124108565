"""The names that runs and studies are given, in a planner's words. No two in a workspace are given the same."""

import itertools
import re
from collections.abc import Sequence

from relocation_core.editing.ranges import tolerance_in_use
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted, span, title
from relocation_core.storage.database import Database

_METHODS = {"liftflow": "by LiftFlow", "ten": "by TEN", "reopt": "by ReOpt"}
_AIMS = {"makespan": "finish earliest", "cost": "lowest cost", "value": "best value"}
_IN_LETTERS = re.compile(
    r"(.*: (?:revision \d+, )?)k (\d+), L (\d+(?: to \d+)?), (?:T (\d+\.?\d*)|no horizon), (auto|liftflow|ten|reopt)"
    rf"((?:, (?:{'|'.join(_AIMS.values())}))?(?: \(copy\))*)"
)


def run_name(scenario: Scenario, plan: Plan) -> str:
    """As in "Oslo: 6 drivers, trucks of 20, within 7 h 30, ±10%, by LiftFlow, lowest cost"."""
    sizes = sorted(driver.convoy_capacity for driver in scenario.on_duty)
    tolerance = tolerance_in_use(scenario).percent or None
    settings = settings_in_words(scenario.carrier, [scenario.drivers], sizes, [scenario.horizon], [tolerance])
    revision = f"revision {plan.revision.number}" if plan.revision else ""
    return titled(scenario, revision, settings, _METHODS.get(plan.method, ""), _AIMS.get(plan.objective, ""))


def titled(scenario: Scenario, *parts: str) -> str:
    return f"{title(scenario, 'Untitled')[-300:]}: {', '.join(filter(None, parts))}"


def settings_in_words(
    carrier: str,
    drivers: Sequence[int],
    sizes: Sequence[int],
    horizons: Sequence[float | None],
    tolerances: Sequence[float | None] = (None,),
) -> str:
    """Each setting from its first value to its last: "1 to 10 drivers, convoys of 5, within 2 h 00, ±10%"."""

    def ends(words: Sequence[str]) -> str:
        return " to ".join(dict.fromkeys((words[0], words[-1])))

    parts = [f"{drivers[0]:,} to " * (drivers[0] != drivers[-1]) + counted(drivers[-1], "driver")]
    parts.append(f"{carrier}s of {ends([f'{size:,}' for size in sizes])}")
    if horizons[0] is not None:
        parts.append(f"within {ends(['any time' if each is None else span(each) for each in horizons])}")
    if tolerances[0] is not None:
        parts.append(f"±{ends([f'{each:g}' for each in tolerances])}%")
    return ", ".join(parts)


def free_name(database: Database, table: str, workspace: str, wanted: str) -> str:
    """`wanted`, or if that is taken, with the next number: "… (2)". For use in the change that stores it."""
    taken = {name for (name,) in database.rows(f"SELECT name FROM {table} WHERE workspace = ?", workspace)}
    numbered = (f"{wanted} ({number})"[-MAX_TEXT:] for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)


def reword_old_runs(database: Database) -> None:
    """Earlier releases named a run "Oslo: k 6, L 20, T 450, auto". A name that a planner has changed stays."""
    query = (
        "SELECT runs.id, runs.workspace, runs.name FROM runs JOIN nights ON nights.id = night JOIN systems ON "
        "systems.id = system WHERE runs.name GLOB '* k *, L *' AND instr(runs.name, systems.name) = 1 "
        "ORDER BY runs.rowid"
    )
    for key, workspace, name in database.rows(query):
        if match := _IN_LETTERS.fullmatch(name):
            lead, drivers, sizes, horizon, method, rest = match.groups()
            loads, horizons = [int(size) for size in sizes.split(" to ")], [float(horizon) if horizon else None]
            words = filter(None, (settings_in_words("load", [int(drivers)], loads, horizons), _METHODS.get(method)))
            with database.change():
                new = free_name(database, "runs", workspace, f"{lead}{', '.join(words)}{rest}"[-MAX_TEXT:])
                database.rows("UPDATE runs SET name = ? WHERE id = ? AND name = ?", new, key, name)
