"""An invented crew for the samples. It is a little slower than planned, and now and then finds a vehicle missing."""

import random
from dataclasses import replace

from relocation_core.formats.samples import load_sample, sample_paths
from relocation_core.model.scenario import Draft
from relocation_core.reporting.logbook import Logbook, Report
from relocation_core.reporting.outlook import Expected, Outlook

_SLOWER, _JITTER = 0.15, 0.4  # a share of the time since the last call, and minutes
_MISSING_EVERY, _FIRST_MISSING = 17, 2  # calls


def is_sample(draft: Draft) -> bool:
    return draft.name.endswith("(invented sample)") and draft.name in (load_sample(n).name for n in sample_paths())


def simulated_reports(logbook: Logbook, until: float) -> list[Report]:
    """The next reports up to that minute, with numbers that follow the logbook's. They are the same each time."""
    reports = list(logbook.reports)
    while True:
        outlook = Outlook(known := Logbook(logbook.handouts, reports))
        nexts = {status.ahead[0] for status in outlook.statuses.values() if status.ahead}
        first = next((each for each in outlook.expected if each.call in nexts), None)
        due = [
            _report(known, outlook, each) for each in outlook.expected if each.call in nexts and _is_free(outlook, each)
        ]
        report = min(
            due or ([_report(known, outlook, first)] if first else []), key=lambda r: r.minute or 0, default=None
        )
        if report is None or (report.minute or 0) > until:
            return reports[len(logbook.reports) :]
        reports.append(replace(report, number=max([known.heard, *(each.heard or 0 for each in known.handouts)]) + 1))


def _is_free(outlook: Outlook, expected: Expected) -> bool:
    """Whether it is the next call at its station."""
    return next(each for each in outlook.expected if each.call.station == expected.call.station) is expected


def _report(logbook: Logbook, outlook: Outlook, expected: Expected) -> Report:
    call, status = expected.call, outlook.statuses[expected.call.driver]
    dice = random.Random(f"{call.driver} {call.revision} {call.number}")
    busy = call.ends - call.waited - call.rested - (status.last.call.ends if status.last else status.driver.begins)
    minute = expected.ends + min(busy / 2, max(-busy / 2, _SLOWER * busy + dice.gauss(0, _JITTER)))
    minute = max([minute, *(report.minute or 0 for report in logbook.reports[-1:])])
    pickups = sum(report.call.take > 1 for report in logbook.reports)
    if expected.take > 1 and pickups % _MISSING_EVERY == _FIRST_MISSING:
        note = f"One {logbook.scenario.vehicle} is not here (simulated)."
        return Report(f"simulated {call.id}", call, expected.take - 1, call.standing, note, minute, "simulated")
    return Report(f"simulated {call.id}", call, expected.take, minute=minute, source="simulated")
