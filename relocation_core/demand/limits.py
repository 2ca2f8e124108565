"""How large a history may be, so that its curves stay quick."""

from relocation_core.model.demand import Usages
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

MAX_DAYS = 40_000
MAX_AN_HOUR = 2_000  # a station's rentals, or its returns, in an average hour
MAX_A_DAY = 1_000_000  # rentals and returns at all stations, on an average weekday and weekend day together
MAX_PLACES = 1_000  # a station with more counts as never full


def check_rates(stations: Usages) -> None:
    a_day = 0.0
    for station_id, kinds in stations.items():
        for usage in kinds.values():
            a_day += (sum(usage.rentals) + sum(usage.returns)) / usage.days
            if (peak := max(usage.rentals + usage.returns) / usage.days) > MAX_AN_HOUR:
                raise InputError(
                    f"Demand: station {shown(station_id)} has {peak:,.0f} trips in one hour, and the limit is "
                    f"{MAX_AN_HOUR:,}. Check the trips' dates and times."
                )
    if a_day > MAX_A_DAY:
        raise InputError(
            f"Demand: {a_day:,.0f} rentals and returns a day are more than the limit of {MAX_A_DAY:,}. "
            "Check the trips' dates, or plan one district at a time."
        )
