"""The colours of every view. Each reads on a light and on a dark page, and red means a violation and nothing else."""

import colorsys

VIOLATION = "#e02d3c"
SURPLUS = "#e08a00"
SHORTAGE = "#2f7fe0"
NEUTRAL = "#8793a1"
DONE = "#a3acb7"
NOW = "#66727f"
ACCENT = "#14988a"
DARK_ACCENT = "#0d7a6f"  # under white text

_DRIVERS = (
    "#0e9f8e",
    "#8b5cf6",
    "#d9730d",
    "#2b8fd6",
    "#d556b5",
    "#6a9f1b",
    "#a8763e",
    "#5468e8",
    "#b59a00",
    "#5f8794",
)
_GOLDEN_RATIO = 0.618034


def driver_colour(driver: int) -> str:
    """`#rrggbb` for a driver, counted from 1. Past the chosen colours, hues are spread out and keep clear of red."""
    if 1 <= driver <= len(_DRIVERS):
        return _DRIVERS[driver - 1]
    hue = 0.08 + 0.8 * (driver * _GOLDEN_RATIO % 1)
    lightness = (0.58 if hue > 0.55 else 0.38) + 0.04 * (driver % 3 - 1)
    return "#" + "".join(f"{round(255 * part):02x}" for part in colorsys.hls_to_rgb(hue, lightness, 0.6))


def faded(colour: str, opacity: float) -> str:
    """A `#rrggbb` colour as a see-through `rgba(…)`."""
    return f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},{opacity:g})"
