import pytest

from relocation_core.editing.places import point_from_place
from relocation_core.model.errors import InputError


@pytest.mark.parametrize("place", ["-33.45, -70.66", "-33,45; -70,66", "−33.45 −70.66", "-33,45, -70,66", "Santiago"])
def test_a_place_is_a_city_or_coordinates_as_people_type_them(place):
    assert point_from_place(place) == (-33.45, -70.66)


@pytest.mark.parametrize("place", ["Atlantis", "95, 10", "45"])
def test_anything_else_asks_for_coordinates(place):
    with pytest.raises(InputError, match="latitude and longitude"):
        point_from_place(place)
