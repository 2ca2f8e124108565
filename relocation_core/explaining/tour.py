"""The guided tour: one small sample, solved when it is first asked for, and told in steps."""

from collections.abc import Callable
from typing import NamedTuple

from relocation_core.analysis.impact import without_deadline
from relocation_core.explaining.liftflow import Lifting
from relocation_core.explaining.panels import Panel, origin_sentences, wait_in_sentence
from relocation_core.explaining.ten import network_panel
from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import moments
from relocation_core.figures.scenes import Scene, plan_scene, station_scene
from relocation_core.formats.samples import load_sample
from relocation_core.jobs.queue import Job
from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import cars_moved, clock, counted, distance, span, vehicles
from relocation_core.processes.worker import Worker
from relocation_core.replanning.orders import Order
from relocation_core.solvers.options import SolveOptions
from relocation_core.storage.store import Store, Workspace

_SECONDS = 20.0  # at most; a solve ends when its plan is proved


class Solved(NamedTuple):
    scenario: Scenario
    plan: Plan

    @property
    def length(self) -> str:
        return distance(self.scenario, self.plan.total_length)

    def scene(self) -> Scene:
        played = replay(self.scenario, self.plan)
        return plan_scene(self.scenario, self.plan.tours, played, unserved=self.plan.unserved)


class TourJob(Job):
    """`solved` grows while it runs. It belongs to no visitor's workspace, and saves nothing."""

    def __init__(self, store: Store) -> None:
        self.night = night = load_sample("relay")
        asked = {
            "single": (without_deadline(night).replace(convoy_capacity=1), "reopt"),
            "ten": (night, "ten"),
            "liftflow": (night, "liftflow"),
            "fewer": (night.replace(drivers=night.drivers - 1), "ten"),
        }
        self.orders = {
            name: Order(scenario, SolveOptions(method=method, time_limit=_SECONDS, workers=1))
            for name, (scenario, method) in asked.items()
        }
        self.solved: dict[str, Solved] = {}
        super().__init__(Workspace(store, "tour"), _SECONDS * len(asked))

    def work(self, worker: Worker, cores: int) -> None:
        for name, order in self.orders.items():
            plan = self.call(worker, "relocation_core.jobs.tasks:solve_reporting_changes", order)
            self.solved[name] = Solved(order.scenario, plan)


def _task(night: Scenario) -> Panel:
    cars, crew = vehicles(night, night.cars_to_move), counted(night.drivers, "driver")
    sentences = [
        f"Tonight {cars} stand at stations with too many (▲), and are needed at those with too few (▼).",
        f"{crew} set out from the depot (⌂) at {clock(night, 0)}, and must be back by "
        f"{clock(night, night.horizon or 0)}, having driven as little as they can.",
    ]
    return Panel(sentences, {"": station_scene(night)})


def _convoys(night: Scenario, single: Solved, ten: Solved) -> Panel:
    sentences = [
        f"Moving one car at a time takes {single.length} here, much of it going back for the next.",
        f"A driver can instead lead a convoy of up to {night.convoy_capacity} cars, and then {ten.length} are enough.",
    ]
    return Panel(sentences, {f"One at a time: {single.length}": single.scene(), f"Convoys: {ten.length}": ten.scene()})


def _lifted(show: Callable[[Lifting], Panel | None]) -> Callable[[Scenario, Solved], Panel]:
    """Where this solve took another way, the step says what it did instead."""

    def step(night: Scenario, solved: Solved) -> Panel:
        lift = solved.plan.origin and solved.plan.origin.lift
        panel = show(Lifting(night, solved.plan, lift)) if lift else None
        instead = ["This time the solve did not come to that.", *origin_sentences(night, solved.plan)]
        return panel or Panel([*instead, *solved.plan.notes], {"": solved.scene()})

    return step


def _wait(lifting: Lifting) -> Panel | None:
    night, played = lifting.scenario, lifting.without_violations
    if not played.waits:
        return None
    sentences = [
        "Now the times are added, and a car that is handed over must be dropped before it can be picked up.",
        f"So from {wait_in_sentence(night, min(played.waits, key=lambda wait: wait.start))}",
    ]
    return Panel(sentences, {"": gantt(night, lifting.lift.schedule, played, moment=moments(night, played)[0])})


def _overflow(lifting: Lifting) -> Panel | None:
    if not (lifting.lift.repaired and (moment := lifting.overflow())):
        return None
    fault = f"The flow had no times, so it could not see this: {moment.sentence}"
    return Panel([fault, lifting.repair_sentence()], lifting.overflow_pictures(moment))


def _network(night: Scenario, ten: Solved) -> Panel:
    return network_panel(night, ten.plan)


def _side_by_side(night: Scenario, liftflow: Solved, ten: Solved) -> Panel:
    sentences = [
        "LiftFlow chooses the roads first and repairs the times afterwards, which stays quick even for a city.",
        "TEN chooses roads and times together and needs no repair, but its network grows too large for a city.",
    ]
    pictures = {
        f"{name}: {each.length}{', proved the shortest' * (each.plan.status == 'optimal')}, "
        f"in {each.plan.seconds:.1f} s": gantt(night, each.plan.tours, replay(night, each.plan), width=450)
        for name, each in (("LiftFlow", liftflow), ("TEN", ten))
    }
    return Panel(sentences, pictures)


def _fewer(night: Scenario, fewer: Solved, ten: Solved) -> Panel:
    crew, plan = counted(fewer.scenario.drivers, "driver"), fewer.plan
    moved = f"only {cars_moved(night, plan)} of the {vehicles(night, night.cars_to_move)} get where they are needed"
    if plan.is_complete:
        moved = f"the night takes {span(plan.finish)} and {fewer.length}, against {ten.length}"
    proof = ", and TEN proves that no plan moves all in time" * (plan.status == "infeasible")
    last = "For your own stations, the What if screen tries every size of crew and says how many drivers you need."
    return Panel([f"With {crew}, {moved}{proof}.", last], {"": fewer.scene()})


class Step(NamedTuple):
    """`show` gets the night, and then the solves that it `needs`."""

    title: str
    show: Callable[..., Panel]
    needs: tuple[str, ...] = ("liftflow",)


STEPS = (
    Step("The task", _task, ()),
    Step("Why convoys help", _convoys, ("single", "ten")),
    Step("LiftFlow finds the flows", _lifted(Lifting.flows)),
    Step("Tours, and a handover", _lifted(Lifting.pretours)),
    Step("The wait", _lifted(_wait)),
    Step("The overflow and its repair", _lifted(_overflow)),
    Step("TEN plans with the times", _network, ("ten",)),
    Step("The two side by side", _side_by_side, ("liftflow", "ten")),
    Step("What if there were one driver fewer?", _fewer, ("fewer", "ten")),
)
