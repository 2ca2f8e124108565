"""A season in a manager's words. It is a simulation, and worded as one. Everything returned is plain text."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from relocation_core.demand.forecast import CAVEAT
from relocation_core.model.dates import date_in_words
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import about, counted, customers, listed, money, rate, rates_in_words
from relocation_core.seasons.results import Chain, Roster, Season
from relocation_core.seasons.roster import (
    NEXT_TO_NONE,
    best_constant,
    gain_and_error,
    next_step,
    recommended,
    settled,
    tipping_values,
)
from relocation_core.sweeps.answer import describe_drivers
from relocation_core.sweeps.customers import ordinal
from relocation_core.sweeps.request import Setting

ENOUGH_DAYS = 14  # each weekday twice
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_QUARTER = 13  # weeks


def weekdays_in_words(weekdays: Collection[int]) -> str:
    """As in "Sunday to Thursday", or "Monday and Friday"."""
    if len(weekdays) == len(WEEKDAYS):
        return "every night"
    parts = []
    for first in (day for day in range(7) if day in weekdays and (day - 1) % 7 not in weekdays):
        length = next(n for n in range(1, 8) if (first + n) % 7 not in weekdays)
        names = [WEEKDAYS[(first + n) % 7] for n in range(length)]
        parts += [f"{names[0]} to {names[-1]}"] if length > 2 else names
    return listed(parts)


def roster_in_words(roster: Roster) -> str:
    """As in "2 drivers, Sunday; 1 driver, Monday to Thursday"."""
    crews = {crew: [day for day in range(7) if roster[day] == crew] for crew in sorted(set(roster) - {0}, reverse=True)}
    return (
        "; ".join(f"{counted(crew, 'driver')}, {weekdays_in_words(days)}" for crew, days in crews.items()) or "nobody"
    )


class Advice:
    """For a season of which a day or more has been played.

    `chain` is the one that is recommended. Without the value of a customer none is, and it is the smallest crew's.
    """

    def __init__(self, system: Scenario, season: Season) -> None:
        self.system, self.season, self.value, self.nobody = system, season, system.per_customer, season.chains[0]
        self.chain = season.chains[:2][-1] if self.value is None else recommended(season, self.value)
        self.all = list(range(len(season.days)))
        self.worked = season.nights_on([day for day in range(7) if self.chain.roster[day]])

    def saved(self, among: Sequence[int], chain: Chain | None = None, than: Chain | None = None) -> float:
        """Customers a day."""
        return (than or self.nobody).means(among).turned_away - (chain or self.chain).means(among).turned_away

    @cached_property
    def lead(self) -> str:
        text = self._without_value() if self.value is None else self._hire() if self.worked else self._nobody()
        if len(self.all) >= ENOUGH_DAYS:
            return text
        days = counted(len(self.all), "day")
        return f"The history is too short to tell: {days} played, and it takes {ENOUGH_DAYS}. On those alone: {text}"

    def _hire(self) -> str:
        cost, crew = money(self.system, self.chain.means(self.worked).cost), max(self.chain.roster)
        further, among = "more drivers were not tried", settled(self.worked)
        if step := next_step(self.season, self.chain, among):
            further = self._step(*step, among)
        elif larger := [chain for size, chain in self.season.by_crew.items() if size > crew]:
            further = self._step(self.chain, larger[0], among)
        saved, roster = customers(self.saved(self.worked)), roster_in_words(self.chain.roster)
        return f"Hire {roster}. That saves about {saved} a day for {cost} a night; {further}."

    def _step(self, small: Chain, large: Chain, among: Sequence[int]) -> str:
        """What the larger crew adds."""
        fewer, more = max(small.roster), max(large.roster)
        who = ordinal(more).replace("the e", "an e").replace("the ", "a ") if more == fewer + 1 else "more drivers"
        saved, dearer = self.saved(among, large, small), large.means(among).cost - small.means(among).cost
        if large.most_used(among) <= fewer:
            return f"{who} would never have been sent out"
        if saved < NEXT_TO_NONE:
            return f"{who} would save next to none"
        return f"{who} would save {about(saved)} " + (f"for {money(self.system, dearer)}" if dearer > 0 else "more")

    def _nobody(self) -> str:
        if not self.season.chains[1:]:
            return self._at_rest()
        if not (step := next_step(self.season, self.nobody, self.all)):
            return "Nobody should drive. On no night was a tour found that saves more than it costs."
        saved, cost = customers(max(0, self.saved(self.all, step[1]))), money(self.system, step[1].means().cost)
        crew = counted(step[1].roster[0], "driver")
        return f"Nobody should drive. {crew} would save about {saved} a day for {cost} a night, which is no clear gain."

    def _at_rest(self) -> str:
        return f"With nobody driving, about {customers(self.nobody.means().turned_away)} a day are turned away."

    def _without_value(self) -> str:
        crews = self.season.request.crews
        if not crews[1:]:
            return self._at_rest()
        saved, cost = self.saved(self.all), self.chain.means().cost
        if saved < NEXT_TO_NONE:
            return f"Nobody should drive. {counted(crews[1], 'driver')} would save next to no customers."
        steps = "".join(f"; {self._step(*pair, self.all)}" for pair in pairwise(self.season.chains[1:4]))
        return (
            f"{counted(crews[1], 'driver')} would save about {customers(saved)} a day "
            f"for {money(self.system, cost)} a night{steps}."
        )

    def remarks(self) -> list[str]:
        """The quarter, the swing between weeks, the value at which the answer changes, and the roster's check."""
        if self.value is None:
            return [*self._tipping(), "Give the value of a customer to get a roster, and plans that do only what pays."]
        return [*self._quarter(self.value), *self._tipping(), *self._check(self.value)]

    def quarter(self) -> tuple[float, float]:
        """The cost and the customers saved. Each weekday counts alike, however often it was played."""
        weekdays = [among for day in range(7) if (among := self.season.nights_on([day]))]
        nights = _QUARTER * 7 / len(weekdays)
        return nights * sum(self.chain.means(each).cost for each in weekdays), nights * sum(map(self.saved, weekdays))

    def _quarter(self, value: float) -> Iterator[str]:
        if not self.worked:
            return
        (cost, saved), before, after = self.quarter(), self.nobody.net_costs(value), self.chain.net_costs(value)
        yield (
            f"Over a quarter that is {money(self.system, cost)} for about {customers(saved)}, "
            f"a net gain of {money(self.system, value * saved - cost)}."
        )
        if (weeks := [sum(before[n : n + 7]) - sum(after[n : n + 7]) for n in range(0, len(before) - 6, 7)])[1:]:
            least, most = (money(self.system, pick(weeks)) for pick in (min, max))
            yield f"In the {len(weeks):,} whole weeks the gain ran from {least} to {most}."
        gain, error = gain_and_error(before, after)
        if gain < 2 * error:
            yield "That gain is within the swings from day to day, so it takes more weeks to be sure."

    def _tipping(self) -> Iterator[str]:
        lower, upper, is_close = self._tipping_values(self.worked or self.all)
        if lower:
            yield f"It pays as long as a customer is worth more than {self._rate(lower)}."
        if upper:
            yield f"{'More drivers' if self.worked else 'Driving'} would pay from about {self._rate(upper)} a customer."
        if is_close:
            yield "It is a close call: another crew did a little better, but within the swings from day to day."

    def _tipping_values(self, among: Sequence[int]) -> tuple[float | None, float | None, bool]:
        """One that the value of a customer has passed already tips nothing. It only shows that the call is close."""
        found = lower, upper = tipping_values(self.season, self.chain, settled(among) if self.value else among)
        if self.value:
            lower, upper = lower if (lower or 0) < self.value else None, upper if (upper or 0) > self.value else None
        return lower, upper, (lower, upper) != found

    def _rate(self, value: float) -> str:
        return money(self.system, rounded := float(f"{value:.2g}"), decimals=2 * (rounded < 10))

    def _check(self, value: float) -> Iterator[str]:
        def net(chain: Chain) -> str:
            return money(self.system, sum(chain.net_costs(value)) / len(self.all))

        rostered, constant = self.season.rostered, best_constant(self.season, value)
        if rostered is None:
            yield "No roster by weekday has been played yet."
        elif len(set(rostered.roster)) > 1:
            others = {
                chain.roster: f"{net(chain)} for {roster_in_words(chain.roster)}" for chain in (constant, self.nobody)
            }
            which = (
                "this roster" if self.chain is rostered else f"a roster by weekday ({roster_in_words(rostered.roster)})"
            )
            against = ", and ".join(others.values())
            yield f"Played as a check, {which} had a net cost of {net(rostered)} a day, against {against}."

    def facts(self) -> list[tuple[str, str]]:
        lost, cost = (about(chain.means().turned_away) for chain in (self.nobody, self.chain)), self.quarter()[0]
        facts = [
            ("Turned away a day", " → ".join(dict.fromkeys(lost))),
            ("Cost of a quarter", money(self.system, cost)),
        ]
        facts.append(("Customers that it saves", about(self.quarter()[1])))
        if self.value is not None:
            facts.append(("Net gain", money(self.system, self.value * self.quarter()[1] - cost)))
        return facts

    def weekday_table(self) -> list[dict[str, str]]:
        """From Sunday night, which prepares the working week."""
        return [self._row(day, among) for day in (6, *range(6)) if (among := self.season.nights_on([day]))]

    def _row(self, weekday: int, among: list[int]) -> dict[str, str]:
        weeks, (lower, upper, is_close) = [self.saved([n]) for n in among], self._tipping_values(among)
        changes = [f"{words} {self._rate(at)}" for words, at in (("under", lower), ("over", upper)) if at]
        spread = " to ".join(dict.fromkeys(about(pick(weeks)).replace("-", "−") for pick in (min, max)))
        return {
            "Night": WEEKDAYS[weekday],
            "Drivers": f"{self.chain.roster[weekday]:,}",
            "Cost": money(self.system, self.chain.means(among).cost),
            "Customers saved": about(self.saved(among)).replace("-", "−"),
            "Week to week": spread,
            "Weeks": f"{len(among):,}",
            "Changes if a customer is worth": "a close call" if is_close else " or ".join(changes) or "–",
        }

    def assumptions(self) -> list[str]:
        system, season = self.system, self.season
        first, last = (date_in_words(day) for day in (season.days[0], season.days[-1]))
        aim = "Each plan brings the stations as near their targets as its drivers can, whatever that costs."
        if self.value is not None:
            aim = f"A customer is worth {rate(system, self.value)}, and a plan does only what is forecast to pay."
            aim += " The first night has to catch up, so the crew is chosen on the others."
            aim += " What a further driver would add is from plans that move all they can." * bool(season.forced)
        return [
            f"This is a simulation: {counted(sum(season.rentals), 'trip')} of {counted(len(season.days), 'day')}, "
            f"{first} to {last}, were played in order, and each night's plan was carried out exactly.",
            *season.notes,
            f"A customer is turned away who finds no {system.vehicle}, or no place and so goes on to the nearest "
            "station with one. A night's work also helps on later days, so a night off still shows customers saved.",
            f"{describe_drivers(system, Setting.of(system))} "
            f"They cost {rates_in_words(system, system.rates) if system.rates else 'nothing'}; "
            "one who stays at home is not paid.",
            aim,
            CAVEAT,
        ]


def summary(system: Scenario, season: Season) -> str:
    return Advice(system, season).lead if season.days else "There is no answer yet."
