"""A planner's edits to the crew, whose shifts are clock times. Each returns a new draft, or raises InputError."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence

from relocation_core.editing.stations import Cells, check_editable
from relocation_core.formats.documents import whole
from relocation_core.model.clocks import minute_of_night, shift_problem
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock


def roster(draft: Draft) -> list[CrewMember]:
    """Everybody on duty, with or without terms of their own, and then those who are off duty."""
    return [*draft.crew, *[CrewMember()] * (draft.drivers - len(draft.crew))]


def edit_crew(
    draft: Draft, *, edited: Mapping[int, Cells], added: Sequence[Cells] = (), deleted: Collection[int] = ()
) -> Draft:
    """Change the `roster`, whose rows count from 0. Added drivers are on duty. None gives a cell its usual value."""
    rows = {row: _changed(draft, row, each, edited.get(row, {})) for row, each in enumerate(roster(draft))}
    on_duty = [each for row, each in rows.items() if row < draft.drivers and row not in deleted]
    off_duty = [each for row, each in rows.items() if row >= draft.drivers and row not in deleted]
    on_duty += [_changed(draft, row, CrewMember(), cells) for row, cells in enumerate(added, len(rows))]
    if not on_duty:
        raise InputError("That would leave nobody on duty. Keep at least one driver.")
    crew = on_duty + off_duty
    while crew and crew[-1] == CrewMember():
        crew.pop()
    check_editable(changed := draft.as_draft().replace(crew=crew, drivers=len(on_duty)))
    return changed


def based_at(draft: Draft, station_id: str) -> list[int]:
    """The rows of the roster that both start and end there."""
    return [row for row, each in enumerate(roster(draft)) if each.start_at == each.end_at == station_id]


def with_base(draft: Draft, station_id: str, rows: Collection[int]) -> Draft:
    """Let just these rows of the roster start and end there. Those who no longer do get the depot."""
    places = dict.fromkeys(based_at(draft, station_id)) | dict.fromkeys(rows, station_id)
    return edit_crew(draft, edited={row: {"start_at": place, "end_at": place} for row, place in places.items()})


def shift_notes(draft: Draft) -> list[str]:
    """A sentence for each driver on duty whose shift the horizon cuts short."""
    if draft.horizon is None:
        return []
    return [
        f"{driver.name} must be back by {clock(draft, draft.horizon)}, when the night ends. "
        "Raise the horizon to use the whole shift."
        for driver, member in zip(draft.on_duty, draft.crew, strict=False)
        if max(member.begins, member.until or 0) > draft.horizon
    ]


def _changed(draft: Draft, row: int, member: CrewMember, cells: Cells) -> CrewMember:
    if not cells:
        return member
    place = f"Crew row {row + 1}" + (f" ({member.name})" if member.name else "")
    values = {key: getattr(CrewMember, key) if value in (None, "") else whole(value) for key, value in cells.items()}
    values |= {key: minute_of_night(draft, str(cells[key]), place) for key in ("begins", "until") if cells.get(key)}
    changed = dataclasses.replace(member, **values)
    if cells.get("begins") and changed.begins > max(DAY / 2, draft.horizon or 0):
        raise InputError(
            f"{place}: {clock(draft, changed.begins)} is before the night starts at {clock(draft, 0)}. "
            "Give a later time, or set the shift start earlier."
        )
    if problem := shift_problem(draft, changed):
        raise InputError(f"{place}: {problem}")
    return changed
