"""The account of a night: planned against done, over all its revisions, and what is still off target."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, counted, listed, vehicles
from relocation_core.reporting.logbook import Entry, Logbook

SIMULATED = "These reports are simulated: nobody drove this night."
Row = dict[str, str]


def _moved(takes: Iterable[tuple[str, int]]) -> int:
    """Those that have left their station for good. One that is handed over counts once."""
    gone = Counter[str]()
    for station, count in takes:
        gone[station] += count
    return sum(count for count in gone.values() if count > 0)


@dataclass(frozen=True, eq=False)
class Morning:
    """`counts` are the morning's, by station id, as far as there are any. All text is plain."""

    logbook: Logbook
    counts: Mapping[str, int]

    @property
    def evening(self) -> Scenario:
        """With the targets as they were when the drivers set out."""
        whole = [each for each in self.logbook.handouts if not each.checked.scenario.now]
        return (whole or self.logbook.handouts[:1])[-1].checked.scenario

    @cached_property
    def figures(self) -> dict[str, int]:
        """What is planned is so by the last plan, with all that this takes to have been done before it."""
        entries = self.logbook.entries
        reported = [entry for entry in entries if entry.report]
        return {
            "stops_planned": len(entries),
            "stops_reported": len(reported),
            "stops_unknown": len(entries) - len(reported),
            "stops_skipped": sum(entry.took == 0 for entry in reported),
            "stops_with_another_number": sum(entry.differs and entry.took != 0 for entry in reported),
            "moved_planned": _moved((entry.call.station, entry.assumed) for entry in entries),
            "moved_reported": _moved((entry.call.station, entry.took or 0) for entry in reported),
        }

    @cached_property
    def stock(self) -> dict[str, int | None]:
        """By station: its count, else what the reports leave there. None if a call there has no report."""
        last, logbook = self.logbook.last.checked, self.logbook
        unknown = {entry.call.station for entry in logbook.entries if not entry.report}
        stock: dict[str, int | None] = {}
        for key in (s.id for s in last.scenario.stations if s.id in self.evening.index and not s.is_left_out):
            reckoned = None if key in unknown else max(0, last.final_stock(key) + logbook.stock_corrections[key])
            stock[key] = self.counts.get(key, reckoned)
        return stock

    @cached_property
    def off_target(self) -> dict[str, int]:
        """By station, the furthest first: how many too many it has, or too few if negative."""
        needs = {key: self.evening.station(key).need(n) for key, n in self.stock.items() if n is not None}
        return {key: need for key, need in sorted(needs.items(), key=lambda item: -abs(item[1])) if need}

    @property
    def unknown(self) -> list[str]:
        return [key for key, count in self.stock.items() if count is None]

    @property
    def headline(self) -> str:
        figures = self.figures
        planned, stops = vehicles(self.evening, figures["moved_planned"]), counted(figures["stops_planned"], "stop")
        if not figures["stops_reported"]:
            return f"The night's plan moves {planned} in {stops}. Nothing was reported, so what was done is unknown."
        reported, moved = figures["stops_reported"], figures["moved_reported"]
        return f"Drivers reported {reported:,} of {stops}, and moved {moved:,} of {planned}."

    @property
    def remarks(self) -> list[str]:
        figures, goal = self.figures, "out of range" if self.evening.has_ranges else "off target"
        first = _moved((c.station, c.take) for calls in self.logbook.handouts[0].calls.values() for c in calls)
        kinds = {"skipped": "skipped", "with_another_number": "done with another number", "unknown": "not reported"}
        odd = [f"{count:,} {words}" for key, words in kinds.items() if (count := figures[f"stops_{key}"])]
        by = "By the morning's counts" if self.counts else "By the reports"
        off = {0: "no station is", 1: "1 station is"}.get(
            len(self.off_target), f"{len(self.off_target):,} stations are"
        )
        unknown = f"At {counted(len(self.unknown), 'station')} a stop has no report, so the stock there is unknown."
        return [
            *[SIMULATED] * self.logbook.is_simulated,
            *[f"The first plan was to move {first:,}."] * (first != figures["moved_planned"]),
            *([f"Among the stops: {listed(odd)}."] if odd and figures["stops_reported"] else []),
            f"{by}, {off} known to be {goal}. {unknown}" if self.unknown else f"{by}, {off} {goal}.",
        ]

    def revisions(self) -> list[str]:
        said = []
        for checked in (each.checked for each in self.logbook.handouts):
            if revision := checked.plan.revision:
                said.append(f"{checked.stamp}. {' '.join(revision.happened)}".strip())
        return said

    def driver_rows(self) -> list[Row]:
        return [self._driver_row(driver, entries) for driver, entries in self.logbook.by_driver.items() if entries]

    def _driver_row(self, driver: int, entries: list[Entry]) -> Row:
        reported, last = [entry for entry in entries if entry.report], entries[-1]
        minute = last.report.minute if last.report else None
        taken = (
            sum(max(0, count or 0) for count in counts)
            for counts in ([e.took for e in reported], [e.assumed for e in entries])
        )
        return {
            "Driver": self.logbook.name(driver),
            "Stops reported": f"{len(reported):,} of {len(entries):,}",
            "Not as planned": f"{sum(entry.differs for entry in reported):,}",
            f"{self.evening.vehicles.capitalize()} taken": "{:,} of {:,}".format(*taken),
            "Last stop planned": clock(self.evening, last.call.ends),
            "Last stop done": "unknown" if minute is None else clock(self.evening, minute),
        }

    def station_rows(self) -> list[Row]:
        rows = []
        for key in (*self.off_target, *self.unknown):
            station, count, need = self.evening.station(key), self.stock[key], self.off_target.get(key, 0)
            rows.append(
                {
                    "Station": station.label,
                    "Wanted": " to ".join(dict.fromkeys((f"{station.least:,}", f"{station.most:,}"))),
                    "In the morning": "unknown" if count is None else f"{count:,}",
                    "Off by": f"{abs(need):,} too {'many' if need > 0 else 'few'}" if need else "",
                    "Known from": "" if count is None else "the count" if key in self.counts else "the reports",
                }
            )
        return rows

    def stop_rows(self) -> list[Row]:
        return list(map(self._stop_row, self.logbook.entries))

    def _stop_row(self, entry: Entry) -> Row:
        call, report = entry.call, entry.report
        minute = "" if not report or report.minute is None else f"{clock(self.evening, report.minute)} "
        return {
            "Driver": self.logbook.name(call.driver),
            **({"Revision": f"{call.revision or '–'}"} if self.logbook.last.revision else {}),
            "Stop": f"{call.number}",
            "Station": self.logbook.scenario.label(call.station),
            "Planned": f"{clock(self.evening, call.ends)} {_deed(call.take, 'take', 'drop')}",
            "Done": f"{minute}{_deed(report.took or 0, 'took', 'dropped')}" if report else "unknown",
            "Note": " ".join(["(phoned in)"] * (report.source == "phoned") + [report.note]).strip() if report else "",
        }

    def as_dict(self) -> dict[str, Any]:
        stops = [
            {"driver": self.logbook.number(call.driver), "revision": call.revision, "stop": call.number}
            | {"station": call.station, "take": call.take, "planned_at": call.ends}
            | {"took": report and report.took, "reported_at": report and report.minute, "note": report and report.note}
            for call, report, *_ in self.logbook.entries
        ]
        about = {
            "date": self.evening.date,
            "revision": self.logbook.last.revision,
            "simulated": self.logbook.is_simulated,
        }
        stations = {"has_counts": bool(self.counts), "off_target": self.off_target, "unknown": self.unknown}
        return about | self.figures | stations | {"stops": stops}


def _deed(count: int, take: str, drop: str) -> str:
    return f"{take if count > 0 else drop} {abs(count):,}" if count else "skipped"
