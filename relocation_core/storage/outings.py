"""Outings in the database. An outing is a night that has been handed to its drivers: links, reports and counts."""

import json
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from relocation_core.reporting.handouts import Call
from relocation_core.reporting.logbook import Report
from relocation_core.storage.database import Database, pack, unpack


class Outing(NamedTuple):
    """It is driven on the evening of `date`, by the clocks of a `zone`, even if its night has neither."""

    date: str
    zone: str


class Link(NamedTuple):
    workspace: str
    night: str
    driver: int


@dataclass(frozen=True)
class Outings:
    """By the ids of nights, whatever the workspace, and of drivers."""

    database: Database

    def find(self, night: str) -> Outing | None:
        found = self.database.rows("SELECT date, zone FROM outings WHERE night = ?", night)
        return Outing(*found[0]) if found else None

    def open(self, night: str, outing: Outing) -> None:
        self.database.rows("INSERT OR IGNORE INTO outings VALUES (?, ?, ?, NULL)", night, *outing)

    def delete(self, night: str) -> None:
        self.database.rows("DELETE FROM outings WHERE night = ?", night)

    def of_system(self, system: str, most: int) -> list[str]:
        """The latest nights with reports or counts, the earliest first."""
        query = (
            "SELECT night FROM outings JOIN nights ON nights.id = night WHERE system = ? AND (counts NOT NULL OR "
            "EXISTS (SELECT 1 FROM reports WHERE reports.night = outings.night)) ORDER BY outings.date DESC LIMIT ?"
        )
        return [night for (night,) in reversed(self.database.rows(query, system, most))]

    def tokens(self, night: str) -> dict[int, str | None]:
        """By driver. A link that was withdrawn is None."""
        return dict(self.database.rows("SELECT driver, token FROM links WHERE night = ?", night))

    def set_link(self, night: str, driver: int, *, is_withdrawn: bool = False) -> None:
        """A new token has 128 random bits. Either way the old one ends."""
        token = None if is_withdrawn else secrets.token_urlsafe(16)
        self.database.rows("INSERT OR REPLACE INTO links VALUES (?, ?, ?)", night, driver, token)

    def link(self, token: str) -> Link | None:
        query = "SELECT workspace, night, driver FROM links JOIN nights ON nights.id = night WHERE token = ?"
        return next((Link(*row) for row in self.database.rows(query, token)), None)

    def reports(self, night: str, driver: int | None = None) -> list[Report]:
        query = "SELECT number, id, document FROM reports WHERE night = ?1 AND (driver = ?2 OR ?2 IS NULL) ORDER BY 1"
        return [_report(*row) for row in self.database.rows(query, night, driver)]

    def last_number(self, night: str) -> int:
        return int(self.database.rows("SELECT coalesce(max(number), 0) FROM reports WHERE night = ?", night)[0][0])

    def usage(self, night: str, driver: int, key: str, seconds: float) -> tuple[bool, int, int]:
        """Whether the driver has sent the report with this id, how many in the last `seconds`, and how many in all."""
        query = "SELECT total(id = ?), total(received > ?), count(*) FROM reports WHERE night = ? AND driver = ?"
        [(known, recent, count)] = self.database.rows(query, key, time.time() - seconds, night, driver)
        return bool(known), int(recent), count

    def add(self, night: str, report: Report) -> None:
        """One whose id its driver has used already changes nothing."""
        document = vars(report) | {"call": vars(report.call)}
        del document["id"], document["number"]
        row = (night, report.call.driver, report.id, time.time(), json.dumps(document, separators=(",", ":")))
        self.database.rows("INSERT OR IGNORE INTO reports VALUES (NULL, ?, ?, ?, ?, ?)", *row)

    def counts(self, night: str) -> dict[str, int]:
        query = "SELECT counts FROM outings WHERE night = ? AND counts NOT NULL"
        return next((dict(unpack(blob)) for (blob,) in self.database.rows(query, night)), {})

    def set_counts(self, night: str, counts: Mapping[str, int]) -> None:
        self.database.rows("UPDATE outings SET counts = ? WHERE night = ?", pack(counts) if counts else None, night)


def _report(number: int, key: str, document: str) -> Report:
    data = json.loads(document)
    call = Call(**data["call"] | {"path": tuple(data["call"]["path"])})
    return Report(**data | {"id": key, "number": number, "call": call})
