import psutil
import pytest

from relocation_core.formats.samples import load_sample
from relocation_core.jobs import settings
from relocation_core.jobs.queue import MAX_JOBS_PER_WORKSPACE, JobQueue
from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay
from relocation_core.model.travel import Edges
from relocation_core.solvers.options import Progress
from relocation_core.storage.lists import entries
from tests.chores import Lingering, is_gone, until
from tests.desks import desk_of
from tests.scenarios import line


def test_jobs_queue_by_the_number_of_cores_and_know_their_place(workspace):
    queue, jobs = JobQueue(2), [Lingering(workspace) for _ in range(5)]
    queue.submit(*jobs)
    until(lambda: jobs[0].pids and jobs[1].pids)
    assert [job.state for job in jobs] == ["running"] * 2 + ["queued"] * 3
    assert [job.place for job in jobs] == [0, 0, 1, 2, 3]

    jobs[3].stop()
    jobs[0].stop()
    until(lambda: jobs[2].pids and not jobs[3].is_active)
    assert [job.state for job in jobs] == ["done", "running", "running", "done", "queued"]
    assert (jobs[3].pid, jobs[4].place, jobs[2].cores) == (None, 1, 1)

    for job in reversed(jobs):
        job.stop()
    assert all(job.wait(90) for job in jobs)
    assert until(lambda: all(is_gone(pid) for job in jobs[:3] for pid in job.pids))


def test_a_lone_job_gets_all_cores_and_is_ended_if_it_ignores_a_stop(workspace):
    JobQueue(4).submit(job := Lingering(workspace, obeys=False))
    pids = until(lambda: job.pids)
    job.stop()
    assert job.wait(90)
    assert (job.cores, job.state, job.error) == (4, "done", "")
    assert until(lambda: all(map(is_gone, pids)))


def test_the_children_of_a_killed_job_end_too(workspace):
    JobQueue(1).submit(job := Lingering(workspace))
    own, child = until(lambda: job.pids)
    psutil.Process(own).kill()
    assert job.wait(90)
    assert job.state == "failed"
    assert until(lambda: is_gone(child))


def test_one_workspace_cannot_fill_the_queue(workspace):
    queue = JobQueue(1)
    with pytest.raises(InputError, match="jobs at once"):
        queue.submit(*(Lingering(workspace) for _ in range(MAX_JOBS_PER_WORKSPACE + 1)))
    assert queue.jobs(workspace) == []


def test_five_planners_at_once_each_get_their_own_plan(store):
    scenarios = [line(travel=Edges((("depot", "A", 2), ("A", "B", far)))) for far in range(1, 6)]
    queue = JobQueue(2)
    desks = [desk_of(each, store=store, queue=queue) for each in scenarios]
    jobs = [desk.plan(method="reopt", time_limit=5) for desk in desks]
    assert all(job.wait(120) for job in jobs)
    assert [desk.run.plan.total_length for desk in desks] == [6, 8, 10, 12, 14]
    assert [[entry.id for entry in entries(job.workspace, "runs")] for job in jobs] == [[job.id] for job in jobs]
    assert [queue.jobs(job.workspace) for job in jobs] == [[job] for job in jobs]


@pytest.mark.parametrize("killed", [False, True])
def test_a_stopped_or_killed_solve_keeps_its_best_plan(store, killed):
    scenario = load_sample("metropolis")
    desk = desk_of(scenario, store=store, queue=JobQueue(1))
    job = desk.plan(time_limit=300)
    assert desk.plan() is job
    best = until(lambda: job.best and job.best.is_complete and job.best)
    assert until(lambda: desk.run)  # saved already, in case the server is lost
    psutil.Process(job.pid).kill() if killed else job.stop()
    assert job.wait(90)
    plan = desk.run.plan
    assert plan.is_complete and plan.total_length <= best.total_length
    assert replay(scenario, plan).is_valid
    assert job.state == ("failed" if killed else "done")
    assert ("The best plan found until then is kept." in job.error) == killed
    assert is_gone(job.pid)


def test_history_keeps_the_changes_and_the_latest_moment(desk):
    job = desk.plan()
    for elapsed, value in enumerate([9, 9, 9, 9, 8, 8, 8]):
        job.hear(Progress(elapsed, "Searching", value))
    assert [(step.elapsed, step.value) for step in job.history] == [(0, 9), (3, 9), (4, 8), (6, 8)]


@pytest.mark.parametrize("given", ["0", "two", "1.5", "-1", "9" * 5000])
def test_a_bad_number_of_cores_is_refused(monkeypatch, given):
    monkeypatch.setenv("CONVOY_PLANNER_CORES", given)
    with pytest.raises(InputError, match="CONVOY_PLANNER_CORES"):
        settings.cores()
