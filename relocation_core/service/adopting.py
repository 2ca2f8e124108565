"""Taking over the settings of a plan that was only looked at, such as a point of a sweep."""

import dataclasses

from relocation_core.editing.ranges import tolerance_in_use, with_tolerance
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted, span
from relocation_core.nights.edits import with_terms
from relocation_core.nights.night import Night


def with_settings_of(night: Night, solved: Draft) -> Night:
    """k, L, T, the drivers' own convoy sizes, and the tolerance."""
    percent, sizes = _other_tolerance(night.draft, solved), _sizes(night.draft, solved)

    def change(draft: Draft) -> Draft:
        crew = [dataclasses.replace(m, convoy_capacity=sizes[n]) if n in sizes else m for n, m in enumerate(draft.crew)]
        draft = draft.replace(
            drivers=solved.drivers, convoy_capacity=solved.convoy_capacity, horizon=solved.horizon, crew=crew
        )
        return draft if percent is None else with_tolerance(draft, percent)

    return with_terms(night, change)


def other_settings(draft: Draft, solved: Draft) -> list[str]:
    """What `with_settings_of` would change, in words."""
    percent = _other_tolerance(draft, solved)
    differences = (
        (solved.drivers != draft.drivers, f"{counted(solved.drivers, 'driver')} for your {draft.drivers:,}"),
        (
            solved.convoy_capacity != draft.convoy_capacity,
            f"{draft.carrier}s of {solved.convoy_capacity:,} for your {draft.convoy_capacity:,}",
        ),
        (solved.horizon != draft.horizon, f"{_horizon(solved)} where you have {_horizon(draft)}"),
        (bool(_sizes(draft, solved)), f"other {draft.carrier} sizes for the crew"),
        (
            percent is not None,
            f"a tolerance of ±{percent or 0:g}% for your {'ranges' if draft.has_ranges else 'exact targets'}",
        ),
    )
    return [words for differs, words in differences if differs]


def _horizon(draft: Draft) -> str:
    return "no horizon" if draft.horizon is None else f"a horizon of {span(draft.horizon)}"


def _sizes(draft: Draft, solved: Draft) -> dict[int, int | None]:
    """By row, where the same crew has others."""
    if [m.name for m in draft.crew] != [m.name for m in solved.crew]:
        return {}
    rows = enumerate(zip(draft.crew, solved.crew, strict=True))
    return {n: theirs.convoy_capacity for n, (ours, theirs) in rows if ours.convoy_capacity != theirs.convoy_capacity}


def _other_tolerance(draft: Draft, solved: Draft) -> float | None:
    """The one that turns the draft's ranges into the solved scenario's, if they differ and there is one."""

    def ranges(each: Draft) -> list[tuple[str, int, int]]:
        return [(s.id, s.least, s.most) for s in each.stations]

    if ranges(draft) == (theirs := ranges(solved)) or draft.problems():
        return None
    percent = tolerance_in_use(solved).percent
    return next(
        (
            p
            for p in (percent, percent - 0.5, percent + 0.5)
            if 0 <= p <= 100 and ranges(with_tolerance(draft, p)) == theirs
        ),
        None,
    )
