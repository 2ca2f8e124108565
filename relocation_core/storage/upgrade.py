"""From schema 3, in which a scenario held everything, to systems and nights.

Each scenario becomes a system with one night that has no date. The rest of a night that was re-planned becomes a
further night of the same system. Undo keeps its steps.
"""

from relocation_core.model.scenario import Draft
from relocation_core.nights.events import TERMS, Issued, Replanned
from relocation_core.nights.night import Night, night_from_scenario
from relocation_core.storage.database import Database, new_id
from relocation_core.storage.nights import Nights
from relocation_core.storage.versions import Versions, drop_unused

_SCENARIOS = (
    "SELECT id, workspace, version, changed, opened, run, night, earlier FROM old_scenarios "
    "LEFT JOIN remainders ON scenario = id ORDER BY night NOT NULL, old_scenarios.rowid"
)


def to_nights(database: Database) -> None:
    rows, versions = database.rows, Versions(database)
    nights = Nights(database, versions)
    for key, workspace, version, changed, opened, run, whole, earlier in rows(_SCENARIOS):
        history = rows("SELECT version FROM history WHERE scenario = ? ORDER BY step", key)
        first, *later = drafts = [versions.draft(each) for (each,) in (*history, (version,))]
        usual = nights.load(whole).system.draft if whole else None
        if usual is None:
            _add_system(database, key, workspace, drafts[-1])
        night = Night(_split(first, usual).system, events=(Issued(run=earlier),) if earlier else ())
        night = night.becoming(first, Replanned() if whole else None)
        [(system,)] = rows("SELECT system FROM nights WHERE id = ?", whole) or [(key,)]
        nights.add(workspace, system, night, key=key)
        for draft in later:
            before, night = night, night.with_system(draft=_split(draft, usual).system.draft).becoming(draft)
            nights.append(key, before, night)
        _issue(database, nights, key, run)
        rows("UPDATE nights SET changed = ?, opened = ? WHERE id = ?", changed, opened, key)
    _bring_back_deleted(database, versions, nights)
    with database.change() as connection:
        for table in ("old_scenarios", "history", "remainders"):
            connection.execute(f"DROP TABLE {table}")
        drop_unused(connection)


def _split(draft: Draft, usual: Draft | None) -> Night:
    """The system behind the rest of a night has the whole night's `usual` crew."""
    return night_from_scenario(draft.replace(**{key: getattr(usual, key) for key in TERMS}) if usual else draft)


def _add_system(database: Database, key: str, workspace: str, draft: Draft) -> None:
    database.rows("INSERT INTO systems (id, workspace, name) VALUES (?, ?, ?)", key, workspace, storable(draft.name))


def storable(name: object) -> str:
    """A draft may have a name that is no text."""
    return str(name or "").encode(errors="replace").decode()


def _issue(database: Database, nights: Nights, key: str, run: str | None) -> None:
    for (blob,) in database.rows("SELECT plan FROM runs WHERE id = ?", run):
        plan = nights.plan(blob)
        issued = Issued(run=str(run), kept=plan.kept, revision=plan.revision.number if plan.revision else 0)
        nights.change(key, lambda night: night.after(issued))  # noqa: B023


def _bring_back_deleted(database: Database, versions: Versions, nights: Nights) -> None:
    """Runs and sweeps used to outlive their scenario. Now each belongs to a night: one for all of the same name."""
    rows, homes = database.rows, dict[tuple[str, str], str]()
    for table, key, workspace, version in rows(
        "SELECT kind, id, workspace, version FROM (SELECT 'runs' AS kind, id, workspace, version, changed, night FROM "
        "runs UNION SELECT 'sweeps', id, workspace, version, changed, night FROM sweeps) WHERE night IS NULL "
        "ORDER BY changed DESC"
    ):
        draft = versions.draft(version)
        if (home := homes.get((workspace, draft.name))) is None:
            _add_system(database, home := new_id(), workspace, draft)
            homes[workspace, draft.name] = nights.add(workspace, home, night_from_scenario(draft), key=home)
            _issue(database, nights, home, key)
        rows(f"UPDATE {table} SET night = ? WHERE id = ?", home, key)
