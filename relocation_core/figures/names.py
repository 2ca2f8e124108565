"""What the views call a driver. All of it is plain text."""

from collections import Counter
from collections.abc import Iterable

from relocation_core.figures.escaping import shortened
from relocation_core.model.scenario import Draft


def driver_in_sentence(scenario: Draft, number: int) -> str:
    """Their own name, or else "driver 2"."""
    name = scenario.driver(number).name
    return name.lower() if name == f"Driver {number}" else name


def driver_labels(scenario: Draft, numbers: Iterable[int]) -> dict[int, str]:
    """Short names for an axis or a list to choose from. If any two are alike, all get their driver's number."""
    names = {number: shortened(" ".join(scenario.driver(number).name.split())) for number in numbers}
    are_distinct = max(Counter(names.values()).values(), default=1) == 1
    return names if are_distinct else {number: f"{name} ({number})" for number, name in names.items()}
