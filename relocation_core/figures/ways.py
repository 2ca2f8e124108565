"""The lines that moves follow on a map: streets where they are known, a scenario's own links, or else straight."""

from collections.abc import Collection, Sequence

import numpy as np

from relocation_core.model.positions import MapPoint, Positions
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Edges, Matrices
from relocation_core.roads.geometry import background_streets, leg_paths

Pair = tuple[str, str]

_MOST_LINKS_DRAWN = 20_000
_MOST_IN_MATRIX = 200


def follows_streets(draft: Draft) -> bool:
    return isinstance(draft.travel, Matrices) and bool(draft.travel.roads)


def background(draft: Draft, positions: Positions) -> Sequence[Sequence[MapPoint]]:
    """The network to draw under the stations when there are no street tiles."""
    if not isinstance(draft.travel, Edges):
        return (background_streets(draft) if positions.kind == "geographic" else []) or _direct_ways(draft, positions)
    points, links = positions.points, draft.travel.edges
    if len(links) > _MOST_LINKS_DRAWN:
        return []
    return [(points[a], points[b]) for a, b, _ in links if a in points and b in points]


def _direct_ways(draft: Draft, positions: Positions) -> list[Sequence[MapPoint]]:
    """Those of a small matrix that leaves most pairs without one."""
    size, travel = len(draft.stations), draft.travel
    if not isinstance(travel, Matrices) or size > _MOST_IN_MATRIX or travel.distances.shape != (size, size):
        return []
    pairs, points = np.argwhere(np.isfinite(travel.distances)), [positions.points[s.id] for s in draft.stations]
    return [(points[a], points[b]) for a, b in pairs if a != b] if 2 * (len(pairs) - size) < size * size else []


def paths(scenario: Draft, positions: Positions, pairs: Collection[Pair]) -> dict[Pair, Sequence[MapPoint]]:
    """A line for each (origin id, destination id)."""
    points = positions.points
    found: dict[Pair, Sequence[MapPoint]] = {(a, b): (points[a], points[b]) for a, b in pairs}
    if isinstance(scenario.travel, Edges) and pairs:
        chains = _shortest_chains(scenario, scenario.travel, pairs)
        found |= {pair: [points[name] for name in chain] for pair, chain in chains.items()}
    elif follows_streets(scenario):
        found |= {pair: path for pair, path in leg_paths(scenario, pairs).items() if len(path) > 1}
    return found


def _shortest_chains(scenario: Draft, travel: Edges, pairs: Collection[Pair]) -> dict[Pair, list[str]]:
    from scipy.sparse import csgraph, csr_array  # slow to import, and only this form of travel needs it

    tails, heads, lengths = travel.links(scenario.stations)
    graph = csr_array((lengths, (tails, heads)), shape=(len(scenario.stations),) * 2)
    origins = sorted({scenario.index[a] for a, _ in pairs})
    before = dict(zip(origins, csgraph.dijkstra(graph, indices=origins, return_predecessors=True)[1], strict=True))
    chains = {}
    for a, b in pairs:
        chain = [scenario.index[b]]
        while (previous := before[scenario.index[a]][chain[-1]]) >= 0:
            chain.append(previous)
        if len(chain) > 1:
            chains[a, b] = [scenario.stations[i].id for i in reversed(chain)]
    return chains
