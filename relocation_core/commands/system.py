"""`relocate system`: save a scenario as a system, whose nights are then planned one by one."""

import argparse
import sys

from relocation_core.commands.importing import add_reading_arguments, answers_from_arguments
from relocation_core.commands.solve import scenario_from_name
from relocation_core.service.systems import add_system, routine_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    add = actions.add_parser("add", help="save a scenario as a system, and print its id")
    add.add_argument("scenario", metavar="SCENARIO", help="a file or a sample")
    add.add_argument("--workspace", metavar="ID", help="the w= of a dashboard address (default: a new workspace)")
    add.add_argument("--feed", default="", metavar="ADDRESS", help="where each night's counts come from")
    add.add_argument("--time-zone", default="", metavar="ZONE", help="such as Europe/Oslo (default: the feed's)")
    add_reading_arguments(add)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from_name(args.scenario)
    system = add_system(scenario, workspace=args.workspace, feed=args.feed, time_zone=args.time_zone)
    routine = routine_of(system)
    routine.remember(answers_from_arguments(args))
    print(system)
    if args.workspace is None:
        link = f"http://127.0.0.1:8501/?w={routine.workspace.id}"
        print(f"It is in a new workspace. While `relocate app` runs, open {link}", file=sys.stderr)
    return 0
