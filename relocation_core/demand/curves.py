"""Expected customers turned away at a station, for every stock with which its day might begin.

Rentals and returns are Poisson streams with a rate for each hour, so the stock is a birth-death chain
(Raviv and Kolka, 2013). A customer is turned away who finds no vehicle, or no place to return one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from relocation_core.demand.limits import MAX_PLACES
from relocation_core.model.demand import Demand, Hours, Usage
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats

_BATCH = 128  # stations worked out together; they all take as many steps as the busiest
_REMEMBERED = 40_000


class _Chain(NamedTuple):
    usage: Usage
    hours: Hours
    places: int | None


_known: dict[_Chain, Floats] = {}


def can_fill(capacity: int | None) -> bool:
    return capacity is not None and capacity <= MAX_PLACES


def hourly_rates(demand: Demand, station_id: str) -> tuple[Floats, Floats]:
    """Rentals and returns in each of the 24 hours of an average day of the chosen kind."""
    usages = demand.usages(station_id)
    totals = sum((np.array([each.rentals, each.returns]) for each in usages), np.zeros((2, 24)))
    rentals, returns = totals / max(1, sum(each.days for each in usages))
    return rentals, returns


def curves(demand: Demand, stations: Sequence[Station]) -> list[Floats]:
    """For each station, the customers a day by morning stock, from 0 to its capacity. Read them with `at`.

    The curve of a station that is never full ends where it has become flat. One without history is all zeros.
    For all days, it is the average of the weekday and the weekend curve, by their numbers of days.
    """
    places = [s.capacity if can_fill(s.capacity) else None for s in stations]
    chains = [
        [_Chain(usage, demand.hours, size) for usage in demand.usages(s.id)]
        for s, size in zip(stations, places, strict=True)
    ]
    solved = _solved([chain for of_station in chains for chain in of_station])
    averages = []
    for of_station, size in zip(chains, places, strict=True):
        parts, days = (
            [(chain.usage.days, solved[chain]) for chain in of_station],
            sum(chain.usage.days for chain in of_station),
        )
        stocks = np.arange(max((len(curve) for _, curve in parts), default=(size or 0) + 1))
        shares = (count / days * curve.take(stocks, mode="clip") for count, curve in parts)
        averages.append(sum(shares, np.zeros(len(stocks))))
    return averages


def at(curve: Floats | Sequence[int], stock: int) -> float:
    """The curve's last value holds for any larger stock."""
    return float(curve[min(max(stock, 0), len(curve) - 1)])


def _solved(chains: Sequence[_Chain]) -> dict[_Chain, Floats]:
    """Curves are remembered one by one, so that an edit costs only those of the stations that it changes."""
    found = {chain: curve for chain in chains if (curve := _known.get(chain)) is not None}
    missing = sorted((chain for chain in dict.fromkeys(chains) if chain not in found), key=_busiest_hour)
    for first in range(0, len(missing), _BATCH):
        batch = missing[first : first + _BATCH]
        found.update(zip(batch, _worked_out(batch), strict=True))
    if missing:
        if len(_known) > _REMEMBERED:
            _known.clear()
        _known.update(found)
    return found


def _busiest_hour(chain: _Chain) -> float:
    return max(chain.usage.rentals + chain.usage.returns) / chain.usage.days


def _hardly_exceeded(mean: float) -> int:
    """A Poisson count is larger than this about once in a billion times."""
    return int(mean + 6 * mean**0.5 + 8)


def _worked_out(chains: Sequence[_Chain]) -> list[Floats]:
    """Backwards from the last hour, for all the stations' stocks side by side in one array.

    Each hour's matrix exponential is applied by uniformisation: the losses after 0, 1, 2, ... customers are averaged
    by the chances of that many coming.
    """
    hours = slice(*chains[0].hours)
    days = np.array([[chain.usage.days] for chain in chains])
    rentals = np.array([chain.usage.rentals[hours] for chain in chains]) / days
    returns = np.array([chain.usage.returns[hours] for chain in chains]) / days
    sizes = [
        1 + (min(MAX_PLACES, _hardly_exceeded(daily)) if chain.places is None else chain.places)
        for chain, daily in zip(chains, rentals.sum(axis=1), strict=True)
    ]
    ends, owner = np.cumsum(sizes), np.repeat(np.arange(len(chains)), sizes)
    state = np.arange(ends[-1])
    is_empty, is_last = state == (ends - sizes)[owner], state == ends[owner] - 1
    is_full = is_last & np.array([chain.places is not None for chain in chains])[owner]
    fewer, more = state - 1 + is_empty, state + 1 - is_last
    ahead = np.zeros(len(state))
    for leaving, coming in zip(rentals.T[::-1], returns.T[::-1], strict=True):
        rate = leaving + coming
        rents = (leaving / np.where(rate > 0, rate, 1))[owner]
        brings, counts = 1 - rents, np.arange(_hardly_exceeded(rate.max()) + 1)[:, None]
        lost_by_one = rents * is_empty + brings * is_full
        after, ahead = ahead, np.zeros(len(state))
        for chances in np.exp(xlogy(counts, rate) - rate - gammaln(counts + 1)):
            ahead += chances[owner] * after
            after = lost_by_one + rents * after[fewer] + brings * after[more]
    return np.split(ahead, ends[:-1])
