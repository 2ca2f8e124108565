"""How a night differs from its system, in plain text."""

from collections.abc import Iterator
from itertools import islice

from relocation_core.editing.from_trips import follows_trips
from relocation_core.editing.stations import lost_bases
from relocation_core.model.station import Station
from relocation_core.model.wording import counted, overfull_sentence
from relocation_core.nights.night import Night


def rule_name(night: Night) -> str:
    """That of the rule which sets each night's targets; empty if the planner's own are used."""
    if follows_trips(night.draft):
        return "From trips"
    if night.system.rule is None:
        return ""
    return "Within a fill band" if night.system.rule.band else "Proportional to capacity"


def other_targets(night: Night) -> list[Station]:
    """The stations whose target or range tonight is neither the planner's own nor a rule's."""
    has_rule = bool(rule_name(night))
    return [s for s in night.draft.stations if (s.pinned or not has_rule) and _differs(s) and not s.is_left_out]


def tonight_note(night: Night) -> str:
    """Empty if tonight's values are the planner's own."""
    stations = night.draft.stations
    kinds = (
        ("the target or range" if night.draft.has_ranges else "the target", len(other_targets(night))),
        ("the capacity", sum(s.capacity != s.own.capacity and not s.is_left_out for s in stations)),
    )
    said = []
    if parts := [f"{what} of {counted(count, 'station')}" for what, count in kinds if count]:
        said += [f"Changed for tonight only: {' and '.join(parts)}. The next counts start from your own."]
    if out := sum(s.is_left_out for s in stations):
        said += [f"{counted(out, 'station')} {'is' if out == 1 else 'are'} left out tonight."]
    if (rule := rule_name(night)) and night.has_values:
        said += [f"New counts get their targets from the rule “{rule}”, except at pinned stations."]
    return " ".join(said)


def own_notes(night: Night) -> dict[str, str]:
    """By id, those of the planner's own values that are not tonight's, such as "capacity 20, target 12"."""
    retargeted, notes = {s.id for s in other_targets(night)}, {}
    for station in (s for s in night.draft.stations if s.own is not s):
        own, differs = station.own, station.id in retargeted
        parts = (
            ("left out tonight", station.is_left_out),
            (f"capacity {'unlimited' if own.capacity is None else own.capacity}", own.capacity != station.capacity),
            (f"target {own.target}", differs and own.target != station.target),
            (
                f"range {own.least} to {own.most}",
                differs and own.least != own.most and (own.least, own.most) != (station.least, station.most),
            ),
        )
        notes[station.id] = ", ".join(words for words, holds in parts if holds)
    return {key: note for key, note in notes.items() if note}


def side_effects(before: Night, after: Night) -> Iterator[str]:
    """What an edit has changed beyond what was asked."""
    old, new = before.draft, after.draft
    for label in lost_bases(old, new):
        yield f"The drivers who were based at {label} now use the depot."
    typed = (s for s in new.stations if s.id in old.index and s.start != old.station(s.id).start)
    yield from islice(filter(None, (overfull_sentence(new, s, s.start) for s in typed)), 1)
    if rule_name(before) and not rule_name(after):
        yield f"The targets are now your own: the rule “{rule_name(before)}” no longer sets them."
    elif follows_trips(new):
        pinned = [s for s in new.stations if s.pinned and s.id in old.index and not old.station(s.id).pinned]
        if pinned:
            named = pinned[0].label if len(pinned) == 1 else counted(len(pinned), "station")
            yield f"Pinned: {named}. The rule “From trips” leaves what is pinned as it is."


def _differs(station: Station) -> bool:
    own = station.own
    return (station.least, station.target, station.most) != (own.least, own.target, own.most)
