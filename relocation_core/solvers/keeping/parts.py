"""Run a method, or only its proofs, around some held tours."""

from dataclasses import replace

from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Routes
from relocation_core.solvers import steps
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.keeping.boards import KeepingBoard, PartBoard
from relocation_core.solvers.keeping.held import Held, derived, hold, without_waits
from relocation_core.solvers.keeping.residual import Residual, relaxation_of, residual_of
from relocation_core.solvers.schedule import SCHEDULES
from relocation_core.solvers.working_time import with_breaks


def solve_around(board: KeepingBoard, held: Held, start: Routes, seconds: float) -> PartBoard:
    """Plan the other drivers with the usual method, from their routes in `start`."""
    part = PartBoard(board, held, residual_of(board.scenario, held), seconds) if held.drivers else whole(board, seconds)
    run(part, start, SCHEDULES[board.options.method])
    return part


def whole(board: KeepingBoard, seconds: float) -> PartBoard:
    """The night with nothing held."""
    scenario = board.scenario
    everyone = Residual(scenario, tuple(range(1, scenario.drivers + 1)))
    return PartBoard(board, hold(scenario, {}, ()), everyone, seconds)


def relaxed(board: KeepingBoard, held: Held, seconds: float) -> PartBoard:
    """The part whose bounds hold for every plan with the held tours. Its own plans may or may not fit."""
    scenario = board.scenario
    always_open = [replace(s, closed=(), closed_hours="") if s.closed else s for s in scenario.stations]
    plain = derived(held.night, breaks=None, stations=always_open)  # a timetable is not sure to be the earliest
    played = replay_tours(plain, without_waits(plain, held.tours))
    drivers = ((scenario.driver(number), effort.minutes) for number, effort in played.efforts.items())
    shifts = [(driver.begins, float(with_breaks(scenario.breaks, work, driver.worked))) for driver, work in drivers]
    minutes = sum(taken for _, taken in shifts)
    cost = scenario.rates.cost(len(shifts), minutes, played.length).total if scenario.rates else 0.0
    values = {"length": played.length, "makespan": max(map(sum, shifts), default=0.0)}
    return PartBoard(board, held, relaxation_of(scenario, held), seconds, values.get(board.options.objective, cost))


def run(part: PartBoard, start: Routes, work: steps.Steps = ()) -> None:
    """`start` is by the real drivers' numbers. With no `work`, there are only the quick proofs."""
    part.whole.part = part
    numbers = enumerate(part.residual.drivers, 1)
    routes = {number: start[real] for number, real in numbers if real in start and number in part.network.team_of}
    try:
        part.offer_routes({}, part.options.method)
        if part.is_proved() or not (part.network.teams or part.network.by_value):
            return
        if routes and not (part.offer_routes(routes, part.whole.start.found_by or "start") and part.complete()):
            part.hint = routes
        prove_quickly(part)
        part.report()
        if work and not part.is_over():
            steps.run(work, part)
    finally:
        part.report()
