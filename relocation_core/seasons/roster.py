"""Which crew pays on each weekday, and whether the season bears that roster out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, median_high, stdev

from relocation_core.seasons.results import Chain, Roster, Season

NEXT_TO_NONE = 0.5  # customers a day


def settled(among: Sequence[int]) -> Sequence[int]:
    """Without the season's first night, if there are others. It has to catch up, which no later one does."""
    return [night for night in among if night] or among


def gain_and_error(before: Sequence[float], after: Sequence[float]) -> tuple[float, float]:
    """The mean fall in net cost over the same nights, and its standard error."""
    gains = [one - other for one, other in zip(before, after, strict=True)]
    return fmean(gains), stdev(gains) / math.sqrt(len(gains)) if gains[1:] else 0.0


def _is_clearly_better(chain: Chain, than: Chain, per_customer: float, among: Sequence[int]) -> bool:
    before, after = ([costs[n] for n in among] for costs in (each.net_costs(per_customer) for each in (than, chain)))
    gain, error = gain_and_error(before, after)
    return gain > error


def _best_chain(season: Season, per_customer: float, among: Sequence[int]) -> Chain:
    """A larger crew has to gain more than the noise, and to send its further drivers out."""
    best = season.chains[0]
    for chain in season.chains[1:]:
        is_used = chain.most_used(among) > best.roster[0]
        best = chain if is_used and _is_clearly_better(chain, best, per_customer, among) else best
    return best


def proposed_roster(season: Season, per_customer: float) -> Roster:
    """A weekday gets as many drivers as its best crew usually sends. One that was not played gets the usual number."""
    played = {weekday: settled(among) for weekday in range(7) if (among := season.nights_on([weekday]))}
    crews = {day: _best_chain(season, per_customer, among).means(among).drivers_used for day, among in played.items()}
    return tuple(crews.get(weekday, median_high(crews.values())) for weekday in range(7))


def best_constant(season: Season, per_customer: float) -> Chain:
    """Without the drivers whom it never sends out."""
    chain = _best_chain(season, per_customer, nights := settled(range(len(season.days))))
    return replace(chain, roster=(chain.most_used(nights),) * 7)


def recommended(season: Season, per_customer: float) -> Chain:
    """The roster, unless it has not been played or one crew for every night did clearly better."""
    constant, rostered = best_constant(season, per_customer), season.rostered
    if rostered is None or _is_clearly_better(constant, rostered, per_customer, settled(range(len(season.days)))):
        return constant
    gain, _ = gain_and_error(season.chains[0].net_costs(per_customer), rostered.net_costs(per_customer))
    return rostered if gain > 0 else constant


def next_step(season: Season, chain: Chain, among: Sequence[int]) -> tuple[Chain, Chain] | None:
    """The two chains that show what further drivers would add to `chain` on these nights, if any do."""
    crew = chain.most_used(among)
    steps = [*((chain, other) for other in season.chains), *pairwise(season.forced)]
    return next((step for step in steps if step[0].most_used(among) <= crew < step[1].most_used(among)), None)


def _value_between(small: Chain, large: Chain, among: Sequence[int]) -> float | None:
    """The value of a customer at which the two do equally well."""
    fewer, more = small.means(among), large.means(among)
    dearer, saved = more.cost - fewer.cost, fewer.turned_away - more.turned_away
    return dearer / saved if dearer > 0 and saved >= NEXT_TO_NONE else None


def tipping_values(season: Season, chain: Chain, among: Sequence[int]) -> tuple[float | None, float | None]:
    """The values of a customer below which a smaller crew would do better on these nights, and above which a larger.

    The plans are held as they were played.
    """
    smaller = (other for crew, other in season.by_crew.items() if crew < chain.most_used(among))
    lower = max(filter(None, (_value_between(other, chain, among) for other in smaller)), default=None)
    return lower, _value_between(*step, among) if (step := next_step(season, chain, among)) else None
