import pytest

from relocation_core import InputError
from relocation_core.model.clocks import minute_of_night
from relocation_core.model.hours import time_of_day
from relocation_core.model.wording import clock
from tests.scenarios import line


@pytest.mark.parametrize(
    ("text", "minute"),
    [("22:00", 0), ("23h30", 90), ("2330", 90), ("24:00", 120), ("1", 180), ("1:30 am", 210), ("21:30", -30)],
)
def test_a_typed_time_falls_in_the_nearest_night(text, minute):
    assert minute_of_night(line(), text, "--at", end=360) == minute


@pytest.mark.parametrize("minute", [0, 119, 120, 1439, 1440, 1600, 4000])
def test_what_the_clock_shows_is_read_back(minute):
    assert minute_of_night(line(), clock(line(), minute), "--at", end=5000) == minute


@pytest.mark.parametrize("text", ["", "25:00", "22:60", "soon", "-1", "13 pm"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError, match=r"--at: .* is no time of day"):
        minute_of_night(line(), text, "--at")


def test_a_bare_number_in_a_file_is_no_time_of_day():
    assert [time_of_day(text) for text in ("22", "2230", "120h", "22 Uhr", "26:00")] == [None, None, None, 1320, 120]
