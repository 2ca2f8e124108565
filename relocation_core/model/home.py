"""Where the program keeps what it saves."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """CONVOY_PLANNER_HOME, else the user's data folder. It is created, for its owner alone, if it is missing."""
    folder = Path(os.environ.get("CONVOY_PLANNER_HOME") or platformdirs.user_data_dir("convoy-planner")).expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
