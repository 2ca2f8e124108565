"""Put the walks' bound on a Board."""

import math

import numpy as np

from relocation_core.model.plan import INSTANT, OPTIMAL_GAP
from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.bounds.proving import bound_price
from relocation_core.solvers.bounds.shifts import shift_of
from relocation_core.solvers.bounds.stalling import Headway
from relocation_core.solvers.bounds.walks.generation import Generation
from relocation_core.solvers.bounds.walks.places import Places
from relocation_core.solvers.bounds.walks.tree import Tree
from relocation_core.solvers.network import BY_LENGTH, Network
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, Supports

_LAST_PROOF = 0.3  # seconds that are kept for it


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def bound_by_walks(board: Board, seconds: float) -> None:
    """Bound the price, or prove that no walks cover the work. The relaxation lends its cuts and rules arcs out."""
    network, stop_at = board.network, board.elapsed() + seconds
    if not network.teams or math.isinf(network.horizon) or board.impossible:
        return
    if board.relaxation is None:
        bound_price(board, 0.3 * seconds)
    if (relaxation := board.relaxation) is None or board.is_over() or board.impossible:
        return
    plan, detours = board.complete(), relaxation.reduced_costs()
    ceiling = board.price(plan) if plan else math.inf
    places = Places(network, np.where(relaxation.bound + detours <= ceiling * (1 + 1e-6), detours, np.inf))
    if not len(places.tails):
        return
    board.announce("Bounding whole tours")
    dearest, stop_at = _dearest(places), stop_at - min(_LAST_PROOF, 0.1 * seconds)
    headway = Headway(board, seconds)
    generation = Generation(
        places,
        lambda: board.is_over() or board.elapsed() > stop_at or headway.has_stalled(),
        lambda: 1 - (stop_at - board.elapsed()) / max(seconds, 1e-9),
    )
    if cuts := relaxation.found_cuts():
        generation.rows.add_cuts(np.array([cut.inside for cut in cuts])[:, places.stations])

    def goal() -> float:
        best = board.complete()
        return (_nearly(network, board.price(best)) if best else dearest) / places.scale

    def on_bound(bound: float) -> None:
        headway.note(bound * places.scale)
        if bound * places.scale < dearest or plan:
            board.raise_price_bound(min(bound * places.scale * (1 - 1e-9), ceiling))
        else:
            cause = f"No tours within the drivers' shifts can carry all {board.scenario.vehicles}."
            board.prove(Proofs(impossible=f"{cause} Add drivers or time."))

    tree = Tree(generation, goal)
    while tree.can_rise() and not generation.is_over():
        tree.step(on_bound)


def _nearly(network: Network, price: float) -> float:
    """A bound that proves a plan of this price the best."""
    return price - max(0.9 * OPTIMAL_GAP * price, 0.99 * network.length_step * (network.rates == BY_LENGTH))


def _dearest(places: Places) -> float:
    """More than the drivers' walks can be priced."""
    network, arcs = places.network, (places.tails, places.heads)
    a_minute = max(network.rates.per_minute, float((places.prices[arcs] / places.durations[arcs]).max()))
    most = sum(
        network.rates.per_driver + a_minute * (shift_of(team) + 2 * INSTANT) for team in network.team_of.values()
    )
    return 1.01 * most + places.scale
