import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from relocation_core.cli import main
from relocation_core.formats.scenario_json import load_scenario
from tests.planner_files import as_bytes

AWKWARD = Path(__file__).parents[1] / "awkward"


class Outcome(NamedTuple):
    stations: list | None  # without a depot that was added; None if there is no scenario
    text: str

    def column(self, key):
        return [getattr(station, key) for station in self.stations]

    @property
    def doubts(self):
        return [line for line in self.text.splitlines() if line.startswith("! ") and " old, going by" not in line]

    @property
    def answers(self):
        """The flags that are offered."""
        return [shlex.split(line.split("    ")[0]) for line in self.text.splitlines() if line.startswith("  --")]


@pytest.fixture
def command(tmp_path, capsys):
    """`relocate import`. A word is a flag, a value or a path in `awkward`; a dict has files by name."""

    def paths(word):
        if isinstance(word, str):
            return [str(AWKWARD / word) if (AWKWARD / word).exists() else word]
        for name, content in word.items():
            (tmp_path / name).write_bytes(as_bytes(content))
        return [str(tmp_path / name) for name in word]

    def run(*words, into=False):
        out = str(tmp_path / "night.json")
        status = main(["import", *(p for word in words for p in paths(word)), "--out", out, *["--into", out] * into])
        stations = None if status else [s for s in load_scenario(out).stations if s.id != "depot"]
        return Outcome(stations, "".join(capsys.readouterr()))

    return run
