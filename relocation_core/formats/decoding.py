"""Text from bytes in whatever encoding a program saved them."""

import codecs
import re

from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The old code pages that planners' programs still write, the likeliest first.
CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB)",
    "cp950": "Chinese (Big5)",
    "cp949": "Korean",
}
_WESTERN = "àáâãäåæçèéêëíîïñòóôõöøœùúûü"
_CENTRAL = "áäéíóôöúüýąćčďęěłľńňőřśšťůűźżžășşţ"
_LETTERS = {"cp1252": _WESTERN, "mac_roman": _WESTERN, "cp850": _WESTERN, "cp1250": _CENTRAL, "cp1254": "çğıöşüİ"}
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SIGNS = "\xa0°ºª–—’·´«»€ß"


def text_from_bytes(data: bytes, source: str, encoding: str = "") -> tuple[str, str]:
    """The text, and the code page if one had to be guessed. An `encoding` counts only where the file is not Unicode."""
    head = data[:400]
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), "")
    if not marked and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if marked:
        return data.decode(marked, "replace"), ""
    try:
        return data.decode("utf-8-sig"), ""
    except UnicodeDecodeError:
        pass
    if encoding:
        try:
            return data.decode(encoding, "replace"), ""
        except (LookupError, ValueError) as error:
            raise InputError(f"{source}: {shown(encoding)} is no encoding. Name one such as cp1252.") from error
    sample = b"\n".join(re.findall(rb"[A-Za-z]{0,12}[\x80-\xff][\x40-\xff ]*", data[:2_000_000])[:2000])[:100_000]
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if data.startswith(codecs.BOM_UTF8) or len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * broken > 0:
        return data.decode("utf-8-sig", "surrogateescape").translate(_STRAY_BYTES), "UTF-8 with stray Windows letters"
    guess = _code_page(sample)
    return data.decode(guess, "replace"), CODE_PAGES[guess]


def _code_page(sample: bytes) -> str:
    """Statistical detectors go astray on a few accented names, so Latin scripts are judged by their letters."""
    if len(re.findall(rb"[\x80-\xff]", sample)) > 0.7 * len(re.findall(rb"[A-Za-z]", sample)) + 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=[name for name in CODE_PAGES if name not in _LETTERS]).best()
        if best and best.encoding in CODE_PAGES:
            return best.encoding
    return min(_LETTERS, key=lambda name: _oddness(sample.decode(name, "replace"), _LETTERS[name]))


def _oddness(text: str, letters: str) -> int:
    """How many characters are unusual in the language, or are capitals inside a word or small letters before one."""
    unusual = len(re.findall(rf"[^\x00-\x7f{letters}{letters.upper()}{_SIGNS}]", text))
    misplaced = rf"[a-z][{letters.upper()}]|[A-Z]{{2}}[{letters}]|[{letters}][A-Z]|[a-z][–—«»€°][a-z]"
    return 2 * unusual + len(re.findall(misplaced, text))
