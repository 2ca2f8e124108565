import pytest

import relocation_core as core
from relocation_core.model.dates import shift_begins
from relocation_core.service.dispatch import Dispatch
from tests.desks import desk_of
from tests.nights import timed
from tests.reporting.outings import DATE, RELAY_ROUTES


@pytest.fixture
def clock(monkeypatch):
    """Sets the time to a minute of the night."""

    def set_to(minute):
        monkeypatch.setattr(
            "relocation_core.service.dispatch.time", lambda: shift_begins(DATE, 22 * 60, "UTC") + 60 * minute
        )

    set_to(0)
    return set_to


@pytest.fixture
def relay(store, clock):
    """Handed out. Driver 1 brings a car to Bridge at minute 45, where driver 2 waits for it from minute 30."""
    night = core.load_sample("relay").replace(date=DATE, time_zone="UTC")
    desk = desk_of(night, timed(night, RELAY_ROUTES, fingerprint=night.fingerprint), store)
    Dispatch(desk).hand_out()
    return desk
