"""Users' text on a Streamlit page, where nearly every label and message is read as Markdown."""

import re
from collections import Counter
from collections.abc import Sequence

from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, icons, links and arrows after backslashes are resolved, so these are split invisibly.
_READ_AFTER_ESCAPES = re.compile(
    r":(?=[\w+/-]+:|//|material)|(?<=www)(?=\.)|(?<=\w)@(?=[\w-]+\.)|(?<!\S)[<>~-](?=(?:->|[>=-])(?!\S))", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    """Escape `text` so that Markdown shows it as it is, on one line."""
    split = _READ_AFTER_ESCAPES.sub(rf"\g<0>{_WORD_JOINER}", " ".join(text.split()))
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
    over, short = (sum(sign * station.surplus > 0 for station in draft.stations) for sign in (1, -1))
    stations = counted(draft.station_count, "station")
    if not over and not short:
        return f"{stations}, and no car to move: set the cars now and the targets."
    if not over or not short:
        return f"{stations}: {over:,} with a surplus, {short:,} with a shortage."
    cars = counted(draft.cars_to_move, "car")
    return f"{stations}: {cars} to move, from {over:,} with a surplus to {short:,} with a shortage."
