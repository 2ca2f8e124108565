"""`relocate solve`: plan a scenario."""

import argparse
import math
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from relocation_core.formats.plan_json import load_plan, save_plan
from relocation_core.formats.samples import load_sample, sample_paths
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Objective, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import shown
from relocation_core.model.wording import counted, headline, remarks_on, vehicles, wide_gap_sentence
from relocation_core.solvers.options import METHODS, Progress, SolveOptions

EVEN_HELP = "make the longest tour as short as 1%% more cost or length allows"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    defaults = SolveOptions()
    parser.add_argument("--method", choices=METHODS, default=defaults.method)
    parser.add_argument(
        "--objective",
        choices=get_args(Objective),
        help="default: value if a customer has one, else cost if there are rates, else length",
    )
    parser.add_argument("--time-limit", type=float, default=defaults.time_limit, metavar="S", help="in seconds")
    parser.add_argument("--seed", type=int, default=defaults.seed, metavar="N")
    parser.add_argument("--steps", type=int, metavar="N", help="search this many steps, for a repeatable plan")
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--start", metavar="PLAN", help="an earlier plan to start from")
    parser.add_argument("--keep", metavar="N,N", help="these drivers keep their stops and loads of the start plan")
    parser.add_argument("--steady", action="store_true", help="change as few tours of the start plan as is worthwhile")
    parser.add_argument("--even", action="store_true", help=EVEN_HELP)
    parser.add_argument("--out", metavar="PLAN", help="where to write the plan")
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a file, or a sample: {', '.join(sample_paths())}")
    parser.add_argument("--drivers", type=int, metavar="K", help="instead of the scenario's")
    parser.add_argument("--convoy", type=int, metavar="L", help="instead of the scenario's")
    parser.add_argument("--horizon", type=float, metavar="T", help="instead of the scenario's, in minutes")


def scenario_from_name(name: str) -> Scenario:
    """The scenario in a file or, if there is no such file, the sample of that name."""
    return load_sample(name) if name in sample_paths() and not Path(name).is_file() else load_scenario(name)


def scenario_from_arguments(args: argparse.Namespace) -> Scenario:
    changes = {"drivers": args.drivers, "convoy_capacity": args.convoy, "horizon": args.horizon}
    draft = scenario_from_name(args.scenario).as_draft().replace(**{k: v for k, v in changes.items() if v is not None})
    if args.drivers is not None and args.drivers > 0 and (problem := draft.off_duty_problem()):
        raise InputError(f"--drivers is {args.drivers}. {problem}")
    return draft.as_scenario()


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from_arguments(args)
    given = {key: getattr(args, key) for key in ("method", "time_limit", "seed", "steps", "workers", "steady", "even")}
    options = SolveOptions(
        **given,
        objective=args.objective or scenario.usual_objective,
        start=load_plan(args.start) if args.start else None,
        keep=() if args.keep is None else _numbers(args.keep),
    )
    if args.out and (Path(args.out).is_dir() or not Path(args.out).parent.is_dir()):
        raise InputError(f"{args.out}: cannot be written. Name a file in a folder that exists.")
    from relocation_core.solvers.runtime.warmup import start_compiling

    if options.method == "auto":
        start_compiling()
    from relocation_core.solvers.solving import solve  # slow to import, and `check` shares this module

    with ctrl_c_as_stop() as should_stop:  # it ends the solve and keeps the best plan
        plan = solve(scenario, options, on_progress=None if args.quiet else _Ticker(), should_stop=should_stop)
    if args.out:
        save_plan(plan, args.out)
    print_result(scenario, plan)
    if not should_stop():
        finish_compiling(quiet=args.quiet)
    return 0 if plan.is_complete else 1


def print_result(scenario: Scenario, plan: Plan) -> None:
    said = (headline(scenario, plan), wide_gap_sentence(plan), *remarks_on(scenario, plan), *plan.notes)
    print(*filter(None, said), sep="\n")
    if plan.tours and not plan.is_complete:
        left = vehicles(scenario, plan.cars_left)
        print(f"{left} left over, at {counted(len(plan.unserved), 'station')} off target.")


def _numbers(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)*", text):
        raise InputError(f"--keep is {shown(text)}. Give drivers' numbers with commas between them, such as 2,3.")
    return tuple(map(int, text.split(",")))


def finish_compiling(*, quiet: bool = False) -> None:
    """The compiler ends with this process. If the solve was done first, the next would have to begin again."""
    from relocation_core.solvers.runtime.warmup import await_those_started, is_compiling

    if is_compiling():
        sys.stdout.flush()
        if not quiet:
            print("Preparing the solver for the next run, once only. Ctrl-C skips this.", file=sys.stderr)
        with ctrl_c_as_stop() as should_stop:
            await_those_started(should_stop)


@contextmanager
def ctrl_c_as_stop() -> Iterator[Callable[[], bool]]:
    interrupted = threading.Event()
    previous: Any = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


class _Ticker:
    """Prints a line of progress when something has changed, at most once a second."""

    def __init__(self) -> None:
        self.shown, self.shown_at = "", -math.inf

    def __call__(self, progress: Progress) -> None:
        figures = (("best", progress.value), ("bound", progress.bound))
        line = "  ".join(f"{name} {'-' if value is None else f'{value:,.2f}':>10}" for name, value in figures)
        line += f"  {progress.stage}"
        if time.monotonic() - self.shown_at >= (1 if line != self.shown else 10):
            print(f"{progress.elapsed:6.1f} s  {line}", file=sys.stderr, flush=True)
            self.shown, self.shown_at = line, time.monotonic()
