"""The clock and the processor's meter are played here, so that no test depends on the machine's pace."""

import time
from types import SimpleNamespace

import pytest

from relocation_core import SolveOptions, load_sample, solve
from relocation_core.solvers import clock, steps
from relocation_core.solvers.runtime import warmup


@pytest.fixture
def now(monkeypatch):
    now = SimpleNamespace(wall=100.0, processor=5.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now.wall, process_time=lambda: now.processor))
    return now


def test_the_clock_stands_until_the_last_stop_has_ended(now):
    watch = clock.Clock()
    now.wall += 1
    with watch.stopped():
        now.wall += 20
        with watch.stopped():
            now.wall += 20
        now.wall += 20
        assert watch.elapsed() == 1
    now.wall += 2
    assert watch.elapsed() == 3


@pytest.mark.parametrize(("here", "in_child", "is_starved"), [(1.5, 0, True), (0.5, 9, False), (10, 0, False)])
def test_a_solve_is_starved_if_it_and_its_children_get_little_of_a_core(now, here, in_child, is_starved):
    watch = clock.Clock()
    now.wall, now.processor, watch.children[7] = now.wall + 10, now.processor + here, in_child
    assert watch.is_starved() == is_starved


def test_slow_loading_does_not_use_up_the_limit(monkeypatch):
    load = warmup.load_kernels
    load()
    lag = SimpleNamespace(seconds=0)

    def load_slowly(groups):
        lag.seconds += 1000
        load(groups)

    monkeypatch.setattr(
        clock, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + lag.seconds, process_time=time.process_time)
    )
    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.setattr(warmup, "load_kernels", load_slowly)
    plan = solve(load_sample("clermont-ferrand"), SolveOptions(steps=2000, time_limit=600))
    assert (plan.found_by, plan.seconds < 600) == ("search", True)
    assert plan.notes[0].startswith("The machine was busy, and the solver got only 0% of one core.")


def test_a_starved_solve_proves_its_gap_without_starting_a_process(monkeypatch):
    monkeypatch.setattr(clock.Clock, "is_starved", lambda _: True)
    monkeypatch.setattr(clock.Clock, "cores", lambda _: 0.01)
    monkeypatch.setattr(steps, "run_isolated", lambda *_: pytest.fail("a process was started"))
    gaps = [1.0]
    options = SolveOptions(time_limit=120, workers=2)
    plan = solve(
        load_sample("clermont-ferrand"),
        options,
        on_progress=lambda news: gaps.append((news.plan and news.plan.gap) or 1.0),
        should_stop=lambda: gaps[-1] < 0.08,
    )
    assert plan.gap < 0.08
