"""Where the dashboard and its invented sample scenarios are."""

from pathlib import Path

from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Scenario


def dashboard_folder() -> Path:
    """The folder with app.py: inside the package once installed, else the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_dashboard" if (package / "_dashboard").is_dir() else package.parent


def sample_paths() -> dict[str, Path]:
    """Sample name → file, smallest first."""
    paths = (dashboard_folder() / "sample_data").glob("*.json")
    return {path.stem: path for path in sorted(paths, key=lambda path: path.stat().st_size)}


def load_sample(name: str) -> Scenario:
    """One of the invented samples: "relay", "village", "clermont-ferrand", "metropolis" or, with bikes, "bike-town"."""
    paths = sample_paths()
    if name not in paths:
        raise InputError(f"There is no sample {name!r}. Choose from {', '.join(paths)}.")
    return load_scenario(paths[name])
