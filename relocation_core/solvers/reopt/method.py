"""Route the pairs, then take a neighbourhood out and pair it anew until that stops gaining."""

import numpy as np

from relocation_core.model.travel import Ints
from relocation_core.solvers.board import Board
from relocation_core.solvers.reopt.pairing import Request, balance, pair
from relocation_core.solvers.reopt.tours import PairedTours
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, VALUE_AIM, Supports

_PATIENCE = 400  # rounds without gain before it stops


@Supports(SERVICE_RULES, COMPLETE_AIMS + VALUE_AIM, method="reopt")
def reopt(board: Board, seconds: float) -> None:
    """Offer ReOpt's plans. It improves on the first for so many `seconds` at most."""
    network = board.network
    if not network.drivers:
        return
    board.announce("Pairing and routing")
    stop_at = board.elapsed() + seconds
    tours = PairedTours(network)
    tours.unload(np.ones(network.size))
    out, back = tours.lengths[np.unique(tours.starts)].min(axis=0), tours.lengths[:, np.unique(tours.ends)].min(axis=1)
    urgency = network.priority * (network.surplus != 0)
    requests = pair(network, *tours.traffic())
    is_easy = np.array([not station.closed for station in board.scenario.stations])
    requests.sort(
        key=lambda r: (
            -urgency[r.origin] - urgency[r.destination],
            is_easy[r.origin] and is_easy[r.destination],
            -out[r.origin] - back[r.destination],
        )
    )
    for request in requests:
        if board.halted.is_set() or board.remaining() < -1:
            break
        tours.insert(request)
    board.offer_routes(tours.routes(), "reopt")
    reworker = _Reworker(tours, np.random.default_rng(board.options.seed))
    patience = min(_PATIENCE, 15 * max(len(requests), len(reworker.centres)))
    stale, offered_at = 0, board.elapsed()
    while stale < patience and board.elapsed() < stop_at and not board.is_over():
        stale = 0 if reworker.try_rework() else stale + 1
        if board.elapsed() > offered_at + 0.5:
            board.offer_routes(tours.routes(), "reopt")
            offered_at = board.elapsed()
    board.offer_routes(tours.routes(), "reopt")


class _Reworker:
    def __init__(self, tours: PairedTours, random: np.random.Generator) -> None:
        self.tours, self.network, self.random = tours, tours.network, random
        self.centres = np.union1d(np.flatnonzero(self.network.surplus), tours.starts[tours.aboard > 0])
        self.passes = [(1, True), (-1, True)] if self.network.scenario.has_ranges else [(1, True)]
        if np.ptp(self.network.priority):
            self.passes += [(1, False), (-1, False)]
        self.score = tours.score()

    def try_rework(self) -> bool:
        """Rework a neighbourhood, and undo that if it made things worse. Returns whether it gained."""
        stops, before = self.tours.stops, self.score
        self._rework(int(self.random.choice(self.centres)))
        score = self.tours.score()
        if score > before:
            self.tours.stops = stops
        else:
            self.score = score
        return score < before._replace(price=before.price * (1 - 1e-9))

    def _rework(self, centre: int) -> None:
        """Take out the requests near one station, pair their cars anew at random, and insert them again."""
        tours, network, random = self.tours, self.network, self.random
        tours.remove_near(centre, int(random.integers(2, 14)))
        if tours.aboard.any():
            tours.unload(random.uniform(1, 3, network.size))
        for sign, in_range in self.passes:
            for station in self._in_need(centre, sign):
                self._serve(station, sign, in_range=in_range)

    def _in_need(self, centre: int, sign: int) -> Ints:
        """The nearest stations with too many cars, or if `sign` is −1 too few. The urgent ones tend to come first."""
        stations = np.flatnonzero(sign * balance(self.network, *self.tours.traffic()).needs > 0)
        near = stations[np.argsort(self.tours.lengths[centre, stations], kind="stable")[:16]]
        return near[np.argsort(self.random.random(len(near)) / self.network.priority[near])]

    def _serve(self, station: int, sign: int, *, in_range: bool) -> None:
        """Pair a station with near ones that can help: within their ranges, or else at the expense of lesser ones."""
        network, tours = self.network, self.tours
        needs, spare, room = balance(network, *tours.traffic(), in_range=in_range)
        here, theirs = (spare, room) if sign > 0 else (room, spare)
        left, gains = min(sign * needs[station], here[station]), sign * needs < 0
        if not in_range:
            theirs = theirs * (network.priority < network.priority[station])
        elif sign < 0:
            theirs = theirs * ~gains  # those have had their turn
        partners = np.flatnonzero(theirs)
        prices = tours.prices[station, partners] if sign > 0 else tours.prices[partners, station]
        appeal = np.where(gains[partners], 1 + network.priority[partners] / network.priority[station], 1)
        noisy = prices * self.random.uniform(1, 3, len(partners)) / appeal
        for partner in partners[np.argsort(noisy)[:8]].tolist():
            if left <= 0:
                break
            origin, destination = (station, partner)[::sign]
            left -= tours.insert(Request(origin, destination, int(min(left, theirs[partner]))))
