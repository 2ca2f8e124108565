"""What a scenario remembers about where its matrices came from."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from relocation_core.model.limits import TRAFFIC_RANGE
from relocation_core.model.travel import Matrices, Travel
from relocation_core.model.values import is_number, is_text


@dataclass(frozen=True)
class RoadNotes:
    """The content of `Matrices.roads`.

    `source` is "osm", "osrm", "plane", or empty for the planner's own matrices; `label` names the file.
    `traffic` is the factor that the durations already include. `estimated` lists the stations whose rows and columns
    are straight-line estimates. `network` is the cache key of the streets, and `streets` a packed copy of them.
    """

    source: str = ""
    label: str = ""
    traffic: float = 1
    estimated: tuple[str, ...] = ()
    network: str = ""
    streets: str = ""

    def as_dict(self) -> dict[str, Any]:
        values = ((each.name, getattr(self, each.name), each.default) for each in dataclasses.fields(self))
        return {key: list(v) if isinstance(v, tuple) else v for key, v, default in values if v != default}


def notes_from_travel(travel: Travel) -> RoadNotes:
    """The notes come from a file, so whatever is malformed in them counts as absent."""
    data = travel.roads if isinstance(travel, Matrices) else {}
    estimated = data.get("estimated")
    given = {
        **{key: data[key] for key in ("source", "label", "network") if is_text(data.get(key))},
        "traffic": data["traffic"] if is_number(data.get("traffic"), *TRAFFIC_RANGE) else 1,
        "estimated": tuple(filter(is_text, estimated)) if isinstance(estimated, list) else (),
        "streets": data["streets"] if isinstance(data.get("streets"), str) else "",
    }
    return RoadNotes(**given)
