"""A station list to fill in."""

_ROWS = (
    "id,name,lat,lon,capacity,start,target,depot",
    "depot,Garage,45.7800,3.0900,0,0,0,yes",
    "A,Market Square (example),45.7772,3.0824,10,8,4,",
    "B,Railway Station (example),45.7788,3.1005,12,1,6,",
    "C,University (example),45.7610,3.1110,6,4,3,",
)


def csv_template() -> bytes:
    """An invented example. Its byte-order mark makes Excel keep accents when it is saved again."""
    return "".join(f"{row}\r\n" for row in _ROWS).encode("utf-8-sig")
