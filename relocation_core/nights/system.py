"""What holds every night: the stations with the planner's own values, the roads, the crew and the rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relocation_core.editing.targets import Rule
from relocation_core.model.scenario import Draft


class DriverIds(NamedTuple):
    """A driver's number is their row in the crew, and changes when a row above goes. Their id does not.

    `listed` has the ids of the first rows. Those below follow on from the `last` that was given out.
    """

    listed: tuple[int, ...] = ()
    last: int = 0

    def of(self, number: int) -> int:
        return self.listed[number - 1] if number <= len(self.listed) else self.last + number - len(self.listed)

    def number(self, driver_id: int) -> int | None:
        """None for a driver who has been deleted."""
        if driver_id > self.last:
            return driver_id - self.last + len(self.listed)
        return self.listed.index(driver_id) + 1 if driver_id in self.listed else None

    def rearranged(self, numbers: Sequence[int | None], before: int) -> "DriverIds":
        """For a crew that had `before` rows, and now has the drivers who had these `numbers`. None is a new one."""
        last = max([self.last, *map(self.of, range(1, before + 1))])
        fresh = iter(range(last + 1, last + 1 + len(numbers)))
        listed = tuple(next(fresh) if number is None else self.of(number) for number in numbers)
        return DriverIds(listed, max([last, *listed]))


@dataclass(frozen=True)
class System:
    """`draft` has no date and no exception. Its counts are those of a night for which none have come in.

    New counts get their targets from the `rule`, if there is one.
    """

    draft: Draft
    rule: Rule | None = None
    driver_ids: DriverIds = DriverIds()  # noqa: RUF009
