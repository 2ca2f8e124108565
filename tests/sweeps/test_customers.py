"""What drivers buy, on two arms whose inner stations each lose their customers unless cars are brought."""

import csv
import dataclasses
import math
from datetime import date

import pytest

from relocation_core.exports.checked import checked_plan
from relocation_core.exports.kinds import export
from relocation_core.figures.demand import hourly_chart, most_in_need, stock_chart
from relocation_core.model.cost import Rates
from relocation_core.model.demand import Demand, Usage
from relocation_core.sweeps.answer import best_paying
from relocation_core.sweeps.board_page import sweep_page
from relocation_core.sweeps.costs import cheapest, cost_of_staying_home, cost_sentence, costs
from relocation_core.sweeps.customers import turned_away_by_crew, what_drivers_buy
from relocation_core.sweeps.figures import SweepFigures
from relocation_core.sweeps.files import csv_from_sweep
from relocation_core.sweeps.saved import SavedSweep
from tests.sweeps.test_crews import TOO_FEW, swept
from tests.sweeps.test_sweep import BOTH, FORK


def renting(**daily):
    usages = {key: {"weekdays": Usage(10, (0,) * 8 + (10 * n,) + (0,) * 15, (0,) * 24)} for key, n in daily.items()}
    return FORK.replace(demand=Demand(date(2025, 3, 3), date(2025, 3, 14), usages))


def served(mean):
    """The expected smaller of 2 and a Poisson count."""
    return 2 - math.exp(-mean) * (2 + mean)


def line_of(scenario):
    sweep = swept(scenario, ((1, 2, 12), TOO_FEW), ((3, 2, 12), BOTH))
    return sweep, sweep.line(2, 12)


BUSY = renting(a=9, b=1)


def test_each_driver_s_saving_is_told_and_partial_plans_count():
    sweep, line = line_of(BUSY)
    one, two = 10 - served(9), 10 - served(9) - served(1)
    assert turned_away_by_crew(BUSY, line) == pytest.approx({0: 10, 1: one, 2: two, 3: two})
    assert what_drivers_buy(BUSY, line) == (
        "Forecast for a weekday: about 10 customers turned away if nobody drives. "
        "The first driver saves about 2 customers a day, the second 0.9. More drivers save next to none."
    )
    assert SweepFigures(BUSY, sweep, line).customers().data[0].y == pytest.approx((10, one, two, two))
    row = next(csv.DictReader(csv_from_sweep(BUSY, sweep).splitlines()))
    assert float(row["turned_away_forecast"]) == pytest.approx(one)


def test_it_is_said_when_relocating_buys_nothing_and_nothing_without_trips():
    quiet = renting(A=1)
    assert "Relocating buys next to nothing" in what_drivers_buy(quiet, line_of(quiet)[1])
    assert what_drivers_buy(FORK, line_of(FORK)[1]) == ""


@pytest.mark.parametrize(
    ("value", "sent", "lead"),
    [(1, 0, "if nobody drives."), (4, 1, "with 1 driver"), (50, 2, "with 2 drivers")],
)
def test_a_customer_s_value_chooses_the_crew(value, sent, lead):
    stations = [dataclasses.replace(s, priority=3 if s.id == "a" else 0.25) for s in FORK.stations]
    night = FORK.replace(stations=stations, rates=Rates(10, 0, 0, value))
    sweep = swept(night, ((1, 2, 12), TOO_FEW.replace(total_cost=10)), ((3, 2, 12), BOTH.replace(total_cost=20)))
    line = sweep.line(2, 12)
    best = cheapest(priced := costs(line, night.rates))
    assert best.point is best_paying(line) and best.point.paying.drivers_used == sent
    assert cost_sentence(night, best)[1].startswith(lead)
    at_home = cost_of_staying_home(night, line[0])
    (star,) = SweepFigures(night, sweep, line).cost(priced, best, at_home).layout.annotations
    assert star.x == sent
    assert sweep.open(night, best.point, "value")[1].net_cost == pytest.approx(best.total)
    assert "how many drivers" in sweep_page(night, sweep, line)


def test_a_sweep_is_out_of_date_once_the_history_changes():
    saved = SavedSweep("key", "name", None, BUSY, line_of(BUSY)[0], True)
    assert saved.holds_for(BUSY)
    assert not saved.holds_for(renting(a=3))


def test_a_station_s_charts_show_its_rates_and_its_stock():
    assert most_in_need(BUSY)[:2] == ["a", "b"]
    assert hourly_chart(BUSY, "a").data[1].y[8] == -9
    _, now, target = stock_chart(BUSY, "a").data
    assert (*now.x, *now.y, *target.x, *target.y) == pytest.approx((0, 9, 2, 9 - served(9)))


def test_the_report_has_the_forecast_and_its_caveat():
    sweep, line = line_of(BUSY)
    report = export(checked_plan(*sweep.open(BUSY, line[0])), "html").decode()
    assert "about 8 customers turned away with this plan, and 10 if nobody drives" in report
    assert "are not in the data" in report
