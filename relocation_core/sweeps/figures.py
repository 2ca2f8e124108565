"""Which of a sweep's figures goes into which chart."""

from collections.abc import Callable, Sequence

import plotly.graph_objects as go

from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted, distance, money, span
from relocation_core.sweeps import charts
from relocation_core.sweeps.answer import VERDICTS, Cost, describe_setting, percent
from relocation_core.sweeps.charts import Cell, Mark
from relocation_core.sweeps.request import Point, Sweep


class SweepFigures:
    """The charts of one `line` of a sweep: its points with one L and one T."""

    def __init__(self, scenario: Scenario, sweep: Sweep, line: Sequence[Point]) -> None:
        self.scenario, self.sweep, self.line = scenario, sweep, line
        self.crews, self.horizon = sweep.request.drivers, line[0].setting.horizon
        self._numbers = {point.setting: number for number, point in enumerate(sweep.points)}

    def feasibility(self) -> go.Figure:
        """Every k and L, at the line's T."""
        points = [point for point in self.sweep.points if point.setting.horizon == self.horizon]
        rows = [f"Convoys of {point.setting.convoy_capacity:,}" for point in points]
        cells = [
            Cell(self._mark(point, 0), row, self._cell_text(point)) for point, row in zip(points, rows, strict=True)
        ]
        return charts.feasibility_map(cells)

    def share(self) -> go.Figure:
        return charts.share_chart(self._marks(self.sweep.share_moved), self.crews)

    def distance(self) -> go.Figure:
        marks = self._marks(lambda point: point.shortest.length)
        return charts.distance_chart(marks, self.crews, self.scenario.travel.unit)

    def finish(self) -> go.Figure:
        return charts.time_chart(self._marks(lambda point: point.shortest.finish), self.crews, self.horizon)

    def earliest(self) -> go.Figure:
        marks = [self._mark(point, point.earliest.finish, "makespan") for point in self.line if point.earliest]
        bounds = [(point.setting.drivers, point.finish_bound or 0) for point in self.line]
        return charts.time_chart(marks, self.crews, self.horizon, bounds)

    def cost(self, priced: Sequence[Cost], best: Cost) -> go.Figure:
        """`best` is marked if it is on this line."""

        def mark(cost: Cost, value: float) -> Mark:
            parts = f"drivers {money(cost.drivers)}, hours {money(cost.hours)}, distance {money(cost.distance)}"
            plain = self._mark(cost.point, value, cost.objective)
            return plain._replace(tip=(*plain.tip, f"Cost {money(cost.total)}: {parts}"))

        layers = {
            name: [mark(cost, getattr(cost, name)) for cost in priced] for name in ("drivers", "hours", "distance")
        }
        return charts.cost_chart(layers, self.crews, mark(best, best.total) if best in priced else None)

    def _cell_text(self, point: Point) -> str:
        if point.verdict == "works":
            return distance(self.scenario, point.shortest.length)
        return percent(self.sweep.share_moved(point)) if point.shortest.drivers_used else ""

    def _marks(self, value: Callable[[Point], float]) -> list[Mark]:
        known = (point for point in self.line if point.verdict == "works" or point.shortest.drivers_used)
        return [self._mark(point, value(point)) for point in known]

    def _mark(self, point: Point, value: float, objective: Objective = "length") -> Mark:
        found = (point.earliest if objective == "makespan" else None) or point.shortest
        moved = f"{self.sweep.cars - found.cars_left:,} of {counted(self.sweep.cars, 'car')}"
        tip = (
            f"{VERDICTS[point.verdict]}: {describe_setting(point.setting)}",
            f"{moved} moved by {counted(found.drivers_used, 'driver')}",
            f"{distance(self.scenario, found.length)}, finished after {span(found.finish)}",
        )
        return Mark(self._numbers[point.setting], objective, point.setting.drivers, value, point.verdict, tip)
