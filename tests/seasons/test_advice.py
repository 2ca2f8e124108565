"""The roster and its sentences, on chains whose figures are made up to be easy."""

import dataclasses
from datetime import date, timedelta

import pytest

from relocation_core import Rates
from relocation_core.seasons.answer import Advice, roster_in_words
from relocation_core.seasons.request import SeasonRequest
from relocation_core.seasons.results import Chain, Played, Season
from relocation_core.seasons.roster import proposed_roster
from tests.scenarios import line

MONDAY = date(2025, 3, 3)
WEEK = (1, 1, 1, 1, 0, 0, 1)


def chain(roster, weekday, weekend, days):
    """Each kind of day has the drivers used, the cost and the customers turned away."""
    figures = [weekday if day % 7 < 5 else weekend for day in range(days)]
    return Chain(roster, tuple(Played(0, used, cost, 0, lost) for used, cost, lost in figures), (0, 0, 0), (0, 0, 0))


def season(days=14, rostered=((1, 125, 30), (0, 0, 10))):
    crews = [((0, 0, 100), (0, 0, 12)), ((1, 125, 30), (1, 60, 9)), ((2, 269, 26), (1, 60, 9))]
    chains = tuple(chain((crew,) * 7, *figures, days) for crew, figures in enumerate(crews))
    dates = tuple(str(MONDAY + timedelta(day)) for day in range(days))
    return Season(
        SeasonRequest((0, 1, 2)), dates, days, (200,) * days, chains, rostered and chain(WEEK, *rostered, days)
    )


def advice(per_customer, played=None):
    return Advice(line(rates=Rates(30, 20, 0.3, per_customer)), played or season())


@pytest.mark.parametrize(("value", "roster"), [(1, (0,) * 7), (5, WEEK), (30, (1,) * 7), (40, (2, 2, 2, 2, 1, 1, 2))])
def test_each_weekday_gets_the_crew_that_pays(value, roster):
    assert proposed_roster(season(), value) == roster


def test_the_answer_is_a_roster_with_its_quarter_its_tipping_values_and_its_check():
    said = advice(5)
    assert said.lead == (
        "Hire 1 driver, Sunday to Thursday. That saves about 70 customers a day for 125 a night; "
        "a second would save 4 for 144."
    )
    assert said.remarks() == [
        "Over a quarter that is 8,125 for about 4,602 customers, a net gain of 14,885.",
        "In the 2 whole weeks the gain ran from 1,145 to 1,145.",
        "It pays as long as a customer is worth more than 1.80.",
        "More drivers would pay from about 36 a customer.",
        "Played as a check, this roster had a net cost of 211 a day, against 226 for 1 driver, every night, "
        "and 374 for nobody.",
    ]
    rows = {row.pop("Night"): list(row.values()) for row in said.weekday_table()}
    assert rows["Sunday"] == ["1", "125", "70", "70", "2", "under 1.80 or over 36"]
    assert rows["Friday"] == ["0", "0", "2", "2", "2", "over 60"]


def test_a_roster_that_does_worse_when_played_is_not_recommended():
    said = advice(5, season(rostered=((1, 125, 60), (0, 0, 40))))
    assert said.lead.startswith("Hire 1 driver, every night.")
    assert "a roster by weekday (1 driver, Sunday to Thursday) had a net cost of 361" in said.remarks()[-1]


def test_it_says_where_nobody_should_drive_and_where_the_history_is_too_short():
    assert advice(1, season(rostered=None)).lead == (
        "Nobody should drive. 1 driver would save about 51 customers a day for 106 a night, which is no clear gain."
    )
    assert advice(5, season(days=5)).lead.startswith(
        "The history is too short to tell: 5 days played, and it takes 14."
    )


def test_without_a_value_nobody_is_told_to_hire():
    said = advice(None)
    assert said.lead == "1 driver would save about 51 customers a day for 106 a night; a second would save 2.9 for 103."
    assert said.remarks()[0] == "It pays as long as a customer is worth more than 2.10."


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ((1, 0, 0, 0, 1, 0, 0), "1 driver, Monday and Friday"),
        ((1, 1, 1, 0, 0, 0, 2), "2 drivers, Sunday; 1 driver, Monday to Wednesday"),
        ((0, 1, 1, 1, 1, 1, 1), "1 driver, Tuesday to Sunday"),
    ],
)
def test_a_roster_in_words(roster, words):
    assert roster_in_words(roster) == words


def test_a_driver_who_is_never_sent_out_is_not_hired():
    played = season(rostered=None)
    spare = dataclasses.replace(played.chains[1], roster=(3,) * 7)
    played = dataclasses.replace(played, request=SeasonRequest((0, 3)), chains=(played.chains[0], spare))
    assert advice(5, played).lead.startswith("Hire 1 driver, every night.")


def with_night(played, crew, number, night):
    nights = list(played.chains[crew].nights)
    nights[number] = night
    chains = list(played.chains)
    chains[crew] = dataclasses.replace(chains[crew], nights=tuple(nights))
    return dataclasses.replace(played, chains=tuple(chains))


def test_nobody_is_hired_for_the_first_night_s_catching_up():
    played = with_night(season(), 1, 0, Played(0, 1, 125, 0, 900))
    assert proposed_roster(played, 5) == WEEK
    assert advice(5, played).lead.endswith("a second would save 4 for 144.")


def test_a_crew_that_gains_on_one_day_alone_is_a_close_call_and_no_tipping_value():
    played = with_night(season(), 2, 1, Played(0, 2, 269, 0, 0))
    said = advice(30, played)
    assert not any("would pay from" in remark for remark in said.remarks())
    assert any(remark.startswith("It is a close call") for remark in said.remarks())
    assert said.weekday_table()[1]["Changes if a customer is worth"] == "a close call"
