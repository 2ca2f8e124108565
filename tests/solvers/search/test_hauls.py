from dataclasses import replace

import pytest

from benchmarks.cities import city
from relocation_core import SolveOptions
from relocation_core.solvers.board import Board
from relocation_core.solvers.search.hauls import hauls
from relocation_core.solvers.search.searcher import Searcher
from relocation_core.solvers.search.tuning import Tuning

CITY = city(700)


def board_and_searcher(scenario, hauling_from=0):
    board = Board(scenario, SolveOptions())
    return board, Searcher(board.network, 0, Tuning(hauling_from=hauling_from))


def with_ranges(scenario):
    stations = [replace(s, target_min=4, target_max=7) if i % 9 == 1 else s for i, s in enumerate(scenario.stations)]
    return scenario.replace(stations=stations, handling_time=0.5)


@pytest.mark.parametrize("scenario", [CITY, with_ranges(CITY)], ids=["targets", "ranges"])
def test_the_hauls_keep_the_rules_and_the_search_adds_the_rest(scenario):
    board, searcher = board_and_searcher(scenario)
    assert board.offer_routes(hauls(board.network, searcher.search), "hauls")
    assert 0 < board.best.cars_left < scenario.cars_to_move
    searcher.build({})
    assert board.offer_routes(searcher.best_routes(), "search") and board.complete()


def test_a_first_plan_on_hauls_is_shorter_than_a_greedy_one():
    (_, hauled), (_, greedy) = (board_and_searcher(CITY, size) for size in (0, 1000))
    hauled.build({})
    greedy.build({})
    assert hauled.now["cost"] < 0.9 * greedy.now["cost"]


def test_no_hauls_are_laid_out_for_too_few_drivers():
    board, searcher = board_and_searcher(CITY.replace(drivers=1, horizon=120))
    assert hauls(board.network, searcher.search) == {}
