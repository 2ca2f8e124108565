"""For the best value: changes to a plan that are too large for a step, since a tour pays only once it has grown."""

from typing import NamedTuple

import numpy as np

from relocation_core.model.timing import Routes
from relocation_core.model.travel import Ints
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.tuning import Tuning


class Start(NamedTuple):
    """The search begins from the `routes`, and serves the stations `to_serve` whatever that costs."""

    routes: Routes
    to_serve: Ints


def changed(network: Network, routes: Routes, random: np.random.Generator, tuning: Tuning) -> Start:
    """With a tour fewer, or with the stations around one served as well, or with only those."""
    needy, kind = np.flatnonzero(network.surplus), random.random()
    if not len(needy) or (len(routes) > 1 and kind < tuning.fewer_tours_share):
        dropped = min(routes, key=lambda driver: len(routes[driver]) * random.uniform(1, 4), default=0)
        return Start({driver: route for driver, route in routes.items() if driver != dropped}, needy[:0])
    routes = {} if kind > 1 - tuning.afresh_share else routes
    is_called = np.isin(needy, [leg.to for route in routes.values() for leg in route])
    weights = network.worth[needy] * np.abs(network.surplus[needy]) * np.where(is_called, 0.1, 1) + 1e-9
    centre = random.choice(needy, p=weights / weights.sum())
    near = np.argsort(network.ways.lengths[centre, needy] + network.ways.lengths[needy, centre], kind="stable")
    return Start(routes, needy[near[: 2 + int(len(needy) ** random.uniform(0.3, 1))]])
