"""Seasons in a workspace. They are kept among its sweeps, with each night's stocks and plan, and never a trip."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.dates import date_in_words
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.seasons.answer import summary
from relocation_core.seasons.files import files_from_season
from relocation_core.seasons.preparing import Setup, first_evening
from relocation_core.seasons.request import Evening, SeasonRequest
from relocation_core.seasons.results import Chain, Played, Record, Season
from relocation_core.storage.database import Database
from relocation_core.storage.store import Workspace
from relocation_core.storage.studies import SavedParts, add_study, load_study, update_study

KIND, _NIGHT = "season", "-night-"


@dataclass(frozen=True)
class SavedSeason:
    """`night` is an id, and `scenario` the first evening. A season that is not `finished` runs, or was cut off."""

    id: str
    night: str
    scenario: Scenario
    season: Season
    finished: bool

    def holds_for(self, draft: Draft) -> bool:
        """Whether `draft` differs from the system only in what a season sets: counts, targets and k."""
        system = self.scenario
        if draft.index != system.index:
            return False
        draft = draft.as_draft().replace(demand=system.demand, rates=draft.rates or system.rates)
        try:
            evening = first_evening(system, self.season.request.first_day)
            return evening.applied_to(draft).replace(date="").fingerprint == system.fingerprint
        except InputError:
            return False

    def files(self) -> Iterator[tuple[str, bytes]]:
        return files_from_season(self.scenario, self.season, with_plans=True)


def add_season(workspace: Workspace, night: str, key: str, setup: Setup) -> None:
    """Make the place for a season, which `update_season` then fills."""
    request, crews = setup.request, setup.request.drivers
    tried = " to ".join(map(str, sorted({crews[0], crews[-1]})))
    name = f"season from {date_in_words(request.first_day)}, {tried} drivers"
    empty = Season(request, (), len(setup.days), (), (), notes=setup.notes)
    add_study(workspace, night, key, setup.system, name, _document(empty, finished=False))


def update_season(database: Database, key: str, system: Scenario, season: Season, *, finished: bool) -> None:
    def part(number: int) -> dict[str, Any]:
        evening, plan, morning = season.records[number]
        return {"evening": evening, "plan": plan and dict_from_plan(plan), "morning": morning}

    update_study(database, key, summary(system, season), _document(season, finished=finished), season.records, part)


def load_season(workspace: Workspace, key: str) -> SavedSeason:
    _, night, system, data = load_study(workspace, key)
    season = Season(
        SeasonRequest(**data["request"]),
        tuple(data["days"]),
        data["days_in_all"],
        tuple(data["rentals"]),
        tuple(map(_chain, data["chains"])),
        data["rostered"] and _chain(data["rostered"]),
        tuple(data["notes"]),
        tuple(map(_chain, data["forced"])),
        SavedParts(workspace.store.database, key, _record),
    )
    return SavedSeason(key, night, system, season, data["finished"])


def run_of_night(workspace: Workspace, saved: SavedSeason, key: int) -> str:
    """Save a night's plan as a run, and return its id. The same night again adds no second run."""
    scenario, plan = saved.season.open(saved.scenario, key)
    simulated = scenario.replace(name=f"{scenario.name[: MAX_TEXT - 20]} (simulated)".strip())
    return workspace.save_run(saved.night, simulated, plan, f"{saved.id}{_NIGHT}{key}")


def season_of(run: str) -> str:
    """The id of the season that a run is a night of; empty for any other run."""
    return run.rpartition(_NIGHT)[0]


def _document(season: Season, *, finished: bool) -> dict[str, Any]:
    return dataclasses.asdict(dataclasses.replace(season, records={})) | {"kind": KIND, "finished": finished}


def _chain(data: dict[str, Any]) -> Chain:
    nights = tuple(Played(*night) for night in data["nights"])
    return Chain(tuple(data["roster"]), nights, tuple(data["no_vehicle"]), tuple(data["no_place"]))


def _record(data: dict[str, Any]) -> Record:
    day, stock, drivers = data["evening"]
    plan = data["plan"] and plan_from_dict(data["plan"])
    return Record(Evening(day, tuple(stock), drivers), plan, tuple(data["morning"]))
