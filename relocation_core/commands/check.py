"""`relocate check`: judge a plan against its scenario."""

import argparse

from relocation_core.commands.solve import add_scenario_arguments, scenario_from_arguments
from relocation_core.formats.plan_json import load_plan
from relocation_core.model.replay import replay
from relocation_core.model.wording import counted, distance, money


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("plan", metavar="PLAN")


def run(args: argparse.Namespace) -> int:
    scenario, plan = scenario_from_arguments(args), load_plan(args.plan)
    if not plan.is_complete and not plan.tours:
        print(f"The file holds no plan: its status is {plan.status}. {plan.reason}".strip())
        return 1
    played = replay(scenario, plan)
    for violation in played.violations:
        print(violation.message)
    if played.is_valid:
        partial = (
            ""
            if plan.is_complete
            else f" It is partial, and leaves {counted(plan.cars_left, scenario.vehicle)} unmoved."
        )
        cost = (
            f", and its cost {money(scenario, scenario.rates.cost_of(played.effort).total)}" if scenario.rates else ""
        )
        partial += f" Its net cost is {money(scenario, plan.value)}." * (plan.objective == "value")
        print(f"The plan keeps every rule. Its length is {distance(scenario, played.length)}{cost}.{partial}")
    return 0 if played.is_valid else 1
