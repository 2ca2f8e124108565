"""What a workspace holds, as lines to choose from. None of them opens a scenario or a plan."""

from dataclasses import dataclass

from relocation_core.model.dates import date_in_words
from relocation_core.model.wording import counted, without_wide_gap
from relocation_core.storage.store import Kind, Workspace

_SYSTEMS = (
    "SELECT systems.id, name, max(changed), sum(date != ''), "
    "(SELECT stations FROM nights WHERE system = systems.id ORDER BY date DESC, rowid LIMIT 1) "
    "FROM systems JOIN nights ON system = systems.id WHERE systems.workspace = ? GROUP BY systems.id "
    "ORDER BY max(changed) DESC, systems.rowid DESC"
)
_NIGHTS = (
    "SELECT nights.id, name, date, changed, (SELECT summary FROM steps JOIN runs ON runs.id = run "
    "WHERE steps.night = nights.id ORDER BY steps.id DESC LIMIT 1) FROM nights JOIN systems ON systems.id = system "
    "WHERE nights.workspace = ?1 AND (system = ?2 OR ?2 IS NULL) ORDER BY date DESC, changed DESC"
)


@dataclass(frozen=True)
class Entry:
    """`changed` is in seconds since the epoch. Only a night has a `date`."""

    id: str
    name: str
    summary: str
    changed: float
    date: str = ""


def entries(workspace: Workspace, kind: Kind, system: str | None = None) -> list[Entry]:
    """The newest first. Nights can be those of one `system`."""
    rows = workspace.store.database.rows
    if kind == "systems":
        return [
            Entry(
                key,
                name.strip() or "Untitled",
                counted(size, "station") + f", {counted(dated, 'night')}" * bool(dated),
                changed,
            )
            for key, name, changed, dated, size in rows(_SYSTEMS, workspace.id)
        ]
    if kind == "nights":
        return [
            Entry(
                key,
                f"{date_in_words(date) if date else 'No date'}: {name.strip() or 'Untitled'}",
                without_wide_gap(plan or "No plan yet."),
                changed,
                date,
            )
            for key, name, date, changed, plan in rows(_NIGHTS, workspace.id, system)
        ]
    query = f"SELECT id, name, summary, changed FROM {kind} WHERE workspace = ? ORDER BY changed DESC, rowid DESC"
    return [Entry(key, name, without_wide_gap(said), at) for key, name, said, at in rows(query, workspace.id)]
