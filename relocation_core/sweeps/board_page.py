"""A sweep as one page for the board."""

from collections.abc import Sequence

from relocation_core.demand.forecast import CAVEAT
from relocation_core.exports.board_page import BoardPage
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import about, counted, distance, money, rate, rates_in_words, span, title, vehicles
from relocation_core.sweeps.answer import (
    answers,
    best_paying,
    describe_drivers,
    describe_tolerance,
    fewest_drivers,
    percent,
)
from relocation_core.sweeps.costs import cheapest, cost_of_staying_home, costs
from relocation_core.sweeps.customers import turned_away_by_crew, what_drivers_buy
from relocation_core.sweeps.figures import SweepFigures
from relocation_core.sweeps.results import Point, Sweep

_MOST_ROWS = 12


def sweep_page(scenario: Scenario, sweep: Sweep, line: Sequence[Point]) -> str:
    lead, second = answers(scenario, sweep, line)
    figures, paying, fewest = SweepFigures(scenario, sweep, line), best_paying(line), fewest_drivers(line)
    charts = {"Share of the work done": figures.share()}
    if scenario.rates and (best := cheapest(priced := costs(line, scenario.rates))):
        cost = figures.cost(priced, best, cost_of_staying_home(scenario, line[0]))
        charts = {"Net cost of the night": cost} | charts if paying else charts | {"Cost of the night": cost}
    elif turned_away_by_crew(scenario, line):
        charts["Customers turned away a day (forecast)"] = figures.customers()
    else:
        charts["Time until the last driver is back"] = figures.finish()
    chosen = paying or next((point for point in line if point.setting.drivers == fewest), line[-1])
    first = max(0, min(line.index(chosen) - _MOST_ROWS // 2, len(line) - _MOST_ROWS))
    return BoardPage(
        title=f"{title(scenario, 'Relocation')}: how many drivers?",
        answer=lead,
        remarks=[second] if paying else [what_drivers_buy(scenario, line)],
        facts=list(_row(scenario, chosen).items())[1:5],
        charts={name: chart.update_xaxes(title_text="Drivers at hand") for name, chart in charts.items()},
        table=[_row(scenario, point) for point in line[first : first + _MOST_ROWS]],
        assumptions=_assumptions(scenario, line[-1]),
    ).html()


def _row(scenario: Scenario, point: Point) -> dict[str, str]:
    found = point.paying or point.best
    row = {"Drivers at hand": f"{point.setting.drivers:,}", "Drivers sent": f"{found.drivers_used:,}"}
    if scenario.per_customer is None:
        row["Work done"] = percent(point.share_moved)
    if scenario.rates:
        row["Cost"] = money(scenario, found.price)
    if scenario.per_customer is not None:
        row["Customers still lost"] = about(found.shortfall)
        row["Net cost"] = money(scenario, found.net_cost(point.per_customer))
    return row | {"Distance": distance(scenario, found.length), "Done after": span(found.finish)}


def _assumptions(scenario: Scenario, point: Point) -> list[str]:
    tolerance = "" if point.setting.tolerance is None else f", with {describe_tolerance(point.setting.tolerance)}"
    value = ""
    if scenario.per_customer is not None:
        basis = "are forecast from trips" if scenario.demand else f"are counted by the {scenario.vehicles} off target"
        value = f"A customer is worth {rate(scenario, scenario.per_customer)}, and those lost {basis}. "
        value += "The net cost is the night's cost and their value together."
    return [
        f"This is one night: {vehicles(scenario, point.cars)} are in the wrong place among "
        f"{counted(scenario.station_count, 'station')}{tolerance}. Other nights differ.",
        describe_drivers(scenario, point.setting),
        f"They cost {rates_in_words(scenario, scenario.rates)}." if scenario.rates else "",
        value,
        "Each figure comes from a plan that keeps every rule. A slightly better plan may exist.",
        CAVEAT if scenario.demand else "",
    ]
