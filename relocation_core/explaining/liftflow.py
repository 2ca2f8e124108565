"""LiftFlow's steps from a flow to a plan, as they happened in one solve."""

import dataclasses
from functools import cached_property

import networkx as nx
import plotly.graph_objects as go

from relocation_core.explaining.panels import Panel, Panels, handover_sentence, wait_in_sentence
from relocation_core.explaining.precedence_chart import precedence_chart, precedences
from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import Moment, moments
from relocation_core.figures.scenes import Scene, flow_scene, plan_scene
from relocation_core.figures.timeline import stock_chart
from relocation_core.model.plan import Lift, Plan
from relocation_core.model.replay import Replay, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted, distance, listed

_FAULTS = {
    "capacity": "overfills a station",
    "shortage": "takes {} that are not there yet",
    "horizon": "ends too late",
    "break": "keeps a driver at work too long",
    "closed": "has work at a closed station",
    "target": "leaves stations off target",
}


class Lifting:
    """`before` and `after` are the replays of the `lift`'s schedule and of its repair."""

    def __init__(self, scenario: Scenario, plan: Plan, lift: Lift) -> None:
        self.scenario, self.plan, self.lift = scenario, plan, lift

    @cached_property
    def before(self) -> Replay:
        return self._played(repaired=False)

    @cached_property
    def after(self) -> Replay:
        return self._played(repaired=True)

    @property
    def without_violations(self) -> Replay:
        """The schedule, for the steps before its faults are told."""
        return dataclasses.replace(self.before, violations=())

    def _played(self, *, repaired: bool) -> Replay:
        played = replay_tours(self.scenario, self.lift.repaired if repaired else self.lift.schedule)
        if self.plan.objective != "value":
            return played
        return dataclasses.replace(played, violations=tuple(v for v in played.violations if v.rule != "target"))

    def panels(self) -> Panels:
        if not self.lift.is_whole:
            return {"Flows": self.flows, "First tours": self.first_tours}
        return {"Flows": self.flows, "Pre-tours": self.pretours, "Precedences": self.order, "Repair": self.repair}

    def standing(self) -> list[str]:
        """Says so if the pictures are not of the plan's own past."""
        source = self.plan.origin.source if self.plan.origin else ""
        if not self.lift.is_whole or source == "whole flow" or self.lift.repaired == self.plan.tours:
            return []
        return ["The flow below is the last whole one that it lifted. The plan does not come from it."]

    def flows(self) -> Panel:
        cars = self.scenario.vehicles
        first = (
            "LiftFlow first leaves out who is where when, and asks only which roads to drive so that every "
            f"{self.scenario.vehicle} can ride along."
        )
        second = f"The grey bands are that flow of drivers, and the arrows on them the flow of {cars}."
        if not self.lift.is_whole:
            second = f"In this grey flow a road may get a fraction of a driver. The arrows are the first tours' {cars}."
        return Panel([first, second], {"": flow_scene(self.scenario, self.lift.flow, self.lift.schedule)})

    def first_tours(self) -> Panel:
        why = "Each stop was chosen by what the flow says that the rest will cost."
        nobody = "Nobody waits for another driver" if self.before.waits else "Nobody waits"
        return Panel([why, f"{nobody} in such tours, so they need no precedences and no repair."], self._tours())

    def pretours(self) -> Panel:
        tours, stations = counted(len(self.lift.schedule), "pre-tour"), sorted(self.before.handovers)
        cut = f"The flow is cut into {tours}: a route for each driver, with loads but no times yet."
        if not stations:
            return Panel([cut, f"No driver takes on {self.scenario.vehicles} that another has left."], self._tours())
        awaited = [w.station for w in self.before.waits if w.station in stations]
        handover = handover_sentence(self.scenario, self.before, [*awaited, *stations][0])
        return Panel([cut, f"{handover}: passing {self.scenario.vehicles} on is a handover (◇)."], self._tours())

    def _tours(self) -> dict[str, Scene]:
        return {"": plan_scene(self.scenario, self.lift.schedule, self.without_violations)}

    def order(self) -> Panel:
        graph, cars = precedences(self.scenario, self.lift.schedule), self.scenario.vehicles
        count = sum(first.tour != then.tour for first, then in graph.edges)
        sentences = ["Each dot is a stop, at the time when its driver would get there if nobody waited."]
        if count:
            sentences.append(
                f"An arrow leads from a stop to one that needs its {cars} or the room that it makes. "
                f"There {'is' if count == 1 else 'are'} {count:,}, and one that points back in time forces a wait."
            )
            if not nx.is_directed_acyclic_graph(graph):
                sentences.append("Where they form a circle, the drivers have to meet, or else their tours must change.")
        else:
            nothing = "no arrow" if self.before.waits else "no arrow and no wait"
            sentences.append(f"No stop needs another driver's {cars} or room, so there is {nothing}.")
        return Panel(sentences, {"": precedence_chart(self.scenario, graph)})

    def overflow(self) -> Moment | None:
        found = zip(self.before.violations, moments(self.scenario, self.before), strict=False)
        return next((moment for violation, moment in found if violation.rule == "capacity"), None)

    def overflow_pictures(self, moment: Moment) -> dict[str, go.Figure]:
        """One station's stock before and after the repair, on one scale."""
        most, stations = max(cars for _, cars in self.before.stock[moment.station]), [moment.station]
        plays = {"Before the repair": self.before, "After it: never too full": self.after}
        return {when: stock_chart(self.scenario, played, stations, most=most) for when, played in plays.items()}

    def repair(self) -> Panel:
        scenario, lift = self.scenario, self.lift
        if lift.repaired == lift.schedule:
            said = "Timed with the waits that the precedences demand, the tours needed no repair."
            return Panel([said], {"": gantt(scenario, lift.schedule, self.before)})
        rules = dict.fromkeys(violation.rule for violation in self.before.violations)
        faults = listed([_FAULTS.get(rule, "breaks a rule").format(scenario.vehicles) for rule in rules])
        sentences = [f"The flow had no times, and once it has them the schedule {faults or 'could be better'}."]
        pictures = {"Before the repair": gantt(scenario, lift.schedule, self.before, width=450)}
        if not lift.repaired:
            return Panel([*sentences, "No repair of it was found in time."], pictures)
        pictures["After it"] = gantt(scenario, lift.repaired, self.after, width=450)
        if overflow := self.overflow():
            pictures |= zip(
                ("The overflow", "The same station afterwards"), self.overflow_pictures(overflow).values(), strict=True
            )
        return Panel([*sentences, self.repair_sentence()], pictures)

    def repair_sentence(self) -> str:
        drives = (
            [(t.driver, m.destination, m.load) for t in tours for m in t.moves if not m.is_wait]
            for tours in (self.lift.schedule, self.lift.repaired)
        )
        known = {(wait.driver, wait.station) for wait in self.before.waits}
        added = [wait for wait in self.after.waits if (wait.driver, wait.station) not in known]
        if next(drives) == next(drives):
            if any(violation.rule in ("break", "closed") for violation in self.before.violations):
                return "The repair changes only times, with waits or breaks, and adds no distance."
            if len(added) != 1:
                return "The repair has drivers wait until there is room, and adds no distance."
            return f"The repair is a wait: from {wait_in_sentence(self.scenario, added[0])}"
        lengths = (distance(self.scenario, played.length) for played in (self.before, self.after))
        still = "" if self.after.is_valid else ", though some stations stay off target"
        return "The repair splits tours or moves stops, and {} become {}{}.".format(*lengths, still)
