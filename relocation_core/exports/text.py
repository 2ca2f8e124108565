"""Keep users' text as text in files that other programs read."""

import re

from relocation_core.model.scenario import Draft

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
# A spreadsheet set to another separator splits a cell at ; or a tab, and would run what follows.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def xml_safe(text: str) -> str:
    """`text` with a space for each character that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def csv_safe(text: str) -> str:
    """`text` with an apostrophe wherever a spreadsheet would start a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", xml_safe(text))


def file_stem(title: str) -> str:
    """The words of a title, as every file system takes them. It may be empty."""
    return "-".join(re.findall(r"[^\W_]+", title))[:50].rstrip("-")


def scenario_stem(scenario: Draft, unnamed: str) -> str:
    """How the names of a night's files begin: "oslo-2027-03-27"."""
    return "-".join(filter(None, (file_stem(scenario.name.lower()) or unnamed, scenario.date)))
