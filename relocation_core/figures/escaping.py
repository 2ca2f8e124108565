"""Keep users' text as text on its way through Jinja, JavaScript, HTML and Plotly."""

import json
import re
from typing import Any

from relocation_core.model.values import closed_text

_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_ESCAPE_OR_SIGN = re.compile(r"\\.|[<>&{}%$`_']")


def html_text(text: str) -> str:
    """For HTML, also inside a template or a script: all but letters, digits and spaces become numeric entities."""
    return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in text)


def plotly_text(text: str) -> str:
    """For Plotly's labels and hover texts, which read tags, entities, `%{…}` and `$…$`."""
    return re.sub(r"[<>&%${]", lambda sign: f"&#{ord(sign[0])};", " ".join(text.split()))


def script_json(data: Any) -> str:
    """JSON that is safe inside a `<script>` and a Jinja template. Show its strings with `textContent`."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return _JSON_STRING.sub(lambda string: _ESCAPE_OR_SIGN.sub(_escaped_sign, string[0]), text)


def shortened(text: str, length: int = 28) -> str:
    """Cut a name to fit a label. Do this before escaping it."""
    return text if len(text) <= length else closed_text(text[: length - 1].rstrip()) + "…"


def _escaped_sign(match: re.Match[str]) -> str:
    return match[0] if len(match[0]) == 2 else f"\\u{ord(match[0]):04x}"
