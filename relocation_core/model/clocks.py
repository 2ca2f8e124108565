"""Where times of day fall in a night. `wording.clock` is the way back."""

import re

from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.hours import time_of_day
from relocation_core.model.scenario import Draft
from relocation_core.model.values import is_number, shown
from relocation_core.model.wording import clock


def next_showing(draft: Draft, time: int, earliest: float = 0) -> float:
    """The first minute of the night, from `earliest` on, at which the clock shows this `time_of_day`.

    A time that the clocks skip is the moment at which they do.
    """
    minute = earliest + (time - draft.shift_start_minutes - earliest) % DAY
    if not (change := draft.clock_change) or minute < change.minute:
        return minute
    if earliest < change.minute <= minute < change.minute + change.shift:
        return change.minute
    earliest = max(earliest, change.minute)
    return earliest + (time - change.shift - draft.shift_start_minutes - earliest) % DAY


def minute_of_night(draft: Draft, text: str, place: str, end: float | None = None) -> float:
    """The minute that a typed time means, such as "23:30" or "01:00 (day 3)". `place` names it in a refusal.

    Given the night's `end`, a time outside the night is before it, and may be negative, if that is the nearer side.
    """
    words, earliest, change = text.strip().lower(), 0 if end is None else int(draft.now), draft.clock_change
    if change and words.endswith(f" {change.after.lower()}"):  # the second time that the clock shows it
        words, earliest = words.rpartition(" ")[0], max(earliest, change.minute)
    elif change and words.endswith(f" {change.before.lower()}"):
        words, earliest = words.rpartition(" ")[0], 0
    dated = re.fullmatch(r"(.*?) ?\(?day ([1-9][0-9]{0,3})\)?", words)
    if (time := time_of_day(dated[1] if dated else words, is_certain=True)) is None:
        raise InputError(f"{place}: {shown(text)} is no time of day. Give one such as 23:30.")
    if dated:
        minute: float = (int(dated[2]) - 1) * DAY + time - draft.shift_start_minutes
        return minute - change.shift if change and minute >= change.minute else minute
    minute = next_showing(draft, time, earliest)
    if end is None or minute - end <= draft.now + DAY - minute:
        return minute
    return next_showing(draft, time, earliest - DAY)


def shift_problem(draft: Draft, member: CrewMember) -> str:
    """In clock times, if the shift ends before it begins; else empty."""
    if member.until is None or not (is_number(member.begins) and is_number(member.until, -DAY, member.begins)):
        return ""
    begins, until = clock(draft, member.begins), clock(draft, member.until)
    return f"the shift would end at {until}, before it begins at {begins}. Change one of them." * (begins != until)
