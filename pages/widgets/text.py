"""Users' text on a Streamlit page, where nearly every label and message is read as Markdown."""

import re
from collections.abc import Sequence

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
