"""Asking what the planner moves."""

import streamlit as st

from relocation_core.importing.findings import VehicleGuess
from relocation_core.model.scenario import Vehicles

_ANSWERS = {"cars": "Cars", "bikes": "Bikes", "plain": "Keep it simple"}
_VEHICLES: dict[str, Vehicles] = {"cars": "cars", "bikes": "bikes"}


def ask_for_vehicles(guess: VehicleGuess, key: str) -> Vehicles | None:
    """None for the paper's night, with no handling time and no costs."""
    answer = st.radio(
        "**What do you move?**",
        list(_ANSWERS),
        index=list(_ANSWERS).index(guess.vehicles),
        format_func=_ANSWERS.__getitem__,
        captions=[
            f"Likely, going by {guess.clue}" if kind == guess.vehicles else words
            for kind, words in zip(
                _ANSWERS, ("In convoys", "On trucks", "The paper's night: only z0, zT, k and L"), strict=True
            )
        ],
        horizontal=True,
        key=f"vehicles {key}",
    )
    return _VEHICLES.get(answer)
