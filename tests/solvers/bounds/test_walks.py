"""What whole walks prove that the drivers' summed time cannot."""

import pytest

from relocation_core import SolveOptions, solve
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.stalling import Headway
from relocation_core.solvers.bounds.walks.proving import bound_by_walks
from relocation_core.solvers.liftflow.method import close_gap
from tests.scenarios import on_edges


def three_spokes(**terms):
    """Each spoke takes 12 minutes there and back."""
    stations = {f"{spoke}{end}": (1, 1 - end, end) for spoke in "ABC" for end in (0, 1)}
    edges = [edge for spoke in "ABC" for edge in (("depot", f"{spoke}0", 5), (f"{spoke}0", f"{spoke}1", 1))]
    return on_edges(stations, edges, **terms)


def board_of(night):
    return Board(night, SolveOptions(time_limit=100))


@pytest.mark.parametrize("stop_time", [0, 0.01])  # on the road graph, and with loads
def test_two_drivers_cannot_share_three_trips_though_their_time_adds_up(stop_time):
    night = three_spokes(drivers=2, horizon=19, stop_time=stop_time)
    flows, walks, enough = board_of(night), board_of(night), board_of(night.replace(drivers=3))
    close_gap(flows, 30)
    bound_by_walks(walks, 30)
    bound_by_walks(enough, 30)
    assert not flows.impossible
    assert "Add drivers" in walks.impossible
    assert (enough.impossible, enough.proofs.length) == ("", 36)


def test_a_bound_has_stalled_once_the_later_half_of_the_time_has_gained_next_to_nothing():
    night = three_spokes(drivers=3, horizon=19)
    board = board_of(night)
    board.consider(solve(night, SolveOptions(method="reopt")))
    headway, stalled = Headway(board, 20), []
    for seconds, bound in ((1, 20), (6, 30), (11, 30.1), (13, 30.1)):
        board.clock.advance(seconds - board.elapsed())
        headway.note(bound)
        stalled.append(headway.has_stalled())
    assert stalled == [False, False, False, True]
