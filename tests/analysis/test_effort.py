from relocation_core.analysis.effort import effort_sentence, is_worth_itemising, money_items, time_items
from relocation_core.figures.amounts import amounts_chart
from relocation_core.model.cost import Effort, Rates
from relocation_core.model.replay import replay
from relocation_core.model.wording import span
from tests.nights import bike_night
from tests.scenarios import line


def test_time_and_money_are_itemised_with_the_largest_first():
    scenario, plan = bike_night()
    effort = replay(scenario, plan).effort
    assert money_items(scenario.rates, effort) == {"hours": 13, "call-outs": 20, "distance": 4}
    assert effort_sentence(scenario, effort) == (
        "Of 13 min on duty, 62% goes to driving and 38% to handling. "
        "Of the cost, 54% goes to call-outs, 35% to hours and 11% to distance."
    )
    [bars] = amounts_chart(time_items(effort), span).data
    assert (bars.y[:2], bars.text[:2]) == (("Driving", "Handling"), ("8 min", "5 min"))


def test_a_sliver_is_not_called_nothing_and_nothing_is_not_shared_out():
    sentence = effort_sentence(line(rates=Rates()), Effort(1, 5, driving=89.5, waiting=0.5))
    assert sentence == "Of 1 h 30 on duty, 99% goes to driving and under 1% to waiting."


def test_the_paper_s_night_is_not_itemised():
    nights = line(stop_time=1), line(handling_time=1), line(rates=Rates(1))
    assert list(map(is_worth_itemising, nights)) == [False, True, True]
