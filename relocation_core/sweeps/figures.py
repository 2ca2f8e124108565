"""Which of a sweep's figures goes into which chart."""

from collections.abc import Callable, Sequence

import plotly.graph_objects as go

from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import as_bound, counted, customers, distance, money, span, vehicles
from relocation_core.sweeps import charts
from relocation_core.sweeps.answer import VERDICTS, describe_setting, describe_tolerance, partial_bound, percent
from relocation_core.sweeps.charts import Cell, Mark
from relocation_core.sweeps.costs import Priced
from relocation_core.sweeps.customers import turned_away_by_crew
from relocation_core.sweeps.results import Point, Sweep


class SweepFigures:
    """The charts of one `line` of a sweep: its points that differ only in k."""

    def __init__(self, scenario: Scenario, sweep: Sweep, line: Sequence[Point]) -> None:
        self.scenario, self.sweep, self.line = scenario, sweep, line
        self.crews, self.horizon = sweep.request.drivers, line[0].setting.horizon
        self._numbers = {point.setting: number for number, point in enumerate(sweep.points)}

    def feasibility(self) -> go.Figure:
        """Every k, L and tolerance, at the line's T."""
        points = [point for point in self.sweep.points if point.setting.horizon == self.horizon]
        cells = [Cell(self._mark(point, 0), self._row(point), self._cell_text(point)) for point in points]
        return charts.feasibility_map(cells)

    def share(self) -> go.Figure:
        bounded = (point for point in self.line if point.cars_left_bound and point.cars and not point.work)
        limits = [(point.setting.drivers, max(0.0, 1 - point.cars_left_bound / point.cars)) for point in bounded]
        return charts.share_chart(self._marks(lambda point: point.share_moved), self.crews, limits)

    def distance(self) -> go.Figure:
        marks = self._marks(lambda point: point.best.length)
        return charts.distance_chart(marks, self.crews, self.scenario.travel.unit)

    def finish(self) -> go.Figure:
        return charts.time_chart(self._marks(lambda point: point.best.finish), self.crews, self.horizon)

    def earliest(self) -> go.Figure:
        marks = [self._mark(point, point.earliest.finish, "makespan") for point in self.line if point.earliest]
        bounds = [(point.setting.drivers, point.finish_bound or 0) for point in self.line]
        return charts.time_chart(marks, self.crews, self.horizon, bounds)

    def customers(self) -> go.Figure:
        """For a scenario with a forecast."""
        lost = turned_away_by_crew(self.scenario, self.line)
        marks = [self._mark(point, lost[point.setting.drivers]) for point in self.line if point.setting.drivers in lost]
        return charts.customers_chart(marks, self.crews, lost[0])

    def cost(self, priced: Sequence[Priced], best: Priced, at_home: float | None = None) -> go.Figure:
        """`best` is marked if it is on this line. `at_home` is the cost if nobody drives."""

        def mark(each: Priced, value: float) -> Mark:
            parts = ", ".join(f"{name} {money(self.scenario, part)}" for name, part in each.parts.items())
            plain, total = self._mark(each.point, value, each.objective), money(self.scenario, each.total)
            words = f"{'Net cost' if each.objective == 'value' else 'Cost'} {total}: {parts}"
            return plain._replace(tip=(*plain.tip[:3], words, *plain.tip[4:]))

        names = dict.fromkeys(name for each in (best, *priced) for name in each.parts)
        layers = {name: [mark(each, each.parts.get(name, 0)) for each in priced] for name in names}
        return charts.cost_chart(layers, self.crews, mark(best, best.total) if best in priced else None, at_home)

    def _row(self, point: Point) -> str:
        size = f"{self.scenario.carrier.capitalize()}s of {point.setting.convoy_capacity:,}"
        if point.setting.tolerance is None:
            return size
        tolerance = describe_tolerance(point.setting.tolerance)
        return f"{size}, {tolerance}" if self.sweep.request.convoys[1:] else tolerance.capitalize()

    def _cell_text(self, point: Point) -> str:
        if point.verdict == "works":
            return (
                money(self.scenario, point.best.price)
                if point.aim == "cost"
                else distance(self.scenario, point.best.length)
            )
        return percent(point.share_moved) if point.best.drivers_used else ""

    def _marks(self, value: Callable[[Point], float]) -> list[Mark]:
        return [self._mark(point, value(point)) for point in self.line if point.has_plan]

    def _mark(self, point: Point, value: float, objective: Objective | None = None) -> Mark:
        found = point.found(objective) or point.best
        moved = f"{max(0, point.cars - found.cars_left):,} of {vehicles(self.scenario, point.cars)}"
        if found.is_complete and found.moved is not None:
            moved = vehicles(self.scenario, found.moved)
        tip = [f"{VERDICTS[point.verdict]}: {describe_setting(self.scenario, point.setting)}"]
        work, is_paying = f"{moved} moved by {counted(found.drivers_used, 'driver')}", objective == "value"
        if is_paying:
            tip = [f"Best value: {describe_setting(self.scenario, point.setting)}"]
            work = f"{counted(found.drivers_used, 'driver')} sent, {customers(found.shortfall)} still lost"
        if found.key is not None:
            tip += [
                work,
                f"{distance(self.scenario, found.length)}, finished after {span(found.finish)}",
                "" if found.cost is None else f"Cost {money(self.scenario, found.cost)}",
                partial_bound(point) if found.cars_left and not is_paying else "",
                "" if found.turned_away is None else f"Forecast: about {customers(found.turned_away)} turned away",
            ]
        if found.is_complete and found.fits(point.setting) and point.cost_bound and not is_paying:
            tip.append(f"No plan costs less than {as_bound(self.scenario, point.cost_bound, 'cost')}.")
        number, drivers = self._numbers[point.setting], point.setting.drivers
        return Mark(number, objective or point.aim, drivers, value, point.verdict, tuple(filter(None, tip)))
