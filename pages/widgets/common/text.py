"""Users' text on a Streamlit page, where nearly every label and message is read as Markdown."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from relocation_core.model.scenario import Draft
from relocation_core.model.values import closed_text
from relocation_core.model.wording import clock, counted, vehicles

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, icons, links and arrows after backslashes are resolved, so these are split invisibly.
_READ_AFTER_ESCAPES = re.compile(
    r":(?=[\w+/-]+:|//|material)|(?<=www)(?=\.)|(?<=\w)@(?=[\w-]+\.)|(?<!\S)[<>~-](?=(?:->|[>=-])(?!\S))", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    """Escape `text` so that Markdown shows it as it is, on one line."""
    split = _READ_AFTER_ESCAPES.sub(rf"\g<0>{_WORD_JOINER}", closed_text(" ".join(text.split())))
    return _PUNCTUATION.sub(r"\\\g<0>", split)


def bullets(sentences: Sequence[str], most: int = 8) -> str:
    """Plain sentences as Markdown: one alone as it is, several as a list that stops after `most`."""
    if len(sentences) == 1:
        return plain(sentences[0])
    rest = [f"… and {len(sentences) - most:,} more."] if len(sentences) > most else []
    return "\n".join(f"- {plain(sentence)}" for sentence in (*sentences[:most], *rest))


def station_labels(draft: Draft) -> dict[str, str]:
    """Station id → its name for a list to choose from, with the id where names are shared. Not escaped."""
    uses = Counter(station.label for station in draft.stations)
    return {s.id: s.label if uses[s.label] == 1 else f"{s.label} ({s.id})" for s in draft.stations}


def task_sentence(draft: Draft) -> str:
    """What there is to do tonight, as plain text."""
    if not draft.stations:
        return "There are no stations yet."
    if not draft.station_count:
        return "The depot is placed. Now add the stations."
    over, short = (sum(sign * need > 0 for need in draft.needs.values()) for sign in (1, -1))
    stations = counted(draft.station_count, "station")
    if not over and not short:
        if draft.has_ranges:
            return f"{stations}, and no {draft.vehicle} to move: each is within its range."
        return f"{stations}, and no {draft.vehicle} to move: set the {draft.vehicle}s now and the targets."
    cars = vehicles(draft, draft.cars_to_move)
    if draft.has_ranges:
        return f"{stations}: at least {cars} to move; {over:,} with too many, {short:,} with too few."
    if not over or not short:
        return f"{stations}: {over:,} with a surplus, {short:,} with a shortage."
    return f"{stations}: {cars} to move, from {over:,} with a surplus to {short:,} with a shortage."


def crew_sentence(draft: Draft) -> str:
    """Who is on duty, with what and when, as plain text."""
    if not (crew := draft.working):
        return "Every driver has dropped out."
    smallest, largest = (pick(driver.convoy_capacity for driver in crew) for pick in (min, max))
    sizes = f"{'up' if smallest == largest else f'{smallest:,}'} to {vehicles(draft, largest)}"
    first, last = min(driver.begins for driver in crew), max(driver.until for driver in crew)
    back = f" to {clock(draft, last)}" if math.isfinite(last) else ""
    bases = len({place for driver in crew for place in (driver.start_at, driver.end_at)} & draft.bases)
    drivers = counted(len(crew), "driver") + (f" at {bases:,} bases" if bases > 1 else "")
    return f"{drivers}, {draft.carrier}s of {sizes}, from {clock(draft, first)}{back}."
