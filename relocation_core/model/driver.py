"""One driver's terms for the night."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Driver:
    """Sets out from `start_at` at minute `begins`, and is at `end_at` by `until`, which may be infinite."""

    number: int
    name: str
    start_at: str
    end_at: str
    convoy_capacity: int
    begins: float
    until: float
