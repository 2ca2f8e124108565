"""An id is held against the name and the position beside it."""

import pytest

from relocation_core.importing.joining import Mention, join
from relocation_core.model.station import Station

OURS = [
    Station("1", name="Alder Quay North", lat=48.2011, lon=11.5012),
    Station("2", name="Alder Quay South", lat=48.2093, lon=11.5174),
    Station("3", name="Cedar Gate", lat=48.1952, lon=11.5261),
    Station("610.10", name="Dune Park", lat=48.2148, lon=11.4933),
]
SOUND = [Mention("3", "Cedar Gate"), Mention("610.10", "Dune Park")]


@pytest.mark.parametrize(
    ("mention", "row", "by"),
    [
        (Mention("001"), 0, "id"),
        (Mention("610.1"), 3, "id"),
        (Mention("610,1"), 3, "id"),
        (Mention("1", "Sponsor Plaza"), 0, "id"),  # renamed
        (Mention("1", "Sponsor Plaza", 48.2012, 11.5013), 0, "id"),
        (Mention("1", "1 - Alder Quay N.", 48.21, 11.5), 0, "id"),  # moved
        (Mention("1", "Alder Quay South"), 1, "name"),
        (Mention("9", "17 - cedar gate"), 2, "name"),
        (Mention("", "3"), 2, "name"),
        (Mention("1", "", 48.1953, 11.5261), 2, "position"),
        (Mention("1", "Airport", 48.26, 11.55), None, ""),  # its id was used again
        (Mention("9", "Cedar Gate", 52.4, 13.1), None, ""),
    ],
)
def test_one_mention_among_sound_ones(mention, row, by):
    joined = join(OURS, [mention, *SOUND])
    assert (*joined.links[0][:2], joined.is_renumbered) == (row, by, False)


def test_where_most_ids_are_contradicted_none_is_trusted():
    joined = join(OURS, [Mention("1", "Cedar Gate"), Mention("2", "Dune Park"), Mention("3", "Elm Yard")])
    assert joined.is_renumbered
    assert [(link.row, link.is_overruled) for link in joined.links] == [(2, True), (3, True), (None, True)]


@pytest.mark.parametrize("written", ["7,101", "7.101", "7 101", "7101.0"])
def test_an_id_that_a_spreadsheet_shows_as_a_number(written):
    assert join([Station("7100"), Station("7101")], [Mention(written)]).links[0].row == 1
