"""The forecast on Plan and Present, with its caveat, and nothing without trips."""

import pytest

from tests.pages.screens import opened, said
from tests.sweeps.test_customers import BUSY, line_of, renting
from tests.sweeps.test_sweep import FORK


@pytest.mark.parametrize(
    ("page", "scenario", "words"),
    [
        ("4_Plan", BUSY, "about 7.1 customers turned away with this plan, and 10 if nobody drives"),
        ("7_Present", renting(depot=0), "Relocating buys next to nothing"),
        ("7_Present", FORK, ""),
    ],
)
def test_a_plan_has_a_forecast_if_there_are_trips(page, scenario, words):
    sweep, line = line_of(scenario)
    app, _ = opened(f"pages/{page}.py", *sweep.open(scenario, line[-1]))
    assert words in said(app.markdown) and not app.warning
    assert ("Forecast" in said(app.markdown)) == ("are not in the data" in said(app.markdown)) == bool(words)
    assert "back-test" not in (said(app.markdown) + said(app.caption)).lower()
