"""What runs in a worker process. It brings in the solvers, so the server never imports it."""

import dataclasses
from collections.abc import Callable

from relocation_core.model.plan import Plan
from relocation_core.replanning.orders import Order
from relocation_core.replanning.solving import carry_out
from relocation_core.solvers.options import Progress


def solve_reporting_changes(
    order: Order,
    *,
    on_progress: Callable[[Progress], None],
    should_stop: Callable[[], bool],
) -> Plan:
    """`carry_out`, but a plan is sent only when its tours or its bounds are new."""
    sent = None

    def report(progress: Progress) -> None:
        nonlocal sent
        news = progress.plan and progress.plan.replace(seconds=0.0)
        on_progress(dataclasses.replace(progress, plan=None) if news == sent else progress)
        sent = news

    return carry_out(order, on_progress=report, should_stop=should_stop)
