"""A station's closed hours and its note for drivers, from the columns that spreadsheets have for them."""

import re
from collections.abc import Sequence

from relocation_core.importing.reading.cells import Typed, folded, is_blank
from relocation_core.importing.reading.rows import Rows
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.times import clock_from_cell
from relocation_core.importing.reading.vocabulary import NO, YES
from relocation_core.model.errors import InputError
from relocation_core.model.hours import ALWAYS, hours_from_text, text_from_time, time_of_day
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.values import shown

_WORDS = {
    "open": "open opening openings opens offnung oeffnung geoffnet geoeffnet offnet oeffnet ouvert ouverte ouverture "
    "ouvre abierto abierta apertura abre access acces operating operation service business",
    "closed": "closed close closing closes closure schliess schliessung schliesst geschlossen sperr ferme fermee "
    "fermeture cerrado cerrada cierre cierra",
    "hours": "hours hrs times zeiten horaire horaires heures horario horarios horas orari orario",
    "time": "time hour period periods at zeit uhrzeit um heure hora",
    "from": "from since start von ab de des desde debut",
    "until": "until till to end bis a jusqu jusqua hasta fin",
    "": "station garage gate d di of the s daily night nightly nocturne text",
}
_CONCEPT_OF = {word: concept for concept, words in _WORDS.items() for word in words.split()}
_COMPOUND = re.compile(r"(offnung|oeffnung|schliess|sperr)s?(zeit)(?:en)?")
_ENDS = {("open", "from"): "opens", ("open", "until"): "closes", ("closed", "from"): "closes"}
_NOTES = re.compile(
    r"((station|drivers?|access) )?(notes?|comments?|remarks?|instructions)( for( the)? (drivers?|crew))?"
    r"|remarques?|commentaires?|consignes?|observations|(be|an)merkung(en)?|hinweise?( fur fahrer)?|notiz(en)?"
    r"|kommentar|notas?|observaciones|instrucciones|comentarios?"
)
_NOTE_PARTS = re.compile(
    r"(gate|door|access|entry|barrier) ?(code|pin)|digicode|code (d )?acces|(tor|tur|zugangs)code|codigo de acceso"
    r"|(parking )?(level|floor)|niveau|etage|ebene|planta"
)
_ALL_DAY = re.compile(
    r"(7 ?j? 7 )?24 ?(h|hrs?|hours|heures|horas|std|stunden)?( ?x? ?(7|24)| a day)?( 7 ?j? 7)?|h24|always|toujours"
    r"|immer|siempre|durchgehend|rund um die uhr|all day|non ?stop"
)
_NEVER = {"never", "jamais", "nie", "nunca", "none", "no", "non", "nein", "false", "0"}
_SAYS = re.compile(r"\b(?:(?P<open>open|ouverte?|geöffnet|abiert[oa])|closed|fermée?|geschlossen|cerrad[oa]|off)\b")
_DAY = (
    r"(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve|ju|vi|ph|mon|tues?|wed|thu(?:rs?)?|fri|sat|sun|lun|mar|mer|jeu"
    r"|ven|sam|dim|[a-zé]+days?|[a-z]+tags?|mittwoch|[a-z]+di|dimanche|lunes|viernes|s[áa]bado|domingo|weekends?)\b\.?"
)
_DAYS = re.compile(rf"\b((?:du )?{_DAY}(?: ?(?:[-–,/&]|to|bis|au|a) ?{_DAY})*):?")
_WEEK = re.compile(r"(du )?(mo|lu)[a-z]* ((to|bis|au|a) )?(su|so|di|do)[a-z]*( ph)?|daily")
_EVERY_DAY = re.compile(
    r"\b(daily|nightly|every (day|night)|täglich|tgl|tous les jours|7 ?j ?/ ?7|todos los días)\b[.:,]?"
)
_HAS_TIME = re.compile(
    r"[0-9] ?(:[0-9]{2}|h|[ap]\.?m|uhr)|^[0-9]{1,4}(\.[0-9]{2})? ?[-–] ?[0-9]{1,4}(\.[0-9]{2})?$|24 ?[/x] ?7"
)
_BARE_HOUR = re.compile(r"([01]?[0-9]|2[0-4])([0-5][05])?")
_CLOSING = re.compile(r"\b(close|closing|fermeture|cierre|schliessung)\b")
_YEAR = re.compile(r"\b(19[5-9]|20[0-3])[0-9]\b")
_DATE = re.compile(r"(19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-|[0-9][./][0-9]{1,2}[./][0-9]{2}")


def hours_role(table: Table, name: str) -> str:
    """The role of a column of hours; empty for any other, such as a "closed" of yes and no or of dates."""
    words = _COMPOUND.sub(r"\1 \2en" if folded(name[:80]).endswith("en") else r"\1 \2", folded(name[:80])).split()
    found = [_CONCEPT_OF.get(word, "?") for word in words]
    if found[1:2] == ["from"] and len(found) > 2:  # "heure de fermeture"
        del found[1]
    senses = {"open", "closed"} & set(found)
    if "?" in found or len(senses) > 1 or not (senses or "hours" in found):
        return ""
    sense, cells = min(senses or {"open"}), table.sample(name)
    timed = [
        c for c in cells if (_HAS_TIME.search(c.lower()) or clock_from_cell(c) is not None) and not _DATE.search(c)
    ]
    end = next((each for each in found if each in ("from", "until")), "")
    is_verb = any(word in ("opens", "closes") for word in words)
    if sense == "open" and end != "until" and any(map(_YEAR.search, cells)) and not _HAS_TIME.search(cells[0]):
        return ""  # when it was built
    if end or is_verb:
        return _ENDS.get((sense, end), "closes" if (sense, end) == ("closed", "") else "opens")
    is_bare = all(_BARE_HOUR.fullmatch(cell) for cell in cells) and set(cells) not in ({"1"}, {"0", "1"})
    if is_bare and any(_CLOSING.search(folded(other[:80])) for other in table.header):  # "open" 6, "close" 23
        return "opens" if sense == "open" else "closes"
    if timed and all(clock_from_cell(cell) is not None and not _ALL_DAY.fullmatch(folded(cell)) for cell in timed):
        return "opens" if sense == "open" else "closes"
    is_other = all(folded(cell) in YES | NO or _DATE.search(cell) or cell.isdecimal() for cell in cells)
    if timed or ({"hours", "time"} & set(found) and not is_other) or any(folded(cell) == ALWAYS for cell in cells):
        return "opening-hours" if sense == "open" else "closed-hours"
    return ""


def is_note(name: str, *, has_counts: bool) -> bool:
    """Where the counts are still looked for, a "level" may be those."""
    text = folded(name[:80])
    return bool(_NOTES.fullmatch(text) or (_NOTE_PARTS.fullmatch(text) and (has_counts or text != "level")))


def note_of(rows: Rows, row: Sequence[str]) -> str:
    """A cell of a column such as "Gate code" needs that name before it."""
    cells = ((rows.table.header[at], row[at]) for at in rows.at.get("note", ()) if not is_blank(row[at]))
    parts = [f"{name}: {cell}" if _NOTE_PARTS.fullmatch(folded(name)) else cell for name, cell in cells]
    return "; ".join(parts)[:MAX_TEXT]


def closed_hours_of(rows: Rows, index: int) -> str | None:
    """As `Station.closed_hours` has them; None if the row has none. What cannot be read, or not wholly, is told."""
    row, parts = rows.table.rows[index], list[str]()
    written = [(rows.cell(role, row), role == "opening-hours") for role in ("closed-hours", "opening-hours")]
    closes, opens = (_clock(rows.cell(role, row)) for role in ("closes", "opens"))
    if closes != opens or _DATE.search(closes):
        written.append((f"{closes}-{opens}", False))
    for cell, is_opening in (each for each in written if not is_blank(each[0])):
        try:
            hours, is_weekly = _daily_hours(cell, is_opening=is_opening)
            parts = [ALWAYS if ALWAYS in (hours, *parts) else hours_from_text(", ".join([*parts, hours]))]
        except InputError:
            rows.tell(
                "Check", "Hours not read, so it counts as open. Write them as 23:30-06:00", index, shown(str(cell))
            )
            continue
        if is_weekly:
            reason = "Hours depend on the day, but the same hold every night. Check those that were taken"
            rows.tell("Check", reason, index, f"{shown(str(cell))} as closed {hours or 'never'}")
        elif hours == ALWAYS or (is_opening and re.fullmatch(r"0[4-9]:..–(19|2.):..", hours)):
            rows.tell("Check", "Closed all day, going by its hours", index, shown(str(cell)))
        elif is_opening and re.fullmatch(r"[6-9] ?[-–] ?[4-9]", cell):
            rows.tell("Check", "Read on a clock of 24 hours. Add pm if that is meant", index, shown(str(cell)))
    return parts[0] if parts else None


def _clock(cell: str) -> str:
    """One end of a period. A workbook has it as a share of a day."""
    if isinstance(cell, Typed) and 0 <= float(cell) < 1:
        return text_from_time(clock_from_cell(cell) or 0)
    if is_blank(cell) or (not cell.isdecimal() and _ALL_DAY.fullmatch(folded(cell)) and cell != "24h"):
        return ""
    minutes = None if _DATE.search(cell) else clock_from_cell(cell.replace("23:59", "24:00"))
    minutes = time_of_day(cell, is_certain=True) if _BARE_HOUR.fullmatch(cell) else minutes
    return cell if minutes is None else text_from_time(minutes)


def _daily_hours(cell: str, *, is_opening: bool) -> tuple[str, bool]:
    """Closed hours, and whether they depend on the day. Then it is closed whenever it is on any day that has hours."""
    if _DATE.search(cell):
        raise InputError("A date is no time of day.")
    first, *rest = _DAYS.split(_EVERY_DAY.sub("", cell.lower()))
    days, texts = rest[::2], [text.strip(" ,;.") for text in (first, *rest[1::2])]
    rules = {
        _rule(text, is_opening=is_opening)
        for text in texts
        if text and not (days and text in ("off", "closed", "fermé", "geschlossen", "cerrado"))
    }
    if not rules:
        raise InputError("There are no times.")
    is_alike = len(rules) == 1 and (len(days) == sum(map(bool, map(_HAS_TIME.search, texts))) > 1)
    is_weekly = bool(days) and not is_alike and not (len(days) == len(rules) == 1 and _WEEK.fullmatch(folded(days[0])))
    return ALWAYS if ALWAYS in rules else ", ".join(sorted(rules - {""})), is_weekly


def _rule(text: str, *, is_opening: bool) -> str:
    """A cell that says "open" or "closed" itself means that, whatever its column is called."""
    if says := _SAYS.search(text):
        is_opening, text = bool(says["open"]), _SAYS.sub("", text).strip(" :") or ALWAYS
    if _ALL_DAY.fullmatch(folded(text)):
        return "" if is_opening else ALWAYS
    if folded(text) in _NEVER and not is_opening:
        return ""
    text = re.sub(r"23[:h.]59(:59)?", "24:00", text.replace(" a ", " à ").replace("jusqu'à", "until"))
    text = re.sub(r" ?[/|+] ?| (?:et|und|y) |(?<=[0-9]{2}) (?=[0-9]{1,2}[:h.][0-9]{2} ?[-–])", ",", text)
    return hours_from_text(text, is_opening=is_opening)
