"""The drivers' routes: what a token reaches, and what a report may be."""

import json
import threading

import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient

import relocation_core as core
from relocation_core.jobs.queue import JobQueue
from relocation_core.nights.night import Night
from relocation_core.service import routes
from relocation_core.service.desk import Desk
from relocation_core.service.dispatch import Dispatch
from tests.desks import desk_of, issue
from tests.nights import bike_relay
from tests.reporting.outings import DATE, stops_of


@pytest.fixture
def queue():
    return JobQueue(1)


@pytest.fixture
def web(store, queue):
    with TestClient(Starlette(routes=routes.DriverRoutes(lambda: store, lambda: queue).under(""))) as client:
        yield client


def post(web, path, stop, took=1, key="a", **more):
    return web.post(f"{path}/reports", json={"id": key, "stop": stop["id"], "took": took, **more}).status_code


def test_a_report_counts_once_and_the_last_for_a_stop_holds(web, relay):
    path = Dispatch(relay).paths()[2]
    stop = web.get(f"{path}/tour").json()["stops"][0]
    assert [post(web, path, stop, 2), post(web, path, stop, 1, "b"), post(web, path, stop, 0)] == [200] * 3
    assert [report.took for report in Dispatch(relay).logbook().reports] == [2, 1]
    assert web.get(f"{path}/tour").json()["stops"][0]["took"] == 1


def test_the_page_is_light_asks_nobody_else_and_is_the_same_for_all(web, relay):
    first, second = (web.get(path) for path in Dispatch(relay).paths().values())
    assert first.text == second.text and len(first.content) < 100_000 and "geolocation" not in first.text
    assert "default-src 'none'" in first.headers["content-security-policy"]
    assert first.headers["referrer-policy"] == "no-referrer"


def test_a_token_reaches_nothing_of_another_driver_night_or_workspace(web, store, clock):
    night, plan = bike_relay(names=("Ola", "Kari"))
    night = night.replace(date=DATE, time_zone="UTC")
    desk, elsewhere = (desk_of(night, plan, store) for _ in range(2))
    later = Desk(
        desk.workspace, store.nights.add(desk.workspace.id, desk.system_id, Night(desk.night.system, "2031-05-07"))
    )
    issue(later, plan)
    paths = [Dispatch(each).hand_out().paths() for each in (desk, later, elsewhere)]
    assert len({path for each in paths for path in each.values()}) == 6
    mine = paths[0][2]
    told = web.get(mine).text + web.get(f"{mine}/tour").text + web.get(f"{mine}/worker.js").text
    secrets = [desk.workspace.id, desk.id, desk.system_id, desk.night.run, paths[0][1], "Ola", "Abbey", "58.5", "cost"]
    assert [secret for secret in secrets if secret in told] == []
    foreign = [stops_of(desk, 1)[0], stops_of(later, 2)[0], stops_of(elsewhere, 2)[0]]
    assert [post(web, mine, stop) for stop in foreign] == [400] * 3
    assert post(web, mine, stops_of(desk, 2)[0]) == post(web, paths[0][1], foreign[0]) == 200  # the same id
    assert [len(Dispatch(each).logbook().reports) for each in (desk, later, elsewhere)] == [2, 0, 0]


def test_a_link_ends_when_it_is_withdrawn_or_a_day_after_the_night_or_with_its_night(web, relay, clock):
    def answers(path):
        return {web.get(path).status_code, web.get(f"{path}/tour").status_code, post(web, path, stop)}

    old, stop = Dispatch(relay).paths()[1], stops_of(relay, 1)[0]
    assert (answers(old), answers(old[:-1]), answers(f"/drive/{relay.workspace.id}")) == ({200}, {404}, {404})
    Dispatch(relay).set_link(1, is_withdrawn=True)
    assert (answers(old), Dispatch(relay).paths()[1], list(Dispatch(relay).links(""))) == ({404}, None, [2])
    Dispatch(relay).set_link(1, is_withdrawn=False)
    new = Dispatch(relay).paths()[1]
    clock(95 + 1439)
    assert (answers(old), answers(new), stops_of(relay, 1)[0]["took"]) == ({404}, {200}, 1)
    clock(95 + 1441)
    assert answers(new) == {404}
    clock(0)
    relay.workspace.delete("nights", relay.id)
    assert answers(new) == {404}


@pytest.mark.parametrize(
    "wrong",
    [{"took": v} for v in (None, "1", 1.5, True, 4, -4, [1], float("nan"))]
    + [{"id": v} for v in (None, "", 7, "x" * 101, "\ud800")]
    + [{"stop": v} for v in (None, "", [], {})]
    + [{"note": "x" * 301}, {"note": 1}, {"standing": -1}, {"age": -1}, {"age": float("inf")}]
    + [b"", b"[]", b"{", b"\xff\xfe\x00", b"[" * 4000, b'{"took": ' + b"9" * 4000 + b"}"],
)
def test_a_report_that_cannot_be_read_is_refused_and_leaves_nothing(web, relay, wrong):
    good = {"id": "a", "stop": stops_of(relay, 1)[0]["id"], "took": 1}
    body = wrong if isinstance(wrong, bytes) else json.dumps(good | wrong)
    answer = web.post(f"{Dispatch(relay).paths()[1]}/reports", content=body)
    assert (answer.status_code, bool(answer.json()["error"]), Dispatch(relay).heard) == (400, True, 0)


def test_reports_have_limits_on_size_and_rate_which_spare_other_drivers(web, relay, monkeypatch):
    monkeypatch.setattr(routes, "MOST_A_MINUTE", 3)
    paths, stop = Dispatch(relay).paths(), stops_of(relay, 1)[0]
    assert post(web, paths[1], stop, padding="x" * routes.MAX_BYTES) == 413
    assert [post(web, paths[1], stop, key=key) for key in "abcda"] == [200, 200, 200, 429, 200]
    assert post(web, paths[2], stops_of(relay, 2)[0]) == 200


def test_a_plan_that_is_still_being_solved_reaches_no_driver(web, relay, queue, monkeypatch):
    saved, may_end = threading.Event(), threading.Event()

    def work(job, *_):
        job.run_here()
        saved.set()
        may_end.wait(60)

    monkeypatch.setattr("relocation_core.jobs.solve_job.SolveJob.run", work)
    tour = f"{Dispatch(relay).paths()[1]}/tour"
    job = Desk(relay.workspace, relay.id, queue).replan(12, core.Mishaps(late={1: 5}), time_limit=0.2)
    assert saved.wait(60) and web.get(tour).json()["revision"] == 0
    may_end.set()
    assert job.wait(60) and web.get(tour).json()["revision"] == 1
