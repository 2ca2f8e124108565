"""Driving a saved night, as a phone and a planner would."""

from relocation_core.service.dispatch import Dispatch
from relocation_core.storage.database import new_id

DATE = "2031-05-06"
RELAY_ROUTES = [
    [("orchard", 0), ("market", 1), ("university", 3), ("stadium", 0), ("bridge", 3), ("hospital", 2), ("depot", 0)],
    [("old-town", 0), ("market", 2), ("bridge", 0), ("airfield", 1), ("depot", 0)],
]


def stops_of(desk, driver):
    return Dispatch(desk).tour(driver)["stops"]


def report(desk, driver, stop, took=None, **more):
    """`stop` is one of a tour's, or else the station of one in the driver's last."""
    stop = next(each for each in stops_of(desk, driver) if each["station"] == stop) if isinstance(stop, str) else stop
    data = {"id": new_id(), "stop": stop["id"], "took": stop["take"] if took is None else took, **more}
    desk.workspace.store.outings.add(desk.id, Dispatch(desk).read_report(driver, data))


def replan(desk, **choices):
    at, mishaps, heard = Dispatch(desk).for_replan()
    job = desk.replan(at, mishaps, heard=heard, **{"time_limit": 60, "steps": 200} | choices)
    return job.scenario, job.run_here()
