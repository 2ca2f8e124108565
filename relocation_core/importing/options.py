"""All that a planner can choose about an import. A screen or a command fills it in, and the pipeline does the rest."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from relocation_core.importing.findings import Choices
from relocation_core.importing.reading.crew_tables import CrewTable
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.trips.files import TripFile
from relocation_core.model.demand import Days, Hours
from relocation_core.model.scenario import Vehicles

TargetRule = Literal["proportional", "band", "column", "snapshot", "history"]
SETTINGS = ("name", "depot", "drivers", "convoy_capacity", "horizon", "stop_time", "handling_time")


@dataclass(frozen=True)
class ImportOptions:
    """Whatever is left out is taken from the files, kept from the scenario that is updated, or chosen."""

    answers: Choices = field(default_factory=dict)  # for all files: columns by role, and questions by key
    districts: Collection[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # fields of the scenario, by the names in SETTINGS
    passed_over: Collection[str] = ()  # the ids of stations in the counts that the planner does not want
    may_be_unfinished: bool = False  # for a screen: a list with no counts gets its targets and crew once they come
    vehicles: Vehicles | None = None  # brings their usual terms, unless `settings` differ; None adds nothing
    crew: CrewTable | None = None

    targets: TargetRule | None = None
    band: tuple[float, float] | None = None  # shares of the capacity
    snapshot: Sequence[Upload] = ()
    pins: Mapping[str, int | None] = field(default_factory=dict)
    tolerance: float | None = None  # percent of the capacity, to either side of a target
    fit_targets: bool = True  # else a column of targets stays as it is, even if it does not add up

    trips: Sequence[Upload | TripFile] = ()
    days: Days | None = None
    hours: Hours | None = None
    fleet: int | None = None  # for a list with no counts: these vehicles are spread over its stations

    roads: Upload | Literal["osrm"] | None = None
    distances: Upload | None = None
    durations: Upload | None = None
    speed_kmh: float | None = None
    traffic: float | None = None
