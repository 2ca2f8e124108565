"""Tables to fill in, with invented examples."""

from collections.abc import Sequence

_ROWS = (
    "id,name,lat,lon,capacity,start,target,depot,closed hours,note",
    "depot,Garage,45.7800,3.0900,0,0,0,yes,,",
    "A,Market Square (example),45.7772,3.0824,10,8,4,,,",
    "B,Railway Station (example),45.7788,3.1005,12,1,6,,02:00-05:00,Gate code 1234",
    "C,University (example),45.7610,3.1110,6,4,3,,,Level -1",
)
_RANGES = ("target min,target max,priority", ",,", "3,5,", "5,8,3", "2,4,")
_CREW = (
    "driver,convoy size,from,until,start station,end station",
    "Early shift (example),5,22:00,02:00,depot,depot",
    "Late shift (example),3,23:30,04:00,,",
)


def csv_template() -> bytes:
    return _csv(_ROWS)


def ranges_template() -> bytes:
    return _csv([f"{row},{more}" for row, more in zip(_ROWS, _RANGES, strict=True)])


def crew_template() -> bytes:
    return _csv(_CREW)


def _csv(rows: Sequence[str]) -> bytes:
    """The byte-order mark makes Excel keep accents when the file is saved again."""
    return "".join(f"{row}\r\n" for row in rows).encode("utf-8-sig")
