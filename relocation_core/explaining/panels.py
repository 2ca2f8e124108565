"""A step of an explanation, and the pictures and sentences that several explanations share."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from relocation_core.figures.moments import wait_sentence
from relocation_core.figures.names import driver_in_sentence
from relocation_core.figures.scenes import Scene
from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.replay import Replay, Wait
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import METHOD_NAMES, clock, counted, distance, vehicles

METHOD_LINES = {
    "liftflow": "LiftFlow chooses the roads first and adds the times afterwards, which is quick even for a city.",
    "ten": "TEN chooses roads and times together, which is exact on a small night and slow on a large one.",
}


class Panel(NamedTuple):
    """Plain text, and pictures by their captions. Two are meant to stand side by side."""

    sentences: Sequence[str]
    pictures: Mapping[str, Scene | go.Figure]


Panels = dict[str, Callable[[], Panel]]  # by title; one is drawn only when it is looked at


def origin_sentences(scenario: Draft, plan: Plan) -> list[str]:
    """Where the tours of a LiftFlow or TEN run came from."""
    if (origin := plan.origin) is None:
        return ["This plan has no record of how it was found. Solve again with the same method to get one."]
    name, first = METHOD_NAMES[plan.method], distance(scenario, origin.first_length)
    sentences = [
        {
            "whole flow": f"{name} lifted a flow of drivers to tours of {first}.",
            "fractional flow": f"{name} built tours of {first} stop by stop, guided by a relaxed flow of drivers.",
            "whole network": f"{name} found tours of {first} in the network of the whole night.",
            "reopt": f"{name} started from ReOpt's quick tours, of {first}.",
            "earlier plan": f"{name} started from an earlier plan, of {first}.",
            "around kept tours": f"Some tours of an earlier plan were held, and {name} planned the rest around them.",
        }[origin.source]
    ]
    if origin.reworked:
        piece = "region" if plan.method == "liftflow" else "part"
        sentences.append(
            f"It then solved one small {piece} after another with the rest fixed. "
            f"After {counted(origin.reworked, 'such change')}, the plan has {distance(scenario, plan.total_length)}."
        )
    elif origin.source in ("reopt", "earlier plan"):
        sentences.append("It proved that none are better." if plan.status == "optimal" else "It found none better.")
    if plan.objective == "value":
        sentences.append("A tour that did not pay was free to be dropped.")
    return sentences


def wait_in_sentence(scenario: Draft, wait: Wait) -> str:
    """As in "22:10, driver 2 waits …"."""
    time, name = clock(scenario, wait.start), scenario.driver(wait.driver).name
    rest = wait_sentence(scenario, wait).removeprefix(f"{time} {name}")
    return f"{time}, {driver_in_sentence(scenario, wait.driver)}{rest}"


def handover_sentence(scenario: Draft, played: Replay, station: str) -> str:
    """Who leaves vehicles there, and who takes them on."""
    here = [stop for stops in played.stops.values() for stop in stops if stop.station == station]
    drop, pickup = next(
        (drop, pickup)
        for drop in here
        for pickup in here
        if drop.taken < 0 < pickup.taken and drop.driver != pickup.driver and drop.arrive <= pickup.depart + INSTANT
    )
    giver, taker = (driver_in_sentence(scenario, stop.driver) for stop in (drop, pickup))
    left = vehicles(scenario, -drop.taken)
    return f"At {scenario.label(station)}, {giver} drops {left} and {taker} picks up {pickup.taken:,}"
