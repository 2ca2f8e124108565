"""A season as a background job. The trips go to its process, and no further."""

from collections.abc import Callable
from pathlib import Path

from relocation_core.jobs import settings
from relocation_core.jobs.queue import Job
from relocation_core.processes.worker import STOP_GRACE, Worker
from relocation_core.seasons.playing import play_season
from relocation_core.seasons.preparing import Setup
from relocation_core.seasons.results import Season
from relocation_core.seasons.saved import add_season, update_season
from relocation_core.storage.store import Store, Workspace


class SeasonJob(Job):
    """The saved season has the job's id. `progress` is the share of its nights that are played."""

    stop_grace = 2 * STOP_GRACE  # its own workers get theirs first

    def __init__(self, workspace: Workspace, night: str, setup: Setup) -> None:
        super().__init__(workspace, setup.time_limit)
        self._setup: Setup | None = setup
        self.progress = 0.0
        add_season(workspace, night, self.id, setup)

    def work(self, worker: Worker, cores: int) -> None:
        self.call(worker, f"{__name__}:_play_and_save", self.workspace.store.folder, self.id, self._setup, cores)

    def hear(self, news: float) -> None:
        self.progress = min(max(news, 0.0), 1.0)

    def salvage(self) -> str:
        return "The nights until then are kept."

    def finish(self) -> None:
        self._setup = None  # the queue remembers its jobs
        super().finish()


def _play_and_save(
    folder: Path,
    key: str,
    setup: Setup,
    cores: int,
    *,
    on_progress: Callable[[float], None],
    should_stop: Callable[[], bool],
) -> None:
    database = Store(folder).database

    def save(season: Season, share: float) -> None:
        update_season(database, key, setup.system, season, finished=False)
        on_progress(share)

    season = play_season(setup, cores, settings.scheduler(), on_progress=save, should_stop=should_stop)
    update_season(database, key, setup.system, season, finished=not should_stop())
